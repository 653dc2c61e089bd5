#include "conformance/session/recovery.h"

namespace mbconform {
namespace {

constexpr int kLeastProbes = 3;
constexpr Duration kLongestBoot = 5s;
constexpr Duration kRecoveryTime = 5s;

}  // namespace

bool Recovery::await_device(Duration timeout) {
  const Instant give_up = link_.now() + timeout;
  bool has_answered = false;
  // A late reply to an earlier request may come first, so a reply to the probe itself is worth a few more tries.
  for (int tries = 0; tries < kLeastProbes || (!has_answered && link_.now() < give_up); ++tries) {
    const Reception reception = transport_.send(model_.probe, Expecting::kReply);
    has_answered = has_answered || !reception.is_silence();
    if (!reception.answers(model_.probe)) continue;
    if ((tries == 0 && !transport_.may_get_late_replies()) || await_silence(reception.latency)) return true;
  }
  return has_answered;
}

// Replies to earlier requests may still be on their way.
bool Recovery::await_silence(Duration latency) {
  const Duration quiet = std::min<Duration>(timing_.timeout(), 2 * latency + 100ms);
  const Instant end = link_.now() + 5 * timing_.timeout();
  while (link_.now() < end) {
    if (transport_.listen(quiet).is_silence()) return true;
  }
  return false;
}

bool Recovery::find_device_again() {
  whereabouts_.clear();
  // What a server has made of a bad frame may last as long as the connection. One that is still listened on has
  // answered the probe since.
  if (mode_ == Mode::kTcp && !transport_.open_silences().is_open_on_this_connection()) transport_.connection().renew();
  if (await_device(kRecoveryTime)) return true;
  transport_.send_bytes(
      transport_.frame(model_.padded_probe(kMaxRtuFrame - 1), "a long read, to end an unfinished frame"));
  // A serial device server may have lost the line, and only a new connection makes it look again.
  transport_.connection().renew();
  if (await_device(0s)) return true;
  if (const std::string where = link_.where_it_is_stuck(); !where.empty())
    whereabouts_ = ". It no longer reads its UART, and waits" + where;
  return false;
}

void Recovery::start_afresh() {
  // It is no habit of the server's that a restart closes the connection.
  if (link_.closing()) transport_.connection().renew();
  model_.reset_belief(home_);
  forget_changes();
}

void Recovery::forget_changes() {
  ledger_.clear();
  transport_.reset();
}

bool Recovery::power_cycle() {
  if (!guard_.is_disposable() || !link_.power_cycle()) return false;
  start_afresh();
  await_device(std::max(kLongestBoot, link_.boot_time()));
  note_restart();
  return true;
}

void Recovery::restart_after_crash() {
  link_.power_cycle();
  start_afresh();
  if (link_.has_virtual_time()) {
    transport_.listen(kLongestBoot);
  } else if (!model_.probe.empty()) {
    await_device(link_.boot_time());
  }
  note_restart();
}

void Recovery::note_restart() {
  transport_.history().note_restart();
  guard_.forget_strays();
}

bool Recovery::is_deaf_after(Bytes write) {
  if (timing_.pauses_after_writes() || !transport_.allows(write)) return false;
  if (!transport_.send(write, Expecting::kReply).has_pdu() ||
      !transport_.send(model_.probe, Expecting::kReply).is_silence())
    return false;
  timing_.pause_after_writes();
  return true;
}

}  // namespace mbconform
