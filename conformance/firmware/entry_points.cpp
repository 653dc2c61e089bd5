#include "conformance/firmware/entry_points.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <filesystem>

#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

template <class Pointer>
void look_up(void* library, const char* name, Pointer& into) {
  into = reinterpret_cast<Pointer>(dlsym(library, name));
}

std::string loading_advice(std::string_view error) {
  if (error.find("__asan") != std::string_view::npos || error.find("__ubsan") != std::string_view::npos) {
    return "; link the sanitizer's library into it, as gcc does by itself and clang does with -shared-libsan";
  }
  if (error.find("undefined symbol") != std::string_view::npos)
    return "; add the file that defines it, or a stand-in for the hardware";
  return "; it must be a shared library for this machine, as 'cc -shared -fPIC' makes";
}

}  // namespace

void EntryPoints::check(const std::string& firmware) const {
  std::string_view missing;
  if (!takes_bytes() && frame == nullptr) {
    missing = "mbc_firmware_receive and mbc_firmware_poll, or else mbc_firmware_frame";
    if (receive != nullptr) missing = "mbc_firmware_poll";
    if (poll != nullptr) missing = "mbc_firmware_receive";
  }
  if (reset == nullptr) missing = "mbc_firmware_reset";
  if (missing.empty()) return;
  throw InputError{fmt::format("{} does not export {}; define what <mbconform/firmware.h> declares, and include it",
                               firmware, missing)};
}

EntryPoints load_firmware(const std::string& path) {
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
  found.check(path);
  return found;
}

}  // namespace mbconform
