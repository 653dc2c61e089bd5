#include "conformance/load/scenario_steps.h"

#include <fmt/format.h>

#include <cmath>

#include "conformance/load/numbers.h"
#include "conformance/load/places.h"
#include "conformance/load/scenario_values.h"
#include "core/base/hex.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

Duration read_step_time(const Node& node) {
  constexpr auto kUnits = std::to_array<std::pair<std::string_view, Duration>>(
      {{"ms", 1ms}, {"us", 1us}, {"s", 1s}, {"min", 1min}, {"h", 1h}});
  const std::string_view text = node.text();
  const std::size_t end = std::min(text.find_first_not_of("0123456789."), text.size());
  const double count = parse_real(text.substr(0, end)).value_or(-1);
  for (const auto& [name, unit] : kUnits) {
    if (trimmed(text.substr(end)) != name || count < 0) continue;
    if (count * unit > 24h) node.reject(fmt::format("'{}' is longer than the limit of 24 hours", text));
    return std::chrono::round<Duration>(count * unit);
  }
  node.reject(fmt::format("'{}' should be a time with its unit, such as 200ms, 2s or 5min", text));
}

Place read_step_place(const Node& node, const Profile& profile) {
  const std::string_view text = trimmed(node.text());
  const std::size_t blank = std::min(text.find(' '), text.size());
  const std::vector<Place> named = places_named(profile, text);
  if (named.size() > 1) {
    node.reject(
        fmt::format("'{}' is at {} separate places; give the table and the address of one", text, named.size()));
  }
  if (!named.empty()) return named.front();
  const std::optional<Table> table = table_named(text.substr(0, blank));
  if (!table && text.find_first_of("0123456789") != 0)
    node.reject(unknown_place_message(profile, text.substr(0, blank)));
  const auto ranges = parse_ranges(text.substr(blank));
  if (!table || !ranges || ranges->size() != 1) {
    node.reject(fmt::format(
        "'{}' should be a table and one address or rising range from 0 to 65535, such as holding 10 or coils 0-7{}",
        text, table ? "" : ". Addresses are zero-based, so the reference 40011 is holding 10"));
  }
  return {*table, ranges->front()};
}

// "exception 02" or "silence". Nothing for other text.
std::optional<Answer> read_step_answer(const Node& node) {
  constexpr std::string_view kWord = "exception";
  if (node.kind != Node::Kind::kScalar) return std::nullopt;
  if (node.scalar == "silence") return Answer::silence();
  if (!node.scalar.starts_with(kWord)) return std::nullopt;
  const std::string_view digits = trimmed(std::string_view{node.scalar}.substr(kWord.size()));
  const bool is_marked = digits.starts_with("0x");
  const std::uint8_t code = parse_digits<std::uint8_t>(digits.substr(is_marked ? 2 : 0), 16).value_or(0);
  // "11" may be meant as decimal or as hex.
  if (code == 0 || (!is_marked && code > 0x0F)) {
    node.reject(fmt::format("'{}' should be 'exception' and a code in hex from 01 to 0F, or a higher one after 0x",
                            node.scalar));
  }
  return Answer::refusal(static_cast<ExceptionCode>(code));
}

ReplyPattern read_reply_pattern(const Node& node) {
  std::string_view text = trimmed(node.text());
  ReplyPattern pattern{.may_go_on = text.ends_with("...")};
  if (pattern.may_go_on) text.remove_suffix(3);
  if (text.find('.') != std::string_view::npos)
    node.reject("'...' may stand only at the end of a reply, with three dots. Elsewhere, write ?? for each byte");
  for (bool has_more = true; has_more;) {
    const std::size_t open = text.find("??");
    const auto bytes = from_hex(text.substr(0, open));
    if (!bytes) {
      node.reject(
          fmt::format("'{}' should be 'silence', an exception such as 'exception 02', or the reply's PDU as pairs of "
                      "hex digits, with ?? for any byte",
                      node.scalar));
    }
    pattern.bytes.insert(pattern.bytes.end(), bytes->begin(), bytes->end());
    has_more = open != std::string_view::npos;
    if (has_more) pattern.bytes.emplace_back();
    text.remove_prefix(has_more ? open + 2 : 0);
  }
  if (pattern.bytes.empty() || pattern.bytes.size() > kMaxPdu)
    node.reject(fmt::format("a reply has 1 to {} bytes", kMaxPdu));
  return pattern;
}

// A single address stands for as many as its values take.
void fit_place(const Node& where, Place& place, std::size_t count, std::string_view values) {
  if (count == place.range.count()) return;
  const bool may_grow = place.range.count() == 1 && !place.is_by_name;
  const auto range = AddressRange::make(place.range.first(), count);
  if (!may_grow) {
    where.reject(fmt::format("{} would fill {} address{}, but the step names {}", values, count, count == 1 ? "" : "es",
                             place.range.count()));
  }
  if (!range) where.reject(fmt::format("{} would run past address 65535", values));
  place.range = *range;
}

void refuse_too_many(const Node& where, const ScenarioStep& step, Function function, std::size_t limit) {
  if (step.place.range.count() <= limit) return;
  where.reject(
      fmt::format("the step names {} addresses, but one request of {} takes at most {}; split it into several steps",
                  step.place.range.count(), describe(function), limit));
}

void read_read_step(const Node& node, const Profile& profile, ScenarioStep& step) {
  node.allow_keys({"read", "as", "word_order", "expect", "within", "otherwise"});
  step.place = read_step_place(node["read"], profile);
  const StepValues values{node, profile, step.place};
  const std::size_t width = values.registers_of_each();
  if (step.place.range.count() % width != 0) fit_place(node["read"], step.place, width, "one value");
  const Node& expect = node["expect"];
  if (const auto answer = read_step_answer(expect)) {
    step.answer = *answer;
  } else if (expect) {
    step.values = values.expected(expect);
    // A list of the wrong length is more likely a slip than a wish to read further.
    if (step.values.size() * width != step.place.range.count()) {
      expect.reject(
          fmt::format("'expect' has {} value{}, but the step reads {}; write 'any' for a value that does not matter",
                      step.values.size(), step.values.size() == 1 ? "" : "s", step.place.range.count() / width));
    }
  }
  const Function function = read_function(step.place.table);
  const std::size_t limit =
      profile.may_support(function) ? profile.spec(function).limit : facts_of(function).max_quantity;
  refuse_too_many(node["read"], step, function, step.answer.is_served() ? limit : 0xFFFF);
}

Function read_write_function(const Node& node, const ScenarioStep& step) {
  const Function single = single_write_function(step.place.table);
  const Function block = block_write_function(step.place.table);
  const Function function = node ? Function{node.byte()} : block;
  if (function != single && function != block)
    node.reject(fmt::format("'function' should be {} or {} here, in decimal", code_of(single), code_of(block)));
  return function;
}

void read_write_step(const Node& node, const Profile& profile, ScenarioStep& step) {
  node.allow_keys({"write", "values", "as", "word_order", "function", "expect", "otherwise"});
  step.place = read_step_place(node["write"], profile);
  if (step.place.table != Table::kCoils && step.place.table != Table::kHolding) {
    node["write"].reject(
        fmt::format("'{}' cannot be written: Modbus writes only coils and holding registers", node["write"].scalar));
  }
  step.data = StepValues{node, profile, step.place}.written(node["values"]);
  if (step.data.empty()) node.reject("a write needs the key 'values', with at least one value");
  fit_place(node["values"], step.place, step.data.size(), "'values'");
  const Function function = read_write_function(node["function"], step);
  if (node["function"]) step.function = function;
  refuse_too_many(node["values"], step, function, facts_of(function).max_quantity);
  if (const Node& expect = node["expect"]) {
    const auto answer = read_step_answer(expect);
    if (!answer) {
      expect.reject(
          "a write can expect 'silence' or an exception, such as 'exception 03'; without 'expect' it must be served");
    }
    step.answer = *answer;
  }
}

void read_send_step(const Node& node, ScenarioStep& step) {
  node.allow_keys({"send", "expect", "within", "otherwise"});
  step.pdu = node["send"].hex();
  if (step.pdu.empty() || step.pdu.size() > kMaxPdu)
    node["send"].reject(fmt::format("a PDU has 1 to {} bytes: the function code and its data", kMaxPdu));
  const Function function{step.pdu.front()};
  if (node["within"] && !facts_of(function).only_reads && function != Function::kDiagnostics)
    node["within"].reject("'within' repeats the request, so it is only for a request that reads");
  if (const auto answer = read_step_answer(node["expect"])) {
    step.answer = *answer;
  } else if (node["expect"]) {
    step.reply = read_reply_pattern(node["expect"]);
    const std::uint8_t first = step.reply->bytes.front().value_or(step.pdu.front());
    if (!is_same_function(first, step.pdu.front())) {
      node["expect"].reject(
          "the expected reply should begin with the request's function code; leave out the unit and the checksum");
    }
  }
}

}  // namespace

ScenarioStep read_scenario_step(const Node& node, const Profile& profile) {
  using enum ScenarioStep::Kind;
  constexpr auto kVerbs = std::to_array<std::string_view>({"read", "write", "send", "wait"});
  if (node.kind != Node::Kind::kMap)
    node.reject("a step should be a mapping, such as {read: holding 10, expect: [42]}");
  for (const Node& member : node.members()) {
    // YAML makes a key of what follows a comma.
    if (!member && member.key.find_first_of("0123456789") == 0) {
      member.reject(fmt::format(
          "'{}' stands by itself after a comma. A step takes one range, and a list of values goes in [ ]", member.key));
    }
  }
  node.allow_keys(
      {"read", "write", "send", "wait", "values", "as", "word_order", "function", "expect", "within", "otherwise"});
  for (const Node& member : node.members()) {
    if (!member) {
      member.reject(fmt::format("'{}' has no value; inside braces, put a list in [ ] and text with a comma in quotes",
                                member.key));
    }
  }
  const auto is_given = [&](std::string_view verb) { return static_cast<bool>(node[verb]); };
  if (std::count_if(kVerbs.begin(), kVerbs.end(), is_given) != 1)
    node.reject("a step needs exactly one of the keys 'read', 'write', 'send' and 'wait'");
  ScenarioStep step{
      .kind = static_cast<ScenarioStep::Kind>(std::find_if(kVerbs.begin(), kVerbs.end(), is_given) - kVerbs.begin()),
      .line = node.line};
  switch (step.kind) {
    case kRead:
      read_read_step(node, profile, step);
      break;
    case kWrite:
      read_write_step(node, profile, step);
      break;
    case kSend:
      read_send_step(node, step);
      break;
    case kWait:
      node.allow_keys({"wait"});
      break;
  }
  if (const Node& time = node[step.kind == kWait ? "wait" : "within"]) step.time = read_step_time(time);
  step.is_a_precondition = node["otherwise"].text_or("fail") == "skip";
  if (!step.is_a_precondition && node["otherwise"].text_or("fail") != "fail")
    node["otherwise"].reject("'otherwise' should be skip or fail");
  return step;
}

}  // namespace mbconform
