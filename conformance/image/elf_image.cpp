#include <fmt/format.h>
#include <gelf.h>

#include <limits>

#include "conformance/image/image_file.h"
#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostLoadedBytes = std::size_t{64} << 20U;

[[noreturn]] void refuse_damaged_elf(std::string_view reason) {
  throw InputError{fmt::format("it is a damaged ELF file, or is cut short: {}", reason)};
}

void read_segments(Elf* elf, std::string_view file, ImageContents& image) {
  std::size_t count = 0;
  std::size_t loaded = 0;
  if (elf_getphdrnum(elf, &count) != 0) refuse_damaged_elf(elf_errmsg(-1));
  for (std::size_t index = 0; index < count; ++index) {
    GElf_Phdr segment;
    if (gelf_getphdr(elf, static_cast<int>(index), &segment) == nullptr) refuse_damaged_elf(elf_errmsg(-1));
    if (segment.p_type != PT_LOAD || segment.p_filesz == 0) continue;
    if (segment.p_offset > file.size() || segment.p_filesz > file.size() - segment.p_offset)
      refuse_damaged_elf("a segment lies beyond its end");
    const std::string_view bytes =
        file.substr(static_cast<std::size_t>(segment.p_offset), static_cast<std::size_t>(segment.p_filesz));
    loaded += bytes.size();
    if (loaded > kMostLoadedBytes) throw InputError{"it is far too large for a microcontroller"};
    image.segments.push_back({static_cast<std::uint32_t>(segment.p_paddr), {bytes.begin(), bytes.end()}});
  }
}

// avr-libc's note ends with a table of strings, whose first is the device.
std::string device_in(const Elf_Data* note) {
  constexpr std::size_t kNameAt = 49;
  const std::string_view bytes = note != nullptr && note->d_buf != nullptr
                                     ? std::string_view{static_cast<const char*>(note->d_buf), note->d_size}
                                     : "";
  const std::string_view rest = bytes.substr(std::min(kNameAt, bytes.size()), 32);
  return std::string{rest.substr(0, rest.find('\0'))};
}

// Returns the address of the first section in the first segment.
std::uint64_t read_sections(Elf* elf, ImageContents& image) {
  std::size_t names = 0;
  std::uint64_t lowest = std::numeric_limits<std::uint64_t>::max();
  if (elf_getshdrstrndx(elf, &names) != 0) refuse_damaged_elf(elf_errmsg(-1));
  for (Elf_Scn* section = nullptr; (section = elf_nextscn(elf, section)) != nullptr;) {
    GElf_Shdr header;
    if (gelf_getshdr(section, &header) == nullptr) refuse_damaged_elf(elf_errmsg(-1));
    const char* own = elf_strptr(elf, names, header.sh_name);
    const std::string name = in_lower_case(own != nullptr ? own : "");
    if (name == ".note.gnu.avr.deviceinfo") image.device = device_in(elf_rawdata(section, nullptr));
    if ((header.sh_flags & SHF_ALLOC) == 0 || header.sh_size == 0) continue;
    const bool is_spare = name.find("stack") != std::string::npos || name.find("heap") != std::string::npos;
    if (!is_spare) {
      image.variables.push_back(
          {static_cast<std::uint32_t>(header.sh_addr), static_cast<std::uint32_t>(header.sh_size)});
    }
    if (header.sh_type != SHT_NOBITS && !image.segments.empty() &&
        header.sh_addr - image.segments[0].address < image.segments[0].bytes.size())
      lowest = std::min(lowest, header.sh_addr);
  }
  return lowest;
}

// The linker may load the file's own headers before the code, where a bootloader is.
void drop_loaded_headers(ImageSegment& first, std::uint64_t first_section) {
  const bool has_them =
      first.bytes.size() > 4 && first.bytes[0] == 0x7F && first.bytes[1] == 'E' && first.bytes[2] == 'L';
  if (!has_them || first_section < first.address || first_section - first.address >= first.bytes.size()) return;
  first.bytes.erase(first.bytes.begin(),
                    first.bytes.begin() + static_cast<std::ptrdiff_t>(first_section - first.address));
  first.address = static_cast<std::uint32_t>(first_section);
}

}  // namespace

ImageContents read_elf(std::string bytes) {
  elf_version(EV_CURRENT);
  const std::unique_ptr<Elf, int (*)(Elf*)> elf{elf_memory(bytes.data(), bytes.size()), elf_end};
  GElf_Ehdr header;
  if (!elf || gelf_getehdr(elf.get(), &header) == nullptr) refuse_damaged_elf(elf_errmsg(-1));
  if (header.e_machine != EM_AVR && header.e_machine != EM_ARM)
    throw InputError{"it is a program for neither an AVR nor a Cortex-M. For a host build of firmware, use --firmware"};
  if (header.e_type != ET_EXEC) throw InputError{"it is an object file or a library, and not a linked image"};
  if (header.e_shoff > bytes.size() ||
      std::uint64_t{header.e_shnum} * header.e_shentsize > bytes.size() - header.e_shoff)
    refuse_damaged_elf("its table of sections lies beyond its end");
  ImageContents image{header.e_machine == EM_AVR ? ImageContents::Processor::kAvr : ImageContents::Processor::kArm};
  image.is_elf = true;
  read_segments(elf.get(), bytes, image);
  const std::uint64_t first_section = read_sections(elf.get(), image);
  if (!image.segments.empty()) drop_loaded_headers(image.segments[0], first_section);
  return image;
}

}  // namespace mbconform
