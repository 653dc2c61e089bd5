#pragma once

#include <string>

#include "core/base/names.h"
#include "core/model/answer.h"

namespace mbconform {

// Something that a document requires, in our words, and where it says so.
struct Rule {
  std::string text;
  std::string source;
};

// What a frame would do if the device obeyed it, rightly or not. kNever is for disposable targets alone.
enum class Level : std::uint8_t { kRead, kWrite, kDisruptive, kIrreversible, kNever };
template <>
inline constexpr auto kNames<Level> =
    std::to_array<std::string_view>({"read", "write", "disruptive", "irreversible", "never"});

// The truth of something that may depend on what the judge does not know.
enum class Truth : std::uint8_t { kNo, kMaybe, kYes };
constexpr Truth truth_of(bool fact) { return fact ? Truth::kYes : Truth::kNo; }

// The ways in which a request can be other than plainly servable. A profile says how each may be answered.
enum class Situation : std::uint8_t {
  kUnsupportedFunction,
  kInvalidFunction,
  kUnknownFormat,
  kUnsupportedSubFunction,
  kSubFunctionData,
  kLoopbackLength,
  kListenOnly,
  kShortRequest,
  kLongRequest,
  kLongestFrame,
  kOversizeFrame,
  kZeroQuantity,
  kAboveLimit,
  kAboveStandardLimit,
  kByteCount,
  kBadStart,
  kBadEnd,
  kWrap,
  kPartialItem,
  kReadOnly,
  kAccessDenied,
  kCoilValue,
  kOutOfRange,
  kUnlistedValue,
  kFileReference,
  kFileEmptyGroup,
  kFileLarge,
  kFileOversize,
  kFifoLength,
  kMeiType,
  kIdCode,
  kIdSingleAccess,
  kIdObject,
  kIdStreamObject,
  kSplitFrame,
  kMissingTerminator,
  kWriteOnly,
};
template <>
inline constexpr auto kNames<Situation> = std::to_array<std::string_view>({"unsupported_function",
                                                                           "invalid_function",
                                                                           "unknown_format",
                                                                           "unsupported_sub_function",
                                                                           "sub_function_data",
                                                                           "loopback_length",
                                                                           "listen_only",
                                                                           "short_request",
                                                                           "long_request",
                                                                           "longest_frame",
                                                                           "oversize_frame",
                                                                           "zero_quantity",
                                                                           "above_limit",
                                                                           "above_standard_limit",
                                                                           "byte_count",
                                                                           "bad_start",
                                                                           "bad_end",
                                                                           "wrap",
                                                                           "partial_item",
                                                                           "read_only",
                                                                           "access_denied",
                                                                           "coil_value",
                                                                           "out_of_range",
                                                                           "unlisted_value",
                                                                           "file_reference",
                                                                           "file_empty_group",
                                                                           "file_large",
                                                                           "file_oversize",
                                                                           "fifo_length",
                                                                           "mei_type",
                                                                           "id_code",
                                                                           "id_single_access",
                                                                           "id_object",
                                                                           "id_stream_object",
                                                                           "split_frame",
                                                                           "missing_terminator",
                                                                           "write_only"});
inline constexpr std::size_t kSituationCount = kNames<Situation>.size();
static_assert(name_of(Situation::kWriteOnly) == "write_only");

// How one situation may be answered.
struct Policy {
  AnswerSet pass;
  AnswerSet warn;
  Answer typical = Answer::silence();  // The reference slave's choice.
  Rule rule;
  bool cites_entry = false;  // No standard asks for this. Its source is that of the entry which it is about.

  void allow_only(Answer answer) {
    pass = {answer};
    warn = {};
    typical = answer;
  }
};

}  // namespace mbconform
