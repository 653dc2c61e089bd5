#include "conformance/verdict/patterns.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <bitset>
#include <set>

#include "core/pdu/describe.h"

namespace mbconform {
namespace {

using enum Situation;
constexpr Situations kUnsupported = situations_of({kUnsupportedFunction});
constexpr Situations kUnknownFunction = situations_of({kUnsupportedFunction, kInvalidFunction});

struct Pattern {
  // Of two that fit equally well, the first is taken.
  enum class Field : std::uint8_t {
    kEveryRequest,
    kEveryServed,
    kEveryRefused,
    kSituation,
    kSituationFamily,
    kShortFrame,
    kFrameLength,
    kUnsupportedWithData,
    kCrcEndsInZero,
    kWholeFunction,
    kSubFunction,
    kJustPastTheEnd,
    kLeavesByOne,
    kReachesTheTop,
    kSeveralGroups,
    kLastAddress,
    kHighAddress,
    kLargeQuantity,
    kPartOfAByte,
    kQuantityRemainder,
    kQuantity,
    kLongReply,
    kLongFrame,
  };
  Field field;
  std::uint64_t value = 0;

  // NOLINTNEXTLINE(readability-implicit-bool-conversion): the compiler writes that comparison.
  friend std::strong_ordering operator<=>(const Pattern&, const Pattern&) = default;

  [[nodiscard]] bool is_about_a_missing_test() const {
    using enum Field;
    return ((field == kSituation || field == kSituationFamily) && (value & kUnknownFunction) == 0) ||
           (field >= kJustPastTheEnd && field <= kReachesTheTop);
  }

  // Such a pattern is about code that all functions pass through, so one right answer in any function refutes it.
  [[nodiscard]] bool is_about_frames() const {
    using enum Field;
    return field <= kEveryRefused || field == kShortFrame || field == kFrameLength || field == kCrcEndsInZero ||
           field >= kLongReply;
  }
};
using Field = Pattern::Field;

std::optional<AddressRange> range_in_table(const RequestTraits& request) {
  return request.written ? request.written : request.read;
}

bool ends_a_run(const Profile& profile, const RequestTraits& request, std::int64_t overshoot) {
  const auto table = facts_of(request.function).table;
  const auto ends_one = [&](std::optional<AddressRange> range) {
    const auto last = range ? range->last().plus(-overshoot) : std::nullopt;
    const auto after = last ? last->plus(1) : std::nullopt;
    return table && last && after && profile.entry({*table, *last}).is_present() &&
           profile.entry({*table, *after}).presence == Presence::kAbsent;
  };
  return ends_one(request.written) || ends_one(request.read);
}

// The sum of its start and its quantity does not fit 16 bits.
bool reaches_the_top(const RequestTraits& request) {
  const auto ends_there = [](std::optional<AddressRange> range) { return range && range->last() == Address{0xFFFF}; };
  return (request.situations & situations_of({kWrap})) != 0 || ends_there(request.read) || ends_there(request.written);
}

// A request with several things wrong fits the pattern of each. But if it `was_right`, that may be thanks to any one of
// them, so it refutes none.
bool fits(Pattern pattern, const RequestTraits& request, const Profile& profile, bool was_right) {
  const std::uint64_t value = pattern.value;
  const auto is_only = [&](Situations some) {
    const Situations others = request.situations & ~some & ~(some == situations_of({kWrap}) ? kOutsideTheMap : 0);
    // A survey leaves most addresses in doubt.
    const Situations likely = request.situations | request.leniencies |
                              (was_right || (others & ~kOutsideTheMap) != 0 ? 0 : request.doubts & kOutsideTheMap);
    return (likely & some) != 0 && (!was_right || others == 0);
  };
  const bool has_items =
      request.quantity > 0 && (request.is_servable || (!was_right && (request.situations & ~kOutsideTheMap) == 0));
  const std::uint64_t code = code_of(request.function);
  switch (pattern.field) {
    case Field::kEveryRequest:
      return true;
    case Field::kEveryServed:
      return request.is_servable;
    case Field::kEveryRefused:
      return !request.is_servable || request.situations == kUnsupported;
    case Field::kSituation:
    case Field::kSituationFamily:
      return is_only(value);
    case Field::kShortFrame:
      return request.length <= value;
    case Field::kFrameLength:
      return request.length == value;
    case Field::kUnsupportedWithData:
      return is_only(kUnsupported) && request.length > 1;
    case Field::kCrcEndsInZero:
      return request.crc_ends_in_zero;
    case Field::kWholeFunction:
      return request.is_servable && (code == value || code_of(first_of_pair(request.function)) + 0x100U == value);
    case Field::kSubFunction:
      return request.sub_function && (code << 16U | *request.sub_function) == value;
    case Field::kJustPastTheEnd:
      return is_only(kOutsideTheMap) && ends_a_run(profile, request, 1);
    case Field::kLeavesByOne:
      return request.quantity > 1 && is_only(kOutsideTheMap) && ends_a_run(profile, request, 1);
    case Field::kReachesTheTop:
      return is_only(kOutsideTheMap) && reaches_the_top(request);
    case Field::kSeveralGroups:
      return request.has_several_groups;
    case Field::kLastAddress:
      return has_items && ends_a_run(profile, request, 0);
    case Field::kHighAddress:
      return range_in_table(request).value_or(AddressRange{Address{}}).first().value > 0xFF && request.is_servable;
    case Field::kLargeQuantity:
      return has_items && request.quantity >= value;
    case Field::kPartOfAByte:
      return has_items && request.quantity % 8U != 0;
    case Field::kQuantityRemainder:
      return has_items && request.quantity % 8U == value;
    case Field::kQuantity:
      return has_items && request.quantity == value;
    case Field::kLongReply:
      return request.reply_length >= value;
    case Field::kLongFrame:
      return request.length >= value;
  }
  return false;
}

std::set<Pattern> patterns_for(std::span<const WrongAnswer> wrong, const PatternQuery& query) {
  std::set<Pattern> patterns;
  for (const Field field :
       {Field::kEveryRequest, Field::kEveryServed, Field::kEveryRefused, Field::kUnsupportedWithData,
        Field::kCrcEndsInZero, Field::kJustPastTheEnd, Field::kLeavesByOne, Field::kReachesTheTop,
        Field::kSeveralGroups, Field::kLastAddress, Field::kHighAddress, Field::kPartOfAByte})
    patterns.insert({field});
  for (const Situations family : kSituationFamilies) patterns.insert({Field::kSituationFamily, family});
  patterns.insert({Field::kSituationFamily, kUnknownFunction});
  for (const auto& [request, is_a_variation] : wrong) {
    for (Situations rest = request.situations | request.leniencies; rest != 0; rest &= rest - 1)
      patterns.insert({Field::kSituation, rest & (0 - rest)});
    patterns.insert({{Field::kShortFrame, request.length},
                     {Field::kFrameLength, request.length},
                     {Field::kLongFrame, request.length},
                     {Field::kWholeFunction, code_of(request.function)}});
    // That two functions are both missing says nothing of shared code.
    if (!query.were_declined)
      patterns.insert({Field::kWholeFunction, code_of(first_of_pair(request.function)) + 0x100U});
    if (request.reply_length > 0) patterns.insert({Field::kLongReply, request.reply_length});
    if (request.sub_function)
      patterns.insert({Field::kSubFunction, std::uint64_t{code_of(request.function)} << 16U | *request.sub_function});
    if (request.quantity > 1) {
      patterns.insert({{Field::kLargeQuantity, request.quantity},
                       {Field::kQuantityRemainder, request.quantity % 8U},
                       {Field::kQuantity, request.quantity}});
    }
  }
  if (query.other_refusals_differ) patterns.erase({Field::kEveryRefused});
  // That two functions are both there says nothing of shared code either.
  if (query.were_served) {
    std::erase_if(patterns, [](Pattern one) {
      return one.field == Field::kUnsupportedWithData || one == Pattern{Field::kSituation, kUnsupported} ||
             one == Pattern{Field::kSituationFamily, kUnknownFunction};
    });
  }
  return patterns;
}

// What the right answers say of a pattern.
struct PatternSupport {
  Pattern pattern;
  std::bitset<256> refuted_in;     // Functions in which a request that fits it was answered rightly.
  std::bitset<256> contrasted_in;  // Those in which a request that does not fit it was.

  [[nodiscard]] bool explains(const RequestTraits& request, const Profile& profile) const {
    const std::size_t code = code_of(request.function);
    if (!fits(pattern, request, profile, false)) return false;
    if (pattern.is_about_frames()) return refuted_in.none();

    return !refuted_in[code] && (contrasted_in[code] || pattern.field <= Field::kReachesTheTop);
  }
};

PatternSupport support_for(Pattern pattern, const PatternQuery& query) {
  PatternSupport support{pattern};
  for (const auto& [request, was_framed_rightly, had_right_content] : query.right.items()) {
    const std::size_t code = code_of(request.function);
    if (support.refuted_in[code] || (query.is_about_framing && !was_framed_rightly) ||
        (query.is_about_content && !had_right_content))
      continue;
    if (!fits(pattern, request, query.profile, true)) {
      support.contrasted_in[code] = support.contrasted_in[code] || request.is_servable;
      continue;
    }
    support.refuted_in[code] = true;
    if (pattern.is_about_frames()) break;
  }
  return support;
}

std::string situation_text(Situations situations) {
  constexpr auto kTexts = std::to_array<std::pair<Situations, std::string_view>>(
      {{kSituationFamilies[0], "every request that leaves the map"},
       {kSituationFamilies[1], "every quantity outside the limits"},
       {kSituationFamilies[2], "every request of the wrong length"},
       {situations_of({kUnsupportedSubFunction}), "every unsupported sub-function"},
       {situations_of({kInvalidFunction}), "every invalid function code"},
       {situations_of({kLongestFrame}), "every request of the greatest length"},
       {situations_of({kLoopbackLength}), "every loopback of other than two bytes"},
       {situations_of({kListenOnly}), "every request in listen-only mode"},
       {situations_of({kFileOversize}), "every file read whose reply would not fit a frame"},
       {situations_of({kIdObject}), "every request for an object that the device lacks"},
       {situations_of({kShortRequest}), "every request that is cut short"},
       {situations_of({kLongRequest}), "every request with bytes after its last field"},
       {situations_of({kZeroQuantity}), "a quantity of zero"},
       {situations_of({kAboveLimit}), "every quantity above the device's limit"},
       {situations_of({kAboveStandardLimit}), "every quantity above the standard's limit"},
       {situations_of({kByteCount}), "every byte count that does not match the quantity"},
       {situations_of({kBadStart}), "every request that starts outside the map"},
       {situations_of({kBadEnd}), "every request that starts inside the map and leaves it"},
       {situations_of({kWrap}), "every range that passes address FFFF"},
       {situations_of({kReadOnly}), "every write to a read-only address"},
       {situations_of({kAccessDenied}), "every request that a password or a mode forbids"},
       {situations_of({kCoilValue}), "every coil value other than FF00 and 0000"},
       {situations_of({kOutOfRange}), "every value outside its register's range"}});
  for (const auto& [known, text] : kTexts) {
    if (known == situations) return std::string{text};
  }
  return fmt::format("every request of the kind '{}'",
                     kNames<Situation>[static_cast<std::size_t>(std::countr_zero(situations))]);
}

class PatternSearch {
 public:
  PatternSearch(std::span<const WrongAnswer> wrong, const PatternQuery& query)
      : wrong_{wrong}, query_{query}, is_taken_(wrong.size()) {
    for (const Pattern pattern : patterns_for(wrong, query)) supports_.push_back(support_for(pattern, query));
  }

  std::optional<PatternMatch> next() {
    const PatternSupport* best = nullptr;
    std::vector<std::size_t> best_members;
    for (const PatternSupport& support : supports_) {
      std::vector<std::size_t> members = members_of(support);
      if (!is_convincing(support, members) ||
          (best != nullptr && merit(support, members) <= merit(*best, best_members)))
        continue;
      best = &support;
      best_members = std::move(members);
    }
    if (best == nullptr) return std::nullopt;
    const std::string text = text_of(*best, best_members);
    // A test that so many functions lack is shared, though one of them may refuse some such requests for another
    // reason.
    if (best->pattern.is_about_a_missing_test() && function_count(best_members) > 2)
      best_members = members_of({best->pattern});
    for (const std::size_t member : best_members) is_taken_[member] = true;
    const Field field = best->pattern.field;
    return PatternMatch{
        best_members, text,
        field == Field::kQuantity || field == Field::kLastAddress || field == Field::kHighAddress ||
            (field == Field::kQuantityRemainder && best->pattern.value != 0),
        field == Field::kWholeFunction || (field >= Field::kLargeQuantity && field <= Field::kQuantity)};
  }

 private:
  [[nodiscard]] std::vector<std::size_t> members_of(const PatternSupport& support) const {
    std::vector<std::size_t> members;
    for (std::size_t index = 0; index < wrong_.size(); ++index) {
      if (!is_taken_[index] && support.explains(wrong_[index].request, query_.profile)) members.push_back(index);
    }
    return members;
  }

  template <class Trait>
  [[nodiscard]] std::size_t variety(std::span<const std::size_t> members, Trait trait) const {
    std::set<std::uint64_t> values;
    for (const std::size_t member : members) values.insert(trait(wrong_[member].request));
    return values.size();
  }

  [[nodiscard]] std::size_t function_count(std::span<const std::size_t> members) const {
    return variety(members, [](const RequestTraits& one) { return code_of(one.function); });
  }

  // A few requests fit many patterns by chance. They must differ in the things that the pattern says do not matter.
  [[nodiscard]] bool is_convincing(const PatternSupport& support, std::span<const std::size_t> members) const {
    const Pattern pattern = support.pattern;
    if (std::all_of(members.begin(), members.end(), [&](std::size_t member) { return wrong_[member].is_a_variation; }))
      return false;
    const std::size_t ends = variety(members, [](const RequestTraits& one) {
      return index_of(facts_of(one.function).table.value_or(Table::kVariables)) * kAddressSpace +
             range_in_table(one).value_or(AddressRange{Address{}}).last().value;
    });
    const std::size_t quantities = variety(members, [](const RequestTraits& one) { return one.quantity; });
    const auto has_it_for_certain = [&](std::size_t member) {
      return ((wrong_[member].request.situations | wrong_[member].request.leniencies) & pattern.value) != 0;
    };
    const auto is_a_write = [&](std::size_t member) { return wrong_[member].request.written.has_value(); };
    const auto starts_past_the_end = [&](const WrongAnswer& one) {
      return one.request.quantity == 1 && ends_a_run(query_.profile, one.request, 1);
    };
    switch (pattern.field) {
      case Field::kSituation:
      case Field::kSituationFamily:
        // Each unknown function has its own code, so only most of them can show a path that they share.
        if (pattern.value == kUnknownFunction && support.refuted_in.count() >= function_count(members)) return false;
        return std::any_of(members.begin(), members.end(), has_it_for_certain);
      case Field::kPartOfAByte:
        return variety(members, [](const RequestTraits& one) { return one.quantity % 8U; }) > 2;
      case Field::kQuantityRemainder:
        return quantities > 1;
      // In a tiny table, any read of two items reaches a faulty address.
      case Field::kLargeQuantity:
      case Field::kQuantity:
        return (pattern.value > 2 || function_count(members) == 1) &&
               (ends > 1 || pattern.field == Field::kLargeQuantity);
      case Field::kCrcEndsInZero:
      case Field::kHighAddress:
      case Field::kReachesTheTop:
        return ends > 1;
      // Two tables may each have one address too many or too few, for reasons of their own. Then reads show it too.
      case Field::kJustPastTheEnd:
      case Field::kLastAddress:
        return ends > 2 ||
               (ends > 1 &&
                (support.refuted_in.none() || function_count(members) == 1 ||
                 (pattern.field == Field::kJustPastTheEnd && std::all_of(members.begin(), members.end(), is_a_write))));
      case Field::kLeavesByOne:
        return ends > 1 && std::none_of(wrong_.begin(), wrong_.end(), starts_past_the_end);
      // So may two functions each have a limit that is too low.
      case Field::kFrameLength:
      case Field::kLongReply:
      case Field::kLongFrame:
        return function_count(members) > (query_.is_about_framing || pattern.value == kMaxPdu ? 1U : 2U);
      default:
        return !pattern.is_about_frames() || function_count(members) > 1;
    }
  }

  [[nodiscard]] std::tuple<std::ptrdiff_t, std::size_t, bool> merit(const PatternSupport& support,
                                                                    std::span<const std::size_t> members) const {
    return {std::count_if(members.begin(), members.end(),
                          [&](std::size_t member) { return !wrong_[member].is_a_variation; }),
            members.size(), support.refuted_in.none() || function_count(members) == 1};
  }

  [[nodiscard]] std::string frame_text(std::uint64_t pdu_length) const {
    constexpr std::uint64_t kUnitAndCrc = 3;
    if (query_.mode == Mode::kRtu) return fmt::format("of {} bytes", pdu_length + kUnitAndCrc);
    return fmt::format("with a PDU of {} byte{}", pdu_length, pdu_length == 1 ? "" : "s");
  }

  [[nodiscard]] std::string text_of(const PatternSupport& support, std::span<const std::size_t> members) const {
    const std::uint64_t value = support.pattern.value;
    switch (support.pattern.field) {
      case Field::kEveryRequest:
        return "every request";
      case Field::kEveryServed:
        return "every request that must be served";
      case Field::kEveryRefused:
        return "every request that must be refused";
      case Field::kSituation:
        if (value != kUnsupported) return situation_text(value) + functions_text(members);
        if (function_count(members) == 1) return "";
        if (support.refuted_in.any()) return "some unsupported functions, and not with others";
        return "every unsupported function";
      case Field::kSituationFamily:
        if (value == kUnknownFunction) return "every unsupported function, and with invalid function codes";
        return situation_text(value) + functions_text(members);
      case Field::kShortFrame:
        return "any request " + frame_text(value) + (value > 1 ? " or fewer" : "");
      case Field::kFrameLength:
        return "any request " + frame_text(value);
      case Field::kUnsupportedWithData:
        return "every unsupported function whose request has data";
      case Field::kCrcEndsInZero:
        return "any request whose CRC ends in 00";
      case Field::kWholeFunction:
        return "every valid request that was tried" + functions_text(members);
      case Field::kSubFunction:
        return fmt::format("sub-function {:04X}", value & 0xFFFFU);
      case Field::kJustPastTheEnd:
        return "any request that ends one address past the map" + functions_text(members);
      case Field::kLeavesByOne:
        return "any request that starts inside the map and ends one address past it" + functions_text(members);
      case Field::kReachesTheTop:
        return "every range that reaches address FFFF" + functions_text(members);
      case Field::kSeveralGroups:
        return "any request with more than one group" + functions_text(members);
      case Field::kLastAddress:
        return "any request for the last address of a table" + functions_text(members);
      case Field::kHighAddress:
        return "addresses from 256 on" + functions_text(members);
      case Field::kLargeQuantity:
        return fmt::format("quantities of {} or more{}", value, functions_text(members));
      case Field::kPartOfAByte:
        return "quantities that are not a multiple of 8" + functions_text(members);
      case Field::kQuantityRemainder:
        return fmt::format("quantities that are {}a multiple of 8{}",
                           value == 0 ? "" : fmt::format("{} more than ", value), functions_text(members));
      case Field::kQuantity:
        return fmt::format("a quantity of {}{}", value, functions_text(members));
      case Field::kLongReply:
        return "any reply " + frame_text(value) + " or more";
      case Field::kLongFrame:
        return "any request " + frame_text(value) + " or more";
    }
    return "";
  }

  [[nodiscard]] std::string functions_text(std::span<const std::size_t> members) const {
    std::set<Function> functions;
    for (const std::size_t member : members) functions.insert(wrong_[member].request.function);
    return fmt::format(", in function{} {}", functions.size() > 1 ? "s" : "", codes_text(functions));
  }

  std::span<const WrongAnswer> wrong_;
  const PatternQuery& query_;
  std::vector<bool> is_taken_;
  std::vector<PatternSupport> supports_;
};

}  // namespace

std::vector<PatternMatch> find_patterns(std::span<const WrongAnswer> wrong, const PatternQuery& query) {
  std::vector<PatternMatch> matches;
  PatternSearch search{wrong, query};
  while (auto match = search.next()) matches.push_back(*std::move(match));
  return matches;
}

}  // namespace mbconform
