#include "conformance/checks/soak.h"

#include <fmt/core.h>

#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/stray_bytes.h"
#include "core/pdu/build.h"
#include "reports/figures.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// It outlasts a link that is lost and opened again.
struct SoakSoFar {
  std::optional<Instant> end;
  LatencyHistogram latencies;
  std::optional<Violation> wrong;  // The first of each.
  std::optional<Violation> lost;
};

class Soak {
 public:
  Soak(CheckContext& context, SoakFigures& figures, SoakSoFar& so_far)
      : context_{context}, session_{context.session}, figures_{figures}, so_far_{so_far} {
    session_.goes_on_if_superficial = false;
    for (const Function function : sound_reads()) {
      if (facts_of(function).layout != Layout::kRead) others_.push_back(sample_request(context, function));
      if (facts_of(function).layout != Layout::kRead) continue;
      for (const AddressRange chunk : context.device.chunks(table_of(function))) {
        const Entry& entry = context.profile.entry({table_of(function), chunk.first()});
        if (entry.needs.empty() && entry.item_size == 1) blocks_.emplace_back(table_of(function), chunk);
      }
    }
    for (const Pdu& request : refused_reads(context)) others_.push_back(request);
    others_.push_back(session_.probe);
  }

  void run(Duration time) {
    if (!so_far_.end) so_far_.end = session_.now() + time;
    while (session_.now() < so_far_.end) {
      if (!exchange(next_request())) break;
    }
    context_.note = summary();
    if (so_far_.wrong) throw CheckFailed{with_summary(*so_far_.wrong)};
    if (!so_far_.lost) return expect_no_stray_bytes(context_);
    // On a line that cannot lose anything, or when the device is gone, there is no doubt.
    if (session_.link.has_virtual_time() || is_gone_) throw CheckFailed{with_summary(*so_far_.lost)};
    throw CheckUndecided{context_.note + ". Suspect the line, and then the device"};
  }

 private:
  // A function that is wrong from the start is for a run's checks to explain, and must not stop the soak.
  std::vector<Function> sound_reads() {
    std::vector<Function> functions;
    for (const Function function : read_functions(context_.profile)) {
      try {
        if (has_function(context_, function)) functions.push_back(function);
      } catch (const CheckFailed& failure) {
        session_.notes.push_back("left out of the soak: " + failure.violation.finding.message);
        session_.profile.spec(function).supported = Truth::kNo;
        session_.find_device_again();
      }
    }
    return functions;
  }

  Pdu next_request() {
    Random& random = context_.random;
    if (blocks_.empty() || random.one_in(4)) return random.pick(others_);
    const auto& [table, block] = random.pick(blocks_);
    return read_request(
        table, block.slice(random.below(block.count()), 1 + random.below(random.one_in(4) ? block.count() : 10)));
  }

  // Returns whether the device is still there.
  bool exchange(Bytes request) {
    try {
      const Response response = session_.ask_once(request);
      if (!response.answer.is_silence()) so_far_.latencies.add(response.latency);
    } catch (CheckFailed& failure) {
      Violation& violation = failure.violation;
      const std::string& signature = violation.finding.signature;
      const bool is_wrong = violation.attribution == Attribution::kDevice || signature == "late";
      ++(is_wrong ? figures_.wrong : (signature.starts_with("damaged") ? figures_.damaged : figures_.unanswered));
      if (violation.exchanges.empty()) violation.exchanges = session_.evidence.records(1);
      if (auto& first = is_wrong ? so_far_.wrong : so_far_.lost; !first) first = std::move(violation);
      is_gone_ = !is_wrong && !session_.find_device_again();
    }
    ++figures_.requests;
    if (figures_.requests % 64 == 1 || !session_.link.has_virtual_time()) update_percentiles();
    return !is_gone_;
  }

  void update_percentiles() {
    for (std::size_t index = 0; index < SoakFigures::kShares.size(); ++index)
      figures_.latencies[index] = so_far_.latencies.percentile(SoakFigures::kShares[index]);
  }

  std::string summary() {
    update_percentiles();
    return soak_text(figures_);
  }

  [[nodiscard]] Violation with_summary(Violation violation) const {
    violation.finding.message += "; in all, " + context_.note;
    violation.attribution = Attribution::kCounted;
    return violation;
  }

  CheckContext& context_;
  Session& session_;
  SoakFigures& figures_;
  std::vector<Pdu> others_;
  std::vector<std::pair<Table, AddressRange>> blocks_;
  SoakSoFar& so_far_;
  bool is_gone_ = false;
};

}  // namespace

Check soak_check(Duration time, SoakFigures& figures) {
  return {"soak.traffic",
          {"Every sound request to this unit gets one right reply, however long the traffic lasts.",
           "Serial Line V1.02, 2.1 and 2.4.2"},
          [time, &figures, so_far = std::make_shared<SoakSoFar>()](CheckContext& context) {
            Soak{context, figures, *so_far}.run(time);
          }};
}

}  // namespace mbconform
