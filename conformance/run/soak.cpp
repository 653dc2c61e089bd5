#include "conformance/run/soak.h"

#include <fmt/format.h>

#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/stray_bytes.h"
#include "conformance/verdict/soak_tally.h"
#include "core/pdu/build.h"
#include "reports/figures.h"
#include "reports/text.h"

namespace mbconform {
namespace {

// This is kept outside the check, which starts again if the link is lost and opened again.
struct SoakSoFar {
  SoakTally errors;
  std::optional<Instant> end;
  LatencyHistogram latencies;
};

class Soak {
 public:
  Soak(CheckContext& context, SoakFigures& figures, SoakSoFar& so_far)
      : context_{context}, figures_{figures}, so_far_{so_far} {
    for (const Function function : sound_reads()) {
      if (facts_of(function).layout != Layout::kRead) others_.push_back(sample_request(context, function));
      if (facts_of(function).layout != Layout::kRead) continue;
      for (const AddressRange chunk : context.device.cells.chunks(table_of(function))) {
        const Entry& entry = context.profile.entry({table_of(function), chunk.first()});
        if (entry.needs.empty() && entry.item_size == 1) blocks_.emplace_back(table_of(function), chunk);
      }
    }
    for (const Pdu& request : refused_reads(context)) others_.push_back(request);
    others_.push_back(context_.probe);
  }

  void run(Duration time) {
    if (!so_far_.end) so_far_.end = context_.link.now() + time;
    while (context_.link.now() < so_far_.end) {
      if (!exchange(next_request())) break;
    }
    context_.note = summary();
    if (std::optional<Violation> failure = so_far_.errors.failure(context_.link.has_virtual_time(), is_gone_)) {
      failure->finding.message += "; in all, " + context_.note;
      throw CheckFailed{*std::move(failure)};
    }
    if (!so_far_.errors.has_losses()) return expect_no_stray_bytes(context_);
    throw CheckUndecided{fmt::format("{}. Suspect {}, and then the device", context_.note,
                                     suspects_on(context_.link, context_.line.mode))};
  }

 private:
  // A function that is wrong from the start is for a run's checks to explain, and must not stop the soak.
  std::vector<Function> sound_reads() {
    std::vector<Function> functions;
    for (const Function function : read_functions(context_.profile)) {
      const auto failure = failure_of(context_, 0, [&] {
        if (has_function(context_, function)) functions.push_back(function);
      });
      if (!failure) continue;
      context_.notes.add("left out of the soak: " + failure->finding.message);
      context_.model.profile.spec(function).supported = Truth::kNo;
      context_.recovery.find_device_again();
    }
    return functions;
  }

  Pdu next_request() {
    Random& random = context_.random;
    if (blocks_.empty() || random.one_in(4)) return random.pick(others_);
    const auto& [table, block] = random.pick(blocks_);
    const std::size_t count = 1 + random.below(random.one_in(4) ? block.count() : 10);
    return read_request(table, block.slice(random.below(block.count()), count));
  }

  // Returns whether the device is still there.
  bool exchange(Bytes request) {
    std::optional<Violation> failure = failure_of(context_, 1, [&] {
      const Response response = context_.session.ask_once(request);
      if (!response.answer.is_silence()) so_far_.latencies.add(response.latency);
    });
    is_gone_ = failure && so_far_.errors.add(*std::move(failure)) && !context_.recovery.find_device_again();
    ++figures_.requests;
    if (figures_.requests % 64 == 1 || !context_.link.has_virtual_time()) update_percentiles();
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

  CheckContext& context_;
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
          [time, &figures, so_far = std::make_shared<SoakSoFar>(SoakSoFar{SoakTally{figures}})](CheckContext& context) {
            const PhaseScope phase{context.master.phase, Phase::kSequence};
            Soak{context, figures, *so_far}.run(time);
          }};
}

}  // namespace mbconform
