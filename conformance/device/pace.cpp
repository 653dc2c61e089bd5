#include "conformance/device/pace.h"

#include <fmt/format.h>

#include "reports/text.h"

namespace mbconform {
namespace {

// Counts up to two losses in six probes. A line that loses a reply only now and then seldom loses two of so few.
int losses_at(Master& master, Duration pause) {
  constexpr int kProbes = 6;
  master.timing.set_pause(pause);
  int losses = 0;
  for (int probe = 0; probe < kProbes && losses < 2; ++probe) {
    if (master.transport.send(master.model.probe, Expecting::kReply).is_silence()) ++losses;
  }
  return losses;
}

}  // namespace

void measure_latency(Master& master) {
  const Instant give_up = master.link.now() + 20s;
  while (!master.transport.listen(2 * master.timing.timeout()).is_silence() && master.link.now() < give_up) {
  }
  const PhaseScope slowly{master.phase, Phase::kSlowRetry};
  const Reception reception = master.transport.send(master.model.probe, Expecting::kReply);

  if (reception.has_pdu() && !master.model.profile.line.reply_limit) master.timing.allow_for_latency(reception.latency);
}

void find_connect_delay(Master& master) {
  constexpr Duration kLongestDelay = 10s;
  if (!Connection::is_a_connection(master.link, master.line.mode)) return;
  Connection& connection = master.transport.connection();
  const auto is_answered = [&](std::optional<Duration> timeout) {
    return master.transport.send(master.model.probe, Expecting::kReply, timeout).has_pdu();
  };
  connection.renew();
  if (is_answered(std::nullopt)) return;
  // On one more connection, the probe is repeated until it is answered.
  connection.renew();
  for (const Instant start = master.link.now(); master.link.now() - start < kLongestDelay; connection.keep()) {
    const Duration waited = master.link.now() - start;
    if (!is_answered(std::min<Duration>(master.timing.timeout(), 250ms))) continue;
    if (waited > master.timing.connect_delay()) master.timing.allow_for_connect_delay(waited);
    return;
  }
}

void find_pause(Master& master) {
  const Duration given = master.timing.pause();
  if (losses_at(master, given) < 2) return;
  for (const Duration pause : {20ms, 60ms, 150ms, 400ms, 1200ms}) {
    if (pause <= given || losses_at(master, pause) > 0) continue;
    // It counts only if the losses come back without it.
    if (losses_at(master, given) < 2) break;
    master.timing.set_pause(pause * 5 / 4);
    master.notes.add(fmt::format(
        "the device loses requests that come soon after a reply, so the run waits {} after each reply (--pause)",
        duration_text(master.timing.pause())));
    return;
  }
  master.timing.set_pause(given);
}

}  // namespace mbconform
