#pragma once

#include <bitset>
#include <map>

#include "core/model/entry.h"

namespace mbconform {

enum class BroadcastUse : std::uint8_t { kIgnored, kActs, kEither };
template <>
inline constexpr auto kNames<BroadcastUse> = std::to_array<std::string_view>({"ignored", "acts", "either"});

enum class Action : std::uint8_t {
  kLoopback,
  kShow,     // Replies with a variable.
  kCommand,  // Echoes, and has effects.
  kClearCounters,
  kRestart,
  kListenOnly,
  kDelimiter,
  kStatistics,
  kUnknown,  // Nothing says what it does, or how it answers.
};
template <>
inline constexpr auto kNames<Action> = std::to_array<std::string_view>(
    {"loopback", "show", "command", "clear-counters", "restart", "listen-only", "delimiter", "statistics", "unknown"});

inline constexpr std::uint16_t kRestartAndClearLog = 0xFF00;
inline constexpr std::uint16_t kGetStatistics = 3;
inline constexpr std::uint16_t kClearStatistics = 4;
inline constexpr std::size_t kStatisticsBytes = 108;

// One diagnostic, or one code of a vendor's function.
struct SubFunction {
  std::uint16_t code = 0;
  std::string name;
  Rule rule;
  Truth supported = Truth::kYes;
  Action action = Action::kCommand;
  Level level = Level::kIrreversible;
  std::optional<Cell> shows;
  std::optional<ValueRange> data;  // Without it, the action says what data is legal.
  std::vector<Effect> effects;
  std::vector<Cell> keeps;                               // Variables that it must leave alone.
  bool may_take_one_more = false;                        // The manual leaves the value just above `data` in doubt.
  std::map<std::size_t, std::vector<ValueRange>> words;  // Of statistics: the listed values of some, by their numbers.
};

struct FunctionSpec {
  std::string name;  // As check ids spell it.
  Rule rule;
  Truth supported = Truth::kNo;
  std::uint16_t limit = 0;        // Items in one request; for function 17h, items read.
  std::uint16_t write_limit = 0;  // Function 17h only.
  bool writes_first = true;       // Function 17h: the document says that the write precedes the read.
  BroadcastUse broadcast = BroadcastUse::kIgnored;
  std::vector<SubFunction> sub_functions;
  std::map<Situation, Policy> policies;  // These outrank the profile's.
  bool is_unassigned = false;            // The profile does not name this code, so `name` is made from it.

  [[nodiscard]] const SubFunction* sub_function(std::uint16_t code) const {
    for (const SubFunction& sub : sub_functions) {
      if (sub.code == code) return &sub;
    }
    return nullptr;
  }
};

// The kinds of frame that a counter may count.
enum class Traffic : std::uint8_t {
  kServed,
  kRefused,
  kServedBroadcast,
  kRefusedBroadcast,
  kForeign,
  kBadChecksum,
  kRunt,
  kOverlong,
  kLineError,
};
template <>
inline constexpr auto kNames<Traffic> =
    std::to_array<std::string_view>({"served", "refused", "broadcast", "refused-broadcast", "foreign", "bad-checksum",
                                     "runt", "overlong", "line-error"});
inline constexpr std::size_t kTrafficCount = kNames<Traffic>.size();

enum class Counting : std::uint8_t { kUnstated, kCounts, kIgnores, kShouldCount, kShouldIgnore };
template <>
inline constexpr auto kNames<Counting> =
    std::to_array<std::string_view>({"unstated", "counts", "ignores", "should-count", "should-ignore"});
constexpr bool is_counted(Counting counting) {
  return counting == Counting::kCounts || counting == Counting::kShouldCount;
}

struct Counter {
  Cell cell;
  Rule rule;
  std::array<Counting, kTrafficCount> counting{};
};

// One byte of a function 11h reply.
struct ServerIdByte {
  std::bitset<256> allowed;
  bool is_advice = false;  // Another value is only warned of.
};
struct ServerIdSpec {
  std::vector<std::vector<ServerIdByte>> layouts;  // Any data passes if there are none.
  ByteString example;
};

struct IdObjectSpec {
  std::uint8_t id = 0;
  std::string text;
  bool is_exact = false;  // Otherwise the text is an example.
};
struct IdentificationSpec {
  std::uint8_t conformity = 0;
  bool is_stated = false;  // The conformity level and the list of objects are the device's, not examples.
  std::uint8_t last_code = kSingleObjectCode;
  std::vector<IdObjectSpec> objects;  // In order of id.

  [[nodiscard]] const IdObjectSpec* object(std::uint8_t id) const {
    for (const IdObjectSpec& spec : objects) {
      if (spec.id == id) return &spec;
    }
    return nullptr;
  }
};
inline constexpr std::uint8_t kLastBasicObject = 2;
inline constexpr std::uint8_t kLastRegularObject = 6;
inline constexpr std::uint8_t kFirstPrivateObject = 0x80;
inline constexpr std::uint8_t kSingleAccessBit = 0x80;
inline constexpr std::uint8_t kMoreFollows = 0xFF;

// The highest object id in the set that an access code streams.
constexpr std::uint8_t last_object_of(std::uint8_t code) {
  if (code == 1) return kLastBasicObject;
  return code == 2 ? kFirstPrivateObject - 1 : 0xFF;
}

// The bytes of the event log.
inline constexpr std::uint8_t kRestartEvent = 0x00;
inline constexpr std::uint8_t kListenOnlyEvent = 0x04;
inline constexpr std::uint8_t kReceiveEvent = 0x80;
inline constexpr std::uint8_t kSendEvent = 0x40;
inline constexpr std::uint8_t kReceivedErrorBit = 0x02;
inline constexpr std::uint8_t kReceivedBroadcastBit = 0x40;
inline constexpr std::uint8_t kSentExceptionBit = 0x01;
inline constexpr std::uint8_t kInListenOnlyBit = 0x20;

}  // namespace mbconform
