#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <utility>

#include "core/base/hex.h"
#include "reports/json.h"

namespace mbconform {
namespace {

constexpr int kDeepestJson = 32;

// A part of the document that knows its place. A key that is missing or null reads as the fallback.
class Part {
 public:
  Part(const nlohmann::json& value, std::string place) : value_{&value}, place_{std::move(place)} {}

  explicit operator bool() const { return !value_->is_null(); }
  [[noreturn]] void reject(std::string_view wanted) const {
    throw BadResults{
        fmt::format("not a result file of mbconform: {} should be {}", place_.empty() ? "it" : place_, wanted)};
  }

  Part operator[](const std::string& key) const {
    static const nlohmann::json kNull;
    if (*this && !value_->is_object()) reject("an object");
    const auto found = value_->find(key);
    return {found != value_->end() ? *found : kNull, place_.empty() ? key : place_ + '.' + key};
  }
  [[nodiscard]] Part required(const std::string& key) const {
    Part part = (*this)[key];
    if (!part) part.reject("there");
    return part;
  }
  [[nodiscard]] std::vector<Part> items() const {
    if (*this && !value_->is_array()) reject("a list");
    std::vector<Part> parts;
    for (const nlohmann::json& item : *value_) parts.emplace_back(item, fmt::format("{}[{}]", place_, parts.size()));
    return parts;
  }

  [[nodiscard]] std::string text() const {
    if (*this && !value_->is_string()) reject("text");
    return *this ? value_->get<std::string>() : "";
  }
  [[nodiscard]] std::vector<std::string> texts() const {
    std::vector<std::string> all;
    for (const Part& item : items()) all.push_back(item.text());
    return all;
  }
  [[nodiscard]] bool flag() const {
    if (*this && !value_->is_boolean()) reject("true or false");
    return *this && value_->get<bool>();
  }
  template <class Number = std::size_t>
  [[nodiscard]] Number count(Number fallback = 0) const {
    if (!*this) return fallback;
    if (!value_->is_number_unsigned() || !std::in_range<Number>(value_->get<std::uint64_t>()))
      reject("a whole number in range");
    return value_->get<Number>();
  }
  [[nodiscard]] std::pair<std::size_t, std::size_t> pair(std::size_t fallback) const {
    const std::vector<Part> both = items();
    if (*this && both.size() != 2) reject("two numbers");
    return *this ? std::pair{both[0].count(), both[1].count()} : std::pair{fallback, fallback};
  }
  [[nodiscard]] Duration milliseconds() const {
    // Virtual time can pass a century.
    constexpr double kMost = 7e12;
    if (*this && (!value_->is_number() || *value_ < 0 || *value_ > kMost)) reject("a time in milliseconds");
    return *this ? std::chrono::round<Duration>(value_->get<double>() * 1.0ms) : 0s;
  }
  template <class Enum>
  [[nodiscard]] Enum choice(Enum fallback) const {
    const auto value = *this ? from_name<Enum>(text()) : fallback;
    if (!value) reject(fmt::format("a word such as '{}'", name_of(fallback)));
    return *value;
  }
  [[nodiscard]] RecordedBytes bytes() const {
    const std::string digits = text();
    RecordedBytes all;
    for (std::size_t at = 0; at < digits.size(); at += 3) {
      const std::string pair = digits.substr(at, 3);
      const ByteString byte = from_hex(pair).value_or(ByteString{});
      if (byte.size() != 1 && !pair.starts_with("**")) reject("bytes in hex");
      all.push_back(byte.empty() ? std::nullopt : std::optional{byte[0]});
    }
    return all;
  }

 private:
  const nlohmann::json* value_;
  std::string place_;
};

void refuse_deep_nesting(std::string_view text) {
  int depth = 0;
  bool is_in_text = false;
  for (std::size_t at = 0; at < text.size(); at += text[at] == '\\' ? 2U : 1U) {
    is_in_text = is_in_text != (text[at] == '"');
    if (!is_in_text && (text[at] == '[' || text[at] == '{') && ++depth > kDeepestJson)
      throw BadResults{fmt::format("nested more than {} deep", kDeepestJson)};
    if (!is_in_text && (text[at] == ']' || text[at] == '}')) --depth;
  }
}

nlohmann::json parse_json(std::string_view text) {
  refuse_deep_nesting(text);
  if (text.find_first_not_of(" \t\r\n") == std::string_view::npos) throw BadResults{"the file is empty"};
  try {
    return nlohmann::json::parse(text);
  } catch (const nlohmann::json::parse_error& error) {
    if (error.byte > text.size()) throw BadResults{"the file is cut short: its JSON does not end"};
    const std::string_view before = text.substr(0, error.byte);
    throw BadResults{fmt::format("not valid JSON, at line {}", 1 + std::count(before.begin(), before.end(), '\n'))};
  } catch (const nlohmann::json::exception&) {
    throw BadResults{"not valid JSON: a number is out of range"};
  }
}

void read_latencies(const Part& part, std::span<const double> shares, std::span<Duration> latencies) {
  for (std::size_t index = 0; index < shares.size(); ++index)
    latencies[index] = part[fmt::format("p{:g}", 100 * shares[index])].milliseconds();
}

void read_figures(const Part& part, RunRecord& run) {
  run.exchange_count = part["exchange_count"].count();
  run.line_time = part["line_ms"].milliseconds();
  run.waiting_time = part["waiting_ms"].milliseconds();
  run.writes = {part["writes"].count(), part["most_writes_to_one_cell"].count()};
  if (const Part soak = part["soak"]) {
    run.soak = SoakFigures{soak["requests"].count(), soak["wrong"].count(), soak["damaged"].count(),
                           soak["unanswered"].count()};
    read_latencies(soak["latency_ms"], SoakFigures::kShares, run.soak->latencies);
  }
  run.reply_limit = part["reply_limit_ms"].milliseconds();
  run.limit_is_stated = part["limit_is_stated"].flag();
  for (const Part& row : part["response_times"].items()) {
    run.response_times.push_back({row["function"].text(), row["count"].count()});
    read_latencies(row["latency_ms"], ResponseTimes::kShares, run.response_times.back().latencies);
  }
  for (const Part& span : part["map"].items()) {
    run.map.push_back({span["table"].choice(Table::kHolding),
                       {Address{span["first"].count<std::uint16_t>()}, Address{span["last"].count<std::uint16_t>()}},
                       span["coverage"].choice(Coverage::kUntested)});
  }
}

RunRecord read_run(const Part& part) {
  const Part line = part["line"];
  RunRecord run{.profile = part["profile"].text(),
                .title = part["title"].text(),
                .target = part["target"].text(),
                .line = {line["baud"].count<std::uint32_t>(19200), line["parity"].choice(Parity::kEven),
                         line["stop_bits"].count(1), line["mode"].choice(Mode::kRtu)},
                .unit = Unit{line["unit"].count<std::uint8_t>(1)},
                .level = part["allow"].choice(Level::kRead),
                .seed = part["seed"].count(),
                .command = part["command"].text(),
                .stopped_because = part["stopped_because"].text(),
                .notes = part["notes"].texts(),
                .left_changed = part["left_changed"].texts(),
                .journal = part["journal"].text(),
                .purpose = part["purpose"].choice(Purpose::kTest),
                .version = part["version"].text(),
                .checks_revision = part["checks_revision"].count(1),
                .profile_hash = part["profile_hash"].text(),
                .started = part["started"].text(),
                .labels = part["labels"].texts(),
                .identity = part["identity"].texts(),
                .filter = part["filter"].text()};
  // Release 0.1.0 wrote no such key, and said it only in the name of the target.
  run.is_self_test = part["self_test"] ? part["self_test"].flag() : run.target.starts_with("reference slave");
  if (run.line.baud == 0) line["baud"].reject("a speed");
  std::tie(run.shard.number, run.shard.count) = part["shard"].pair(1);
  if (run.shard.number < 1 || run.shard.number > run.shard.count || run.shard.count > Shard::kMost)
    part["shard"].reject("[I, N]");
  for (const Part& rule : part["deviations"].items())
    run.deviations.push_back({rule["rule"].text(), rule["source"].text()});
  for (const std::string& output : part["output"].texts()) run.target_output += output + '\n';
  read_figures(part, run);
  return run;
}

CheckResult read_result(const Part& part) {
  CheckResult result{.id = part.required("id").text(),
                     .verdict = part.required("verdict").choice(Verdict::kPass),
                     .rule = {part["rule"].text(), part["source"].text()},
                     .message = part["message"].text(),
                     .line_time = part["line_ms"].milliseconds(),
                     .vector_file = part["vector_file"].text(),
                     .rerun = part["rerun"].text(),
                     .symptom = part["symptom"].text(),
                     .stopped_by = part["stopped_by"].text(),
                     .cause = part["cause"].text(),
                     .gravity = part["gravity"].choice(Gravity::kWrongData),
                     .needs_options = part["needs_options"].text()};
  if (const Part missing = part["missing_function"]) result.missing_function = Function{missing.count<std::uint8_t>()};
  for (const Part& function : part["functions"].items())
    result.functions.insert(Function{function.count<std::uint8_t>()});
  if (part["found"]) result.found = part["found"].choice(Verdict::kPass);
  for (const Part& exchange : part["exchanges"].items()) {
    const auto [first, end] = exchange["wrong_bytes"].pair(0);
    result.exchanges.push_back(
        {exchange["sent"].bytes(),
         exchange["sent_meaning"].text(),
         exchange["expected"].text(),
         exchange["received"].bytes(),
         exchange["received_meaning"].text(),
         exchange["latency_ms"] ? std::optional{exchange["latency_ms"].milliseconds()} : std::nullopt,
         {first, end}});
  }
  return result;
}

}  // namespace

std::vector<RunRecord> read_json_report(std::string_view text) {
  const nlohmann::json document = parse_json(text);
  const Part root{document, ""};
  if (const std::size_t schema = root.required("schema").count(); schema != kResultSchema) {
    throw BadResults{fmt::format("schema {} is {} this mbconform, which reads schema {}", schema,
                                 schema > kResultSchema ? "newer than" : "unknown to", kResultSchema)};
  }
  std::vector<RunRecord> runs;
  for (const Part& run : root["runs"].items()) runs.push_back(read_run(run));
  if (runs.empty()) runs.emplace_back();
  for (const Part& result : root.required("results").items()) {
    const auto is_its_own = [profile = result["profile"].text()](const RunRecord& run) {
      return profile.empty() || run.profile == profile;
    };
    const std::size_t index = result["run"].count(
        static_cast<std::size_t>(std::find_if(runs.begin(), runs.end(), is_its_own) - runs.begin()));
    if (index >= runs.size()) result.reject("of one of the runs");
    runs[index].results.push_back(read_result(result));
  }
  if (!root.required("complete").flag() && Summary{runs}.is_complete())
    runs.back().stopped_because = "the file says so";
  if (const Part frames = root["frames"]) runs.front().frames = {frames["valid"].count(), frames["damaged"].count()};
  return runs;
}

}  // namespace mbconform
