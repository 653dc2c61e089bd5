#include "reports/json.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "reports/digest.h"
#include "reports/text.h"

namespace mbconform {
namespace {

using Json = nlohmann::ordered_json;

Json summary_json(const Summary& summary) {
  Json counts;
  for (const std::string_view name : kNames<Verdict>) {
    counts[std::string{name}] = summary.count(from_name<Verdict>(name).value_or(Verdict::kPass));
  }
  return counts;
}

Json texts_json(const std::vector<std::string>& texts) {
  Json list = Json::array();
  for (const std::string& text : texts) list.push_back(printable(text));
  return list;
}

Json latencies_json(std::span<const double> shares, std::span<const Duration> latencies) {
  Json object;
  for (std::size_t index = 0; index < shares.size(); ++index)
    object[fmt::format("p{:g}", 100 * shares[index])] = to_milliseconds(latencies[index]);
  return object;
}

Json soak_json(const SoakFigures& soak) {
  return {{"requests", soak.requests},
          {"wrong", soak.wrong},
          {"damaged", soak.damaged},
          {"unanswered", soak.unanswered},
          {"latency_ms", latencies_json(SoakFigures::kShares, soak.latencies)}};
}

Json map_json(const std::vector<MapSpan>& map) {
  Json spans = Json::array();
  for (const MapSpan& span : map) {
    spans.push_back({{"table", name_of(span.table)},
                     {"first", span.range.first().value},
                     {"last", span.range.last().value},
                     {"coverage", name_of(span.coverage)}});
  }
  return spans;
}

Json times_json(const std::vector<ResponseTimes>& times) {
  Json rows = Json::array();
  for (const ResponseTimes& row : times) {
    rows.push_back({{"function", printable(row.function)},
                    {"count", row.count},
                    {"latency_ms", latencies_json(ResponseTimes::kShares, row.latencies)}});
  }
  return rows;
}

Json run_json(const RunRecord& run) {
  Json deviations = Json::array();
  for (const Rule& rule : run.deviations) {
    deviations.push_back({{"rule", printable(rule.text)}, {"source", printable(rule.source)}});
  }
  return {{"profile", printable(run.profile)},
          {"title", printable(run.title)},
          {"profile_hash", printable(run.profile_hash)},
          {"version", printable(run.version)},
          {"checks_revision", run.checks_revision},
          {"purpose", name_of(run.purpose)},
          {"self_test", run.is_self_test},
          {"started", printable(run.started)},
          {"labels", texts_json(run.labels)},
          {"identity", texts_json(run.identity)},
          {"shard", {run.shard.number, run.shard.count}},
          {"filter", printable(run.filter)},
          {"target", printable(run.target)},
          {"line",
           {{"unit", run.unit.value},
            {"baud", run.line.baud},
            {"parity", name_of(run.line.parity)},
            {"stop_bits", run.line.stop_bits},
            {"mode", name_of(run.line.mode)}}},
          {"allow", name_of(run.level)},
          {"seed", run.seed},
          {"command", printable(run.command)},
          {"summary", summary_json(Summary{run})},
          {"stopped_because", printable(run.stopped_because)},
          {"notes", texts_json(run.notes)},
          {"left_changed", texts_json(run.left_changed)},
          {"deviations", deviations},
          {"exchange_count", run.exchange_count},
          {"line_ms", to_milliseconds(run.line_time)},
          {"waiting_ms", to_milliseconds(run.waiting_time)},
          {"writes", run.writes.frames},
          {"most_writes_to_one_cell", run.writes.most_to_one_cell},
          {"journal", printable(run.journal)},
          {"soak", run.soak ? soak_json(*run.soak) : Json{}},
          {"reply_limit_ms", to_milliseconds(run.reply_limit)},
          {"limit_is_stated", run.limit_is_stated},
          {"response_times", times_json(run.response_times)},
          {"map", map_json(run.map)},
          {"output", printable_lines(run.target_output)}};
}

Json result_json(const RunRecord& run, std::size_t run_index, const CheckResult& result) {
  Json exchanges = Json::array();
  for (const ExchangeRecord& exchange : result.exchanges) {
    exchanges.push_back({{"sent", hex_text(exchange.sent)},
                         {"received", hex_text(exchange.received)},
                         {"expected", printable(exchange.expected)},
                         {"sent_meaning", printable(exchange.sent_meaning)},
                         {"received_meaning", printable(exchange.received_meaning)},
                         {"latency_ms", exchange.latency ? Json(to_milliseconds(*exchange.latency)) : Json{}},
                         {"wrong_bytes", {exchange.wrong.first, exchange.wrong.end}}});
  }
  Json functions = Json::array();
  for (const Function function : result.functions) functions.push_back(code_of(function));
  const bool has_a_cause =
      result.verdict == Verdict::kFail || result.verdict == Verdict::kWaived || result.verdict == Verdict::kWarn;
  return {{"id", printable(result.id)},
          {"profile", printable(run.profile)},
          {"run", run_index},
          {"verdict", name_of(result.verdict)},
          {"found", result.found ? Json(name_of(*result.found)) : Json{}},
          {"rule", printable(result.rule.text)},
          {"source", printable(result.rule.source)},
          {"message", printable(result.message)},
          {"symptom", printable(result.symptom)},
          {"cause", has_a_cause ? Json(printable(result.cause_id())) : Json{}},
          {"gravity", has_a_cause ? Json(name_of(result.gravity)) : Json{}},
          {"functions", functions},
          {"stopped_by", printable(result.stopped_by)},
          {"needs_options", printable(result.needs_options)},
          {"missing_function", result.missing_function ? Json(code_of(*result.missing_function)) : Json{}},
          {"rerun", printable(result.rerun)},
          {"line_ms", to_milliseconds(result.line_time)},
          {"vector_file", printable(result.vector_file)},
          {"exchanges", exchanges}};
}

}  // namespace

std::string json_report(Runs runs, std::string_view version) {
  const Summary summary{runs};
  Json report{{"schema", kResultSchema},
              {"version", version},
              {"verdict", headline(runs)},
              {"complete", summary.is_complete()},
              {"summary", summary_json(summary)},
              {"causes", summary.causes()},
              {"runs", Json::array()},
              {"results", Json::array()}};
  std::optional<FrameCounts> frames;
  for (const RunRecord& run : runs) {
    report["runs"].push_back(run_json(run));
    for (const CheckResult& result : run.results)
      report["results"].push_back(result_json(run, report["runs"].size() - 1, result));
    if (run.frames) {
      frames = {frames.value_or(FrameCounts{}).valid + run.frames->valid,
                frames.value_or(FrameCounts{}).damaged + run.frames->damaged};
    }
  }
  if (frames) report["frames"] = {{"valid", frames->valid}, {"damaged", frames->damaged}};
  return report.dump(1) + '\n';
}

}  // namespace mbconform
