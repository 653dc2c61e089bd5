#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/base/address.h"
#include "core/base/bytes.h"

namespace mbconform {

inline constexpr std::size_t kMaxPdu = 253;
// A function code and its data, with room for ones that are too long on purpose.
using Pdu = ByteBuffer<kMaxPdu + 11>;

// Any byte is a Function; these have a layout in the standard or in a manual.
enum class Function : std::uint8_t {
  kReadCoils = 0x01,
  kReadDiscrete = 0x02,
  kReadHolding = 0x03,
  kReadInput = 0x04,
  kWriteCoil = 0x05,
  kWriteRegister = 0x06,
  kExceptionStatus = 0x07,
  kDiagnostics = 0x08,
  kProgram = 0x09,
  kEventCounter = 0x0B,
  kEventLog = 0x0C,
  kWriteCoils = 0x0F,
  kWriteRegisters = 0x10,
  kReportId = 0x11,
  kReadFile = 0x14,
  kWriteFile = 0x15,
  kMaskWrite = 0x16,
  kReadWrite = 0x17,
  kReadFifo = 0x18,
  kIdentification = 0x2B,
};

inline constexpr std::uint8_t kExceptionBit = 0x80;
constexpr std::uint8_t code_of(Function function) { return static_cast<std::uint8_t>(function); }
constexpr bool is_valid(Function function) { return code_of(function) != 0 && code_of(function) < kExceptionBit; }
// Whether two function bytes name one function, though either may be that of an exception.
constexpr bool is_same_function(std::uint8_t one, std::uint8_t other) {
  return (one | kExceptionBit) == (other | kExceptionBit);
}

enum class ExceptionCode : std::uint8_t {
  kIllegalFunction = 1,
  kIllegalAddress = 2,
  kIllegalValue = 3,
  kDeviceFailure = 4,
  kAcknowledge = 5,
  kBusy = 6,
  kNegativeAcknowledge = 7,
  kMemoryParity = 8,
  kGatewayPath = 0x0A,
  kGatewayTarget = 0x0B,
};
// "illegal data address"; "undefined" for a code that no document has.
std::string_view exception_name(ExceptionCode code);

// How a function's request and reply are built.
enum class Layout : std::uint8_t {
  kOpaque,
  kRead,
  kWriteSingle,
  kWriteMultiple,
  kExceptionStatus,
  kSubFunction,
  kEventCounter,
  kEventLog,
  kReportId,
  kReadFile,
  kWriteFile,
  kMaskWrite,
  kReadWrite,
  kReadFifo,
  kIdentification,
};

struct FunctionFacts {
  Function function{};
  std::string_view name;  // As check ids spell it; empty for a code with no standard meaning.
  Layout layout = Layout::kOpaque;
  std::optional<Table> table;  // The table that it reads or writes.
  std::uint16_t max_quantity = 0;
  bool only_reads = false;
};

inline constexpr std::array<FunctionFacts, 256> kFactsByCode = [] {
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

constexpr const FunctionFacts& facts_of(Function function) { return kFactsByCode[code_of(function)]; }

// The function that reads `table`, one of the four on the wire.
constexpr Function read_function(Table table) { return static_cast<Function>(index_of(table) + 1); }
// The functions that write one item and several items of `table`, which is the coils or the holding registers.
constexpr Function single_write_function(Table table) {
  return holds_bits(table) ? Function::kWriteCoil : Function::kWriteRegister;
}
constexpr Function block_write_function(Table table) {
  return holds_bits(table) ? Function::kWriteCoils : Function::kWriteRegisters;
}

inline constexpr std::uint16_t kMaxReadWriteWrites = 121;
inline constexpr std::uint16_t kMaxFifoLength = 31;
inline constexpr std::size_t kMaxEvents = 64;
inline constexpr std::uint16_t kCoilOn = 0xFF00;
inline constexpr std::uint8_t kFileReferenceType = 6;
inline constexpr std::uint16_t kRecordsPerFile = 10000;
inline constexpr std::uint8_t kIdentificationMei = 0x0E;
inline constexpr std::uint8_t kSingleObjectCode = 4;

// Function 16h: bits of the AND mask keep their value, the others come from the OR mask.
constexpr std::uint16_t apply_masks(std::uint16_t current, std::uint16_t and_mask, std::uint16_t or_mask) {
  return static_cast<std::uint16_t>((current & and_mask) | (or_mask & ~and_mask));
}

}  // namespace mbconform
