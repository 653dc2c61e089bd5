// Functions, the answers that each situation allows, and the device's identity.

#include <fmt/format.h>

#include <utility>

#include "conformance/load/numbers.h"
#include "conformance/load/profile_reader.h"
#include "core/base/hex.h"

namespace mbconform {
namespace {

Answer read_answer(const Node& node) {
  if (node.text() == "served") return Answer::served();
  if (node.text() == "silence") return Answer::silence();
  if (!parse_integer(node.text())) {
    node.reject(fmt::format("'{}' should be served, silence or an exception code", node.text()));
  }
  return Answer::refusal(static_cast<ExceptionCode>(node.integer(1, kLastExceptionCode)));
}

// "any", "02", "00|FF" or "30-39", with "should " before it if another value is only to be warned of.
ServerIdByte read_id_byte(const Node& node) {
  constexpr std::string_view kAdvice = "should ";
  std::string_view text = node.text();
  ServerIdByte byte{.is_advice = text.starts_with(kAdvice)};
  if (byte.is_advice) text.remove_prefix(kAdvice.size());
  if (text == "any") return {byte.allowed.set()};
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find('|'));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    const ByteString ends = from_hex(part).value_or(ByteString{});
    if (ends.empty() || ends.size() > 2 || ends.front() > ends.back()) break;
    for (unsigned value = ends.front(); value <= ends.back(); ++value) byte.allowed.set(value);
    if (text.empty()) return byte;
  }
  node.reject(fmt::format("'{}' should be like any, 02, 00|FF or 30-39", node.text()));
}

}  // namespace

Policy ProfileReader::read_policy(const Node& node) {
  node.allow_keys({"pass", "warn", "rule", "source"});
  const Node& pass = node.required("pass");
  if (pass.items().empty()) pass.reject("'pass' needs at least one answer");
  Policy policy{.typical = read_answer(pass.items().front()), .rule = read_rule(node)};
  policy.cites_entry = policy.rule.source == "entry";
  if (policy.cites_entry) policy.rule.source = "the profile's map";
  for (const Node& answer : pass.items()) policy.pass |= {read_answer(answer)};
  // A profile that says what passes does not inherit what its parent only warned of.
  if (node["warn"].file != pass.file && node["warn"].file != node.file) return policy;
  for (const Node& answer : node["warn"].items()) policy.warn |= {read_answer(answer)};
  return policy;
}

void ProfileReader::read_functions() {
  const Node& answers = root_["answers"];
  for (const Node& node : answers.members()) {
    profile_.policies[static_cast<std::size_t>(node.named<Situation>(node.key))] = read_policy(node);
  }
  for (const std::string_view situation : kNames<Situation>) static_cast<void>(answers.required(situation));
  for (std::size_t code = 0; code < profile_.functions.size(); ++code) {
    FunctionSpec& spec = profile_.functions[code];
    spec.name = fmt::format("function-{:02x}", code);
    spec.is_unassigned = true;
    spec.rule = profile_.policy(Situation::kUnknownFormat).rule;
  }
  for (const Node& node : root_["functions"].members()) read_function(node);
  read_support(root_["may_support"], Truth::kMaybe);
  read_support(root_["supports"], Truth::kYes);
  if (!root_["supports"] && !root_["may_support"]) {
    root_.reject("the profile names no functions: add 'supports', or 'extends: generic' to find them by reading");
  }
  read_server_id(root_["server_id"]);
  read_identification(root_["identification"]);
}

void ProfileReader::read_function(const Node& node) {
  node.allow_keys(
      {"code", "limit", "write_limit", "writes_first", "broadcast", "answers", "sub_functions", "rule", "source"});
  if (!node["code"]) {
    std::vector<std::string> names;
    for (const Node& other : root_["functions"].members()) {
      if (other["code"]) names.push_back(other.key);
    }
    node.reject(unknown_name_message("function", node.key, names) + " (a function of your own needs a 'code')");
  }
  const auto function = static_cast<Function>(node["code"].integer(1, kExceptionBit - 1));
  const FunctionFacts& facts = facts_of(function);
  FunctionSpec& spec = profile_.spec(function);
  spec.name = node.key;
  spec.is_unassigned = false;
  spec.rule = read_rule(node);
  spec.limit = static_cast<std::uint16_t>(node["limit"].integer_or(facts.max_quantity, 1, facts.max_quantity));
  spec.write_limit =
      static_cast<std::uint16_t>(node["write_limit"].integer_or(kMaxReadWriteWrites, 1, kMaxReadWriteWrites));
  spec.writes_first = node["writes_first"].flag(true);
  spec.broadcast = node["broadcast"].choice_or(BroadcastUse::kIgnored);
  for (const Node& answer : node["answers"].members()) {
    spec.policies[answer.named<Situation>(answer.key)] = read_policy(answer);
  }
  for (const Node& item : node["sub_functions"].members()) {
    if (facts.layout != Layout::kOpaque && facts.layout != Layout::kSubFunction) {
      item.reject("this standard function has no sub-functions");
    }
    SubFunction sub = read_sub_function(item);
    if (const SubFunction* twin = spec.sub_function(sub.code)) {
      item.reject(fmt::format("'{}' has the same code as '{}'; remove that one with null", sub.name, twin->name));
    }
    sub.supported = truth_of(function != Function::kDiagnostics);
    spec.sub_functions.push_back(std::move(sub));
  }
}

SubFunction ProfileReader::read_sub_function(const Node& node) const {
  node.allow_keys(
      {"code", "action", "level", "shows", "data", "effects", "keeps", "may_take_one_more", "words", "rule", "source"});
  SubFunction sub{.code = node.required("code").word(),
                  .name = node.key,
                  .rule = read_rule(node),
                  .action = node["action"].choice_or(Action::kCommand),
                  .level = node["level"].choice_or(Level::kIrreversible),
                  .effects = read_effects(node["effects"])};
  if (sub.action == Action::kShow) sub.shows = read_cell(node.required("shows"));
  if (node["data"]) sub.data = read_value_range(node["data"]);
  for (const Node& kept : node["keeps"].items()) sub.keeps.push_back(read_cell(kept));
  sub.may_take_one_more = node["may_take_one_more"].flag();
  for (const Node& word : node["words"].members()) {
    const std::int64_t number = parse_integer(word.key).value_or(-1);
    if (sub.action != Action::kStatistics || number < 0 || std::cmp_greater_equal(number, kStatisticsBytes / 2)) {
      word.reject(fmt::format("'words' is for the action statistics, whose words are numbered 0 to {}",
                              kStatisticsBytes / 2 - 1));
    }
    if (word.ranges().empty()) word.reject("list the values that the word may have");
    for (const AddressRange values : word.ranges())
      sub.words[static_cast<std::size_t>(number)].push_back({values.first().value, values.last().value});
  }
  return sub;
}

void ProfileReader::read_support(const Node& node, Truth supported) {
  node.allow_keys({"functions", "diagnostics", "source"});
  for (const AddressRange codes : node["functions"].ranges()) {
    if (codes.first().value == 0 || codes.last().value >= kExceptionBit) {
      node["functions"].reject("function codes run from 1 to 127");
    }
    for (const Address code : codes) profile_.functions[code.value].supported = supported;
  }
  std::vector<SubFunction>& known = profile_.spec(Function::kDiagnostics).sub_functions;
  for (const AddressRange codes : node["diagnostics"].ranges()) {
    for (const Address code : codes) {
      const auto sub =
          std::find_if(known.begin(), known.end(), [&](const auto& one) { return one.code == code.value; });
      if (sub == known.end()) {
        node["diagnostics"].reject(fmt::format("diagnostic {} is not described under 'sub_functions'", code.value));
      }
      sub->supported = supported;
    }
  }
}

void ProfileReader::read_server_id(const Node& node) {
  constexpr int kMostBytes = kMaxPdu - 2;
  node.allow_keys({"layouts", "example", "source"});
  for (const Node& layout : node["layouts"].items()) {
    layout.allow_keys({"length", "bytes"});
    std::vector<ServerIdByte>& bytes = profile_.server_id.layouts.emplace_back();
    for (const Node& byte : layout["bytes"].items()) bytes.push_back(read_id_byte(byte));
    const int length = layout.required("length").integer(static_cast<int>(bytes.size()), kMostBytes);
    bytes.resize(static_cast<std::size_t>(length), {std::bitset<256>{}.set()});
  }
  // An inherited example need not fit layouts that came later.
  if (node["example"] && (!node["layouts"] || node["layouts"].file == node["example"].file)) {
    profile_.server_id.example = node["example"].hex();
    if (profile_.server_id.example.size() > kMostBytes) node["example"].reject("the example does not fit a reply");
  }
}

void ProfileReader::read_identification(const Node& node) {
  constexpr std::size_t kLongestObject = 244;
  node.allow_keys({"stated", "conformity", "last_code", "objects", "source"});
  IdentificationSpec& spec = profile_.identification;
  spec.is_stated = node["stated"].flag();
  spec.conformity = static_cast<std::uint8_t>(node["conformity"].integer_or(kSingleAccessBit + 1, 1, 0xFF));
  spec.last_code = static_cast<std::uint8_t>(node["last_code"].integer_or(kSingleObjectCode, 1, kSingleObjectCode));
  for (const Node& item : node["objects"].items()) {
    item.allow_keys({"id", "text", "example", "times"});
    IdObjectSpec object{.id = item.required("id").byte(), .is_exact = static_cast<bool>(item["text"])};
    const std::string& piece = item.required(object.is_exact ? "text" : "example").text();
    for (int left = item["times"].integer_or(1, 1, kLongestObject); left > 0; --left) object.text += piece;
    if (object.text.size() > kLongestObject) item.reject(fmt::format("an object has at most {} bytes", kLongestObject));
    if (!spec.objects.empty() && spec.objects.back().id >= object.id) item.reject("list the objects in order of id");
    spec.objects.push_back(std::move(object));
  }
  if (!spec.objects.empty()) return;
  for (std::uint8_t id = 0; id <= kLastBasicObject; ++id) spec.objects.push_back({id, "unstated"});
}

}  // namespace mbconform
