#include "conformance/session/master.h"

namespace mbconform {
namespace {

// Time costs nothing on a virtual line, so a disposable target on one is always swept whole.
TimingOptions timing_for(const Link& link, const MasterOptions& options) {
  TimingOptions timing = options.timing;
  timing.is_thorough = timing.is_thorough || (options.allowed == kUnrestricted && link.has_virtual_time());
  return timing;
}

}  // namespace

Master::Master(Profile profile, Link& device_link, const MasterOptions& options)
    : link{device_link},
      line{options.transport.line},
      model{std::move(profile), options.credentials},
      guard{model.profile,
            ledger,
            {options.allowed, line.mode, options.write_budget, [this] { return phase.is(Phase::kTeardown); },
             options.avoided}},
      timing{model.profile.line, timing_for(link, options), phase, notes},
      transport{link,
                options.transport,
                model,
                guard,
                timing,
                phase,
                notes,
                background,
                [this](const Crash& crash, Bytes request) { session.report_crash(crash, request); }},
      recovery{link, options.transport, model, transport, timing, guard, ledger} {
  timing.allow_for_batches(line.timing().character * link.largest_batch());
  model.reset_belief(options.transport.unit);
}

void require_serial_line(LineSettings line) {
  if (line.mode == Mode::kTcp) throw CheckSkipped{"the rule is about a serial line"};
}

}  // namespace mbconform
