#include "conformance/firmware/process/source_lines.h"

#include <dwarf.h>
#include <elfutils/libdw.h>

#include <algorithm>

namespace mbconform {
namespace {

// Appends the functions around `address`, the outermost first. libdw's own search does not look into namespaces.
bool find_functions(Dwarf_Die parent, Dwarf_Addr address, std::vector<Dwarf_Die>& functions) {
  Dwarf_Die child;
  for (int status = dwarf_child(&parent, &child); status == 0; status = dwarf_siblingof(&child, &child)) {
    const int tag = dwarf_tag(&child);
    const bool is_a_function = tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine;
    if (is_a_function && dwarf_haspc(&child, address) > 0) {
      functions.push_back(child);
      find_functions(child, address, functions);
      return true;
    }
    if (tag != DW_TAG_inlined_subroutine && find_functions(child, address, functions)) return true;
  }
  return false;
}

Dwarf_Word number_in(Dwarf_Die& die, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Word number = 0;
  dwarf_formudata(dwarf_attr(&die, name, &attribute), &number);
  return number;
}

std::string or_nothing(const char* text) { return text != nullptr ? text : ""; }

std::vector<SourceLine> lines_in_unit(Dwarf_Die& unit, std::uint64_t address) {
  SourceLine place{.address = address};
  if (Dwarf_Line* line = dwarf_getsrc_die(&unit, address)) {
    place.file = or_nothing(dwarf_linesrc(line, nullptr, nullptr));
    dwarf_lineno(line, &place.line);
  }
  std::vector<Dwarf_Die> functions;
  find_functions(unit, address, functions);
  if (functions.empty()) return {place};
  Dwarf_Files* files = nullptr;
  dwarf_getsrcfiles(&unit, &files, nullptr);
  std::vector<SourceLine> lines;
  std::reverse(functions.begin(), functions.end());
  for (Dwarf_Die& function : functions) {
    place.function = or_nothing(dwarf_diename(&function));
    lines.push_back(place);
    place.file = or_nothing(
        dwarf_filesrc(files, static_cast<std::size_t>(number_in(function, DW_AT_call_file)), nullptr, nullptr));
    place.line = static_cast<int>(number_in(function, DW_AT_call_line));
  }
  return lines;
}

std::vector<SourceLine> lines_in(const ElfFile& file, std::uint64_t address) {
  const std::unique_ptr<Dwarf, int (*)(Dwarf*)> debug_information{
      file.handle() != nullptr ? dwarf_begin_elf(file.handle(), DWARF_C_READ, nullptr) : nullptr, dwarf_end};
  // clang writes no index of addresses, so each unit is asked.
  Dwarf_Die die;
  for (Dwarf_CU* unit = nullptr; debug_information && dwarf_get_units(debug_information.get(), unit, &unit, nullptr,
                                                                      nullptr, &die, nullptr) == 0;) {
    if (dwarf_haspc(&die, address) > 0) return lines_in_unit(die, address);
  }
  return {{.address = address}};
}

}  // namespace

const std::vector<SourceLine>& SourceLines::at(std::uint64_t address) {
  const auto [lines, is_new] = known_.try_emplace(address);
  if (!is_new) return lines->second;
  const ElfFile file{path_};
  lines->second = lines_in(file, address);
  if (lines->second.back().function.empty()) lines->second.back().function = file.function_at(address);
  return lines->second;
}

}  // namespace mbconform
