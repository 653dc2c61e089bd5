#include "reports/json.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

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

Json soak_json(const SoakFigures& soak) {
  Json latencies;
  for (std::size_t index = 0; index < SoakFigures::kShares.size(); ++index) {
    latencies[fmt::format("p{:g}", 100 * SoakFigures::kShares[index])] = to_milliseconds(soak.latencies[index]);
  }
  return {{"requests", soak.requests},
          {"wrong", soak.wrong},
          {"damaged", soak.damaged},
          {"unanswered", soak.unanswered},
          {"latency_ms", latencies}};
}

Json run_json(const RunRecord& run) {
  Json deviations = Json::array();
  for (const Rule& rule : run.deviations) {
    deviations.push_back({{"rule", printable(rule.text)}, {"source", printable(rule.source)}});
  }
  return {{"profile", printable(run.profile)},
          {"title", printable(run.title)},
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
          {"writes", run.writes.frames},
          {"most_writes_to_one_cell", run.writes.most_to_one_cell},
          {"journal", printable(run.journal)},
          {"soak", run.soak ? soak_json(*run.soak) : Json{}}};
}

Json result_json(const RunRecord& run, const CheckResult& result) {
  Json exchanges = Json::array();
  for (const ExchangeRecord& exchange : result.exchanges) {
    exchanges.push_back({{"sent", hex_text(exchange.sent)},
                         {"received", hex_text(exchange.received)},
                         {"expected", printable(exchange.expected)},
                         {"sent_meaning", printable(exchange.sent_meaning)},
                         {"received_meaning", printable(exchange.received_meaning)},
                         {"latency_ms", exchange.latency ? Json(to_milliseconds(*exchange.latency)) : Json{}}});
  }
  return {{"id", printable(result.id)},
          {"profile", printable(run.profile)},
          {"verdict", name_of(result.verdict)},
          {"rule", printable(result.rule.text)},
          {"source", printable(result.rule.source)},
          {"message", printable(result.message)},
          {"line_ms", to_milliseconds(result.line_time)},
          {"vector_file", printable(result.vector_file)},
          {"exchanges", exchanges}};
}

}  // namespace

std::string json_report(Runs runs, std::string_view version) {
  const Summary summary{runs};
  Json report{{"schema", 1},
              {"version", version},
              {"complete", summary.is_complete()},
              {"summary", summary_json(summary)},
              {"runs", Json::array()},
              {"results", Json::array()}};
  for (const RunRecord& run : runs) {
    report["runs"].push_back(run_json(run));
    for (const CheckResult& result : run.results) report["results"].push_back(result_json(run, result));
  }
  return report.dump(1) + '\n';
}

}  // namespace mbconform
