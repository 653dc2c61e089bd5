#include "core/pdu/describe.h"

#include <fmt/format.h>

#include "core/base/overloaded.h"

namespace mbconform {
namespace {

std::string_view item_noun(Table table) {
  constexpr auto kNouns =
      std::to_array<std::string_view>({"coil", "discrete input", "holding register", "input register", "variable"});
  return kNouns[index_of(table)];
}

// As the standard names it; empty for a code with no standard meaning.
std::string_view title_of(Function function) {
  using enum Function;
  constexpr auto kTitles = std::to_array<std::pair<Function, std::string_view>>({
      {kReadCoils, "Read Coils"},
      {kReadDiscrete, "Read Discrete Inputs"},
      {kReadHolding, "Read Holding Registers"},
      {kReadInput, "Read Input Registers"},
      {kWriteCoil, "Write Single Coil"},
      {kWriteRegister, "Write Single Register"},
      {kExceptionStatus, "Read Exception Status"},
      {kDiagnostics, "Diagnostics"},
      {kProgram, "Program"},
      {kEventCounter, "Get Comm Event Counter"},
      {kEventLog, "Get Comm Event Log"},
      {kWriteCoils, "Write Multiple Coils"},
      {kWriteRegisters, "Write Multiple Registers"},
      {kReportId, "Report Server ID"},
      {kReadFile, "Read File Record"},
      {kWriteFile, "Write File Record"},
      {kMaskWrite, "Mask Write Register"},
      {kReadWrite, "Read/Write Multiple Registers"},
      {kReadFifo, "Read FIFO Queue"},
      {kIdentification, "Read Device Identification"},
  });
  for (const auto& [named, title] : kTitles) {
    if (named == function) return title;
  }
  return "";
}

std::string address_text(Address address) { return fmt::format("{0} (0x{0:04X})", address.value); }

std::string extent_text(Table table, Extent extent) {
  return fmt::format("{} {}{} at {}", extent.quantity, item_noun(table), extent.quantity == 1 ? "" : "s",
                     address_text(extent.start));
}

std::string body_text(const Request& request) {
  const Table table = facts_of(request.function).table.value_or(Table::kHolding);
  return std::visit(Overloaded{
                        [&](const Extent& body) { return "read " + extent_text(table, body); },
                        [&](const WriteSingle& body) { return "write " + describe(Cell{table, body.address}); },
                        [&](const WriteMultiple& body) {
                          return fmt::format("write {}, byte count {}", extent_text(table, body.extent),
                                             body.byte_count);
                        },
                        [&](const SubFunctionCall& body) {
                          return fmt::format("{}, sub-function {}", describe(request.function), code_text(body.code));
                        },
                        [&](const MaskWrite& body) { return "mask-write " + describe(Cell{table, body.address}); },
                        [&](const ReadWrite& body) {
                          return fmt::format("write {}, then read {}", extent_text(table, body.write.extent),
                                             extent_text(table, body.read));
                        },
                        [&](const ReadFifo& body) { return "read the queue at " + address_text(body.pointer); },
                        [&](const ReadIdentification& body) {
                          return fmt::format("identification: MEI type {:02X}, code {:02X}, object {:02X}",
                                             body.mei_type, body.code, body.object);
                        },
                        [&](const auto&) { return describe(request.function); },
                    },
                    request.body);
}

}  // namespace

std::string describe(Function function) {
  const std::string_view title = title_of(function);
  return fmt::format("function {0} (0x{0:02X}{1}{2})", code_of(function), title.empty() ? "" : ", ", title);
}

std::string code_text(unsigned code) { return fmt::format("{0} (0x{0:02X})", code); }

std::string codes_text(const std::set<Function>& functions) {
  std::string text;
  for (const Function function : functions) {
    const unsigned code = code_of(function);
    text += (text.empty() ? "" : ", ") + (code < 10 ? std::to_string(code) : code_text(code));
  }
  return text;
}

std::string describe(ExceptionCode code) {
  return fmt::format("exception {:02X} ({})", static_cast<unsigned>(code), exception_name(code));
}

std::string describe(Cell cell) { return fmt::format("{} {}", item_noun(cell.table), address_text(cell.address)); }

std::string describe(AddressRange range) {
  if (range.count() == 1) return std::to_string(range.first().value);
  return fmt::format("{}-{}", range.first().value, range.last().value);
}

std::string describe(const Request& request) {
  if (request.fit == Fit::kShort) return describe(request.function) + ", cut short";
  return body_text(request) + (request.fit == Fit::kLong ? ", with extra bytes" : "");
}

}  // namespace mbconform
