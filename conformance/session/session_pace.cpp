// How long the device is given, and how the run allows for one that needs more.

#include <fmt/core.h>

#include "conformance/session/session.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr Duration kGentlePause = 400ms;

}  // namespace

Duration Session::extended_timeout() const {
  const Duration usual =
      std::max<Duration>(1s, std::max(silence_time(), profile.line.reply_limit.value_or(0s)) * 8 / 5);
  return std::max(is_gentle ? 3 * usual : usual, late_replies_.longest() * 5 / 4);
}

void Session::allow_for_settling(Duration time) {
  if (time <= settle_time_) return;
  settle_time_ = time * 5 / 4;
  std::erase_if(notes, [](const std::string& note) { return note.starts_with("a write took"); });
  notes.push_back(fmt::format("a write took up to {} to show, so reads wait {} after a write (--settle)",
                              duration_text(time), duration_text(settle_time_)));
}

void Session::pace(Bytes request) {
  if (!written_at_) return;
  const bool only_reads = !request.empty() && facts_of(Function{request[0]}).only_reads;
  const Instant ready =
      *written_at_ + std::max({pause_after_writes_, is_gentle ? kGentlePause : 0s, only_reads ? settle_time_ : 0s});
  if (link.now() < ready) wait(ready - link.now());
}

Duration Session::silence_time() const { return std::max(timeout_, slowest_of_all_ * 5 / 4); }

Duration Session::short_silence() const {
  return is_thorough() ? silence_time() : std::min<Duration>(silence_time(), 2 * slowest_of_all_ + 100ms);
}

void Session::allow_for(Duration latency) {
  if (latency <= timeout_) return;
  timeout_is_a_limit_ = false;
  std::erase_if(notes, [](const std::string& note) { return note.starts_with("a reply took"); });
  timeout_ = latency * 3 / 2;
  notes.push_back(fmt::format("a reply took {}, longer than the timeout, so the timeout became {}",
                              duration_text(latency), duration_text(timeout_)));
}

bool Session::is_deaf_after(Bytes write) {
  if (write.empty() || link.has_virtual_time() || pause_after_writes_ > 0s || !allows(unit_, write)) return false;
  if (peek(unit_, write, true).kind != Reception::Kind::kFrame ||
      peek(unit_, probe, true).kind != Reception::Kind::kSilence)
    return false;
  pause_after_writes_ = kGentlePause;
  notes.push_back(fmt::format("the device loses the request after a write, so the run leaves {} there",
                              duration_text(kGentlePause)));
  return true;
}

}  // namespace mbconform
