#include "core/pdu/function.h"

namespace mbconform {
namespace {

constexpr auto kFactsByCode = [] {
  using enum Function;
  constexpr auto kDefined = std::to_array<FunctionFacts>({
      {kReadCoils, "read-coils", Layout::kRead, Table::kCoils, 2000, true},
      {kReadDiscrete, "read-discrete", Layout::kRead, Table::kDiscrete, 2000, true},
      {kReadHolding, "read-holding", Layout::kRead, Table::kHolding, 125, true},
      {kReadInput, "read-input", Layout::kRead, Table::kInput, 125, true},
      {kWriteCoil, "write-coil", Layout::kWriteSingle, Table::kCoils, 1, false},
      {kWriteRegister, "write-register", Layout::kWriteSingle, Table::kHolding, 1, false},
      {kExceptionStatus, "exception-status", Layout::kExceptionStatus, {}, 0, true},
      {kDiagnostics, "diagnostics", Layout::kSubFunction, {}, 0, false},
      {kProgram, "program", Layout::kSubFunction, {}, 0, false},
      {kEventCounter, "event-counter", Layout::kEventCounter, {}, 0, true},
      {kEventLog, "event-log", Layout::kEventLog, {}, 0, true},
      {kWriteCoils, "write-coils", Layout::kWriteMultiple, Table::kCoils, 1968, false},
      {kWriteRegisters, "write-registers", Layout::kWriteMultiple, Table::kHolding, 123, false},
      {kReportId, "report-id", Layout::kReportId, {}, 0, true},
      {kReadFile, "read-file", Layout::kReadFile, {}, 0, true},
      {kWriteFile, "write-file", Layout::kWriteFile, {}, 0, false},
      {kMaskWrite, "mask-write", Layout::kMaskWrite, Table::kHolding, 1, false},
      {kReadWrite, "read-write", Layout::kReadWrite, Table::kHolding, 125, false},
      {kReadFifo, "read-fifo", Layout::kReadFifo, {}, 0, true},
      {kIdentification, "identification", Layout::kIdentification, {}, 0, true},
  });
  std::array<FunctionFacts, 256> table{};
  for (std::size_t code = 0; code < table.size(); ++code) table[code].function = static_cast<Function>(code);
  for (const FunctionFacts& facts : kDefined) table[code_of(facts.function)] = facts;
  return table;
}();

}  // namespace

const FunctionFacts& facts_of(Function function) { return kFactsByCode[code_of(function)]; }

std::string_view exception_name(ExceptionCode code) {
  constexpr auto kByCode = std::to_array<std::string_view>(
      {"undefined", "illegal function", "illegal data address", "illegal data value", "device failure", "acknowledge",
       "busy", "negative acknowledge", "memory parity error", "undefined", "gateway path unavailable",
       "gateway target silent"});
  const auto index = static_cast<std::size_t>(code);
  return kByCode[index < kByCode.size() ? index : 0];
}

}  // namespace mbconform
