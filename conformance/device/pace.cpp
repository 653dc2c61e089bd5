#include "conformance/device/pace.h"

#include <fmt/core.h>

#include "reports/text.h"

namespace mbconform {
namespace {

// A line that loses a reply now and then hardly loses two of so few.
int losses_at(Session& session, Duration pause) {
  constexpr int kProbes = 6;
  session.wire.pause = pause;
  int losses = 0;
  for (int probe = 0; probe < kProbes && losses < 2; ++probe) {
    if (session.peek(session.unit(), session.probe, true).kind == Reception::Kind::kSilence) ++losses;
  }
  return losses;
}

}  // namespace

void measure_latency(Session& session) {
  const Instant give_up = session.now() + 20s;
  while (session.wire.listen(2 * session.timeout()).kind != Reception::Kind::kSilence && session.now() < give_up) {
  }
  session.is_gentle = true;
  const Reception reception = session.peek(session.unit(), session.probe, true);
  session.is_gentle = false;
  if (reception.kind == Reception::Kind::kFrame && !session.profile.line.reply_limit)
    session.allow_for(reception.latency);
}

void find_pause(Session& session) {
  const Duration given = session.wire.pause;
  if (losses_at(session, given) < 2) return;
  for (const Duration pause : {20ms, 60ms, 150ms, 400ms, 1200ms}) {
    if (pause <= given || losses_at(session, pause) > 0) continue;
    // It counts only if the losses come back without it.
    if (losses_at(session, given) < 2) break;
    session.wire.pause = pause * 5 / 4;
    session.notes.push_back(fmt::format(
        "the device loses requests that follow its replies closely, so the run leaves {} between them (--pause)",
        duration_text(session.wire.pause)));
    return;
  }
  session.wire.pause = given;
}

}  // namespace mbconform
