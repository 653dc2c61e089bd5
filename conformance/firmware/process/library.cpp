#include "conformance/firmware/process/library.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "conformance/firmware/memory_image.h"
#include "conformance/firmware/runtime_symbols.h"
#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

// With more, a new process is quicker than a copy.
constexpr std::size_t kMostBytesRestored = std::size_t{2} << 20U;

template <class Pointer>
void look_up(void* library, const char* name, Pointer& into) {
  into = reinterpret_cast<Pointer>(dlsym(library, name));
}

std::string loading_advice(std::string_view error) {
  if (error.find("undefined symbol") != std::string_view::npos)
    return "; add the file that defines it, or a stand-in for the hardware";
  return "; it must be a shared library for this machine, as 'cc -shared -fPIC' makes";
}

struct LibraryLayout {
  CodeRange code{.first = UINTPTR_MAX};
  std::vector<std::pair<std::uintptr_t, std::uintptr_t>> data;
  std::uintptr_t end_of_constants = 0;  // The loader makes the start of the data read-only.
  bool has_thread_locals = false;

  void add(const ElfW(Phdr) & segment) {
    const std::uintptr_t first = code.bias + segment.p_vaddr;
    const std::uintptr_t end = first + segment.p_memsz;
    if (segment.p_type == PT_GNU_RELRO) end_of_constants = end;
    if (segment.p_type == PT_TLS) has_thread_locals = true;
    if (segment.p_type != PT_LOAD) return;
    if ((segment.p_flags & PF_W) != 0) data.emplace_back(first, end);
    if ((segment.p_flags & PF_X) != 0) code = {std::min(code.first, first), std::max(code.end, end), code.bias};
  }
};

LibraryLayout layout_of(void* library) {
  const link_map* map = nullptr;
  dlinfo(library, RTLD_DI_LINKMAP, static_cast<void*>(&map));
  LibraryLayout layout;
  layout.code.bias = map->l_addr;
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t, void* argument) {
        LibraryLayout& own = *static_cast<LibraryLayout*>(argument);
        if (object->dlpi_addr != own.code.bias) return 0;
        for (const ElfW(Phdr) & segment : std::span{object->dlpi_phdr, object->dlpi_phnum}) own.add(segment);
        return 1;
      },
      &layout);
  return layout;
}

// The addresses that the program and its libraries take up.
std::vector<std::pair<std::uintptr_t, std::uintptr_t>> loaded_segments() {
  std::vector<std::pair<std::uintptr_t, std::uintptr_t>> segments;
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t, void* into) {
        for (const ElfW(Phdr) & segment : std::span{object->dlpi_phdr, object->dlpi_phnum}) {
          const std::uintptr_t first = object->dlpi_addr + segment.p_vaddr;
          if (segment.p_type == PT_LOAD)
            static_cast<decltype(segments)*>(into)->emplace_back(first, first + segment.p_memsz);
        }
        return 0;
      },
      &segments);
  return segments;
}

bool may_be_on_the_heap(std::uintptr_t address) {
  auto* const pointer = reinterpret_cast<char*>(address);  // NOLINT(performance-no-int-to-ptr)
  // ASan maps so much memory that most numbers are addresses in it.
  static auto* const locate =
      sanitizer_symbol<const char*(void*, char*, std::size_t, void**, std::size_t*)>("__asan_locate_address");
  if (locate != nullptr) return std::string_view{locate(pointer, nullptr, 0, nullptr, nullptr)} == "heap";
  // msync() says whether the page is mapped.
  return msync(pointer - address % static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE)), 1, MS_ASYNC) == 0;
}

// A constructor may have allocated memory, which a copy of the static data would not restore. A number that only looks
// like such an address costs nothing but time.
bool points_to_the_heap(MemoryImage& image) {
  const auto segments = loaded_segments();
  constexpr std::uintptr_t kLowestAddress = 0x10000;
  const std::span<const std::uintptr_t> words = image.words();
  return std::any_of(words.begin(), words.end(), [&](std::uintptr_t word) {
    const auto has_it = [&](const auto& segment) { return word >= segment.first && word <= segment.second; };
    return word >= kLowestAddress && std::none_of(segments.begin(), segments.end(), has_it) && may_be_on_the_heap(word);
  });
}

// What the firmware allocates later is forgotten with the pointers to it. FirmwareLink frees it with a new process.
std::function<void()> restorer_of(const LibraryLayout& layout) {
  if (layout.has_thread_locals) return nullptr;
  std::vector<MemoryImage> images;
  for (const auto& [start, end] : layout.data) {
    const std::uintptr_t first = std::max(start, layout.end_of_constants);
    if (first >= end) continue;
    if (end - first > kMostBytesRestored) return nullptr;
    images.emplace_back(
        std::span{reinterpret_cast<std::uint8_t*>(first), end - first});  // NOLINT(performance-no-int-to-ptr)
    if (points_to_the_heap(images.back())) return nullptr;
  }
  return [images = std::move(images)] {
    for (const MemoryImage& image : images) image.restore();
  };
}

}  // namespace

bool keeps_its_own_state(const ElfFile& firmware) {
  constexpr auto kStatelessFamilies = std::to_array<std::string_view>(
      {"__asan_", "__ubsan_", "__sanitizer_", "__stack_chk_", "__cxa_", "__gxx_", "__gcc_", "__aeabi_", "__ctype_",
       "__assert_", "__mem", "_Unwind_", "mem", "strc", "strl", "strn", "strtod", "strtof", "strtol", "strtoul",
       // new and delete, and the C++ library.
       "_Zn", "_Zd", "_ZSt", "_ZNSt", "_ZNKSt", "_ZNSa", "_ZTVN10__cxxabiv1"});
  constexpr auto kStateless = std::to_array<std::string_view>(
      {"malloc", "calloc",  "realloc", "free",   "strdup",  "abort",    "exit",      "bcmp",
       "atoi",   "tolower", "toupper", "printf", "fprintf", "snprintf", "vsnprintf", "sprintf",
       "puts",   "fputs",   "putchar", "fputc",  "fwrite",  "fflush",   "stdout",    "stderr"});
  const std::vector<std::string> imports = firmware.imports();
  return firmware.handle() != nullptr && std::all_of(imports.begin(), imports.end(), [&](const std::string& name) {
           return std::count(kStateless.begin(), kStateless.end(), name) > 0 ||
                  std::any_of(kStatelessFamilies.begin(), kStatelessFamilies.end(),
                              [&](std::string_view family) { return name.starts_with(family); });
         });
}

std::vector<std::string> names_taken_by_the_process(const ElfFile& firmware) {
  std::vector<std::string> names = firmware.replaceable_symbols();
  std::erase_if(names, [](const std::string& name) {
    return name.starts_with('_') || dlsym(RTLD_DEFAULT, name.c_str()) == nullptr;
  });
  return names;
}

Firmware load_firmware(const std::string& path, bool keeps_its_own_state) {
  std::error_code error;
  // Without a folder in its name, dlopen would search the system's libraries.
  const std::filesystem::path file = std::filesystem::canonical(path, error);
  if (error) throw InputError{fmt::format("cannot read {}: {}", path, error.message())};
  void* library = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    const std::string cause = dlerror();
    throw InputError{fmt::format("cannot load {}: {}{}", path, cause, loading_advice(cause))};
  }
  EntryPoints found;
  look_up(library, "mbc_firmware_reset", found.reset);
  look_up(library, "mbc_firmware_receive", found.receive);
  look_up(library, "mbc_firmware_poll", found.poll);
  look_up(library, "mbc_firmware_frame", found.frame);
  look_up(library, "mbc_firmware_main", found.main);
  look_up(library, "mbc_firmware_set", found.set);
  found.check(path);
  const LibraryLayout layout = layout_of(library);
  return {found, layout.code, keeps_its_own_state ? restorer_of(layout) : nullptr};
}

}  // namespace mbconform
