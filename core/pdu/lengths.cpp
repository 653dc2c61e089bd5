#include "core/pdu/lengths.h"

#include "core/pdu/reply.h"

namespace mbconform {
namespace {

constexpr LengthRule counted_at(std::uint8_t offset) { return {static_cast<std::uint8_t>(offset + 1), offset}; }

constexpr LengthRule request_length_rule(Layout layout) {
  switch (layout) {
    case Layout::kOpaque:
    case Layout::kSubFunction:
      return {};
    case Layout::kRead:
    case Layout::kWriteSingle:
      return {5};
    case Layout::kWriteMultiple:
      return counted_at(5);
    case Layout::kReadFile:
    case Layout::kWriteFile:
      return counted_at(1);
    case Layout::kMaskWrite:
      return {7};
    case Layout::kReadWrite:
      return counted_at(9);
    case Layout::kReadFifo:
      return {3};
    case Layout::kIdentification:
      return {4};
    case Layout::kExceptionStatus:
    case Layout::kEventCounter:
    case Layout::kEventLog:
    case Layout::kReportId:
      break;
  }
  return {1};
}

constexpr LengthRule reply_length_rule(Layout layout) {
  switch (layout) {
    case Layout::kOpaque:
    case Layout::kSubFunction:
    case Layout::kReadFifo:
    case Layout::kIdentification:
      return {};
    case Layout::kExceptionStatus:
      return {2};
    case Layout::kWriteSingle:
    case Layout::kWriteMultiple:
    case Layout::kEventCounter:
      return {5};
    case Layout::kMaskWrite:
      return {7};
    case Layout::kRead:
    case Layout::kEventLog:
    case Layout::kReportId:
    case Layout::kReadFile:
    case Layout::kWriteFile:
    case Layout::kReadWrite:
      break;
  }
  return counted_at(1);
}

constexpr std::array<LengthRule, 256> rules_by_code(LengthRule (*rule_of)(Layout), LengthRule with_exception_bit) {
  std::array<LengthRule, 256> rules{};
  for (std::size_t code = 0; code < rules.size(); ++code) {
    rules[code] = code < kExceptionBit ? rule_of(facts_of(static_cast<Function>(code)).layout) : with_exception_bit;
  }
  return rules;
}

std::optional<std::size_t> identification_length(Bytes start) {
  Cursor in{start};
  std::size_t length = in.take(6).size() + 1;
  for (int left = in.byte(); left > 0 && !in.ran_short(); --left) length += 2 + next_id_object(in).value.size();
  return in.ran_short() ? std::nullopt : std::optional{length};
}

}  // namespace

constexpr std::array<LengthRule, 256> kRequestLengthRules = rules_by_code(request_length_rule, {});
constexpr std::array<LengthRule, 256> kReplyLengthRules = rules_by_code(reply_length_rule, {2});

std::optional<std::size_t> irregular_reply_length(Bytes start) {
  const Layout layout = facts_of(static_cast<Function>(start[0])).layout;
  if (layout == Layout::kIdentification) return identification_length(start);
  if (layout == Layout::kReadFifo && start.size() >= 3) return 3U + word_at(start.subspan(1), 0);
  return std::nullopt;
}

}  // namespace mbconform
