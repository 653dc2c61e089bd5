#include "conformance/firmware/process/elf_file.h"

#include <cxxabi.h>
#include <fcntl.h>
#include <gelf.h>

#include <cstdlib>
#include <set>

namespace mbconform {
namespace {

// Calls `visit` with the header and the data of each section of that type.
template <class Visit>
void for_each_section(Elf* elf, GElf_Word type, Visit visit) {
  for (Elf_Scn* section = nullptr; elf != nullptr && (section = elf_nextscn(elf, section)) != nullptr;) {
    GElf_Shdr header;
    if (gelf_getshdr(section, &header) == nullptr || header.sh_type != type) continue;
    if (Elf_Data* data = elf_getdata(section, nullptr); data != nullptr && data->d_buf != nullptr) visit(header, *data);
  }
}

std::string_view elf_text(Elf* elf, std::size_t section, std::uint64_t offset) {
  const char* text = elf_strptr(elf, section, static_cast<std::size_t>(offset));
  return text != nullptr ? text : "";
}

template <class Visit>
void for_each_symbol(Elf* elf, GElf_Word table, Visit visit) {
  for_each_section(elf, table, [&](const GElf_Shdr& header, Elf_Data& data) {
    GElf_Sym symbol;
    for (int index = 1; gelf_getsym(&data, index, &symbol) != nullptr; ++index)
      visit(symbol, elf_text(elf, header.sh_link, symbol.st_name));
  });
}

// "Slave::poll", without its parameters, and without what gcc adds to a part of a function.
std::string plain_name(const std::string& symbol) {
  const std::string whole = symbol.substr(0, symbol.find('.'));
  const std::unique_ptr<char, void (*)(void*)> demangled{
      whole.starts_with("_Z") ? abi::__cxa_demangle(whole.c_str(), nullptr, nullptr, nullptr) : nullptr, std::free};
  const std::string name = demangled ? demangled.get() : whole;
  return name.substr(0, name.rfind('('));
}

}  // namespace

ElfFile::ElfFile(const std::string& path) : file_{open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)} {
  elf_version(EV_CURRENT);
  if (file_.is_open()) elf_.reset(elf_begin(file_.number(), ELF_C_READ, nullptr));
  if (elf_kind(elf_.get()) != ELF_K_ELF) elf_.reset();
}

std::vector<std::string> ElfFile::imports() const {
  std::vector<std::string> names;
  for_each_symbol(handle(), SHT_DYNSYM, [&](const GElf_Sym& symbol, std::string_view name) {
    if (symbol.st_shndx == SHN_UNDEF && GELF_ST_BIND(symbol.st_info) != STB_WEAK && !name.empty())
      names.emplace_back(name);
  });
  return names;
}

std::vector<std::string> ElfFile::replaceable_symbols() const {
  std::set<std::uint64_t> reached;
  for_each_section(handle(), SHT_RELA, [&](const GElf_Shdr&, Elf_Data& data) {
    GElf_Rela item;
    for (int index = 0; gelf_getrela(&data, index, &item) != nullptr; ++index) reached.insert(GELF_R_SYM(item.r_info));
  });
  std::vector<std::string> names;
  std::uint64_t index = 0;
  for_each_symbol(handle(), SHT_DYNSYM, [&](const GElf_Sym& symbol, std::string_view name) {
    if (reached.contains(++index) && symbol.st_shndx != SHN_UNDEF && GELF_ST_BIND(symbol.st_info) == STB_GLOBAL)
      names.emplace_back(name);
  });
  return names;
}

std::vector<std::string> ElfFile::dynamic_texts(std::int64_t tag) const {
  std::vector<std::string> texts;
  for_each_section(handle(), SHT_DYNAMIC, [&](const GElf_Shdr& header, Elf_Data& data) {
    GElf_Dyn item;
    for (int index = 0; gelf_getdyn(&data, index, &item) != nullptr; ++index) {
      if (item.d_tag == tag) texts.emplace_back(elf_text(handle(), header.sh_link, item.d_un.d_val));
    }
  });
  return texts;
}

std::string ElfFile::comment() const {
  std::string text;
  std::size_t names = 0;
  if (handle() == nullptr || elf_getshdrstrndx(handle(), &names) != 0) return text;
  for_each_section(handle(), SHT_PROGBITS, [&](const GElf_Shdr& header, const Elf_Data& data) {
    if (elf_text(handle(), names, header.sh_name) == ".comment")
      text.assign(static_cast<const char*>(data.d_buf), data.d_size);
  });
  return text;
}

std::string ElfFile::function_at(std::uint64_t address) const {
  std::string found;
  for (const GElf_Word table : {GElf_Word{SHT_DYNSYM}, GElf_Word{SHT_SYMTAB}}) {
    for_each_symbol(handle(), table, [&](const GElf_Sym& symbol, std::string_view name) {
      if (GELF_ST_TYPE(symbol.st_info) == STT_FUNC && address - symbol.st_value < symbol.st_size) found = name;
    });
  }
  return plain_name(found);
}

}  // namespace mbconform
