#include "conformance/image/line_watch.h"

#include <fmt/format.h>

#include "reports/text.h"

namespace mbconform {

void LineWatch::restart(LineSettings line, std::optional<ChipEvent> raised) {
  frame_gap_ = line.timing().frame_gap;
  raised_ = raised;
  has_sent_since_raised_ = is_release_judged_ = false;
  sends_until_.reset();
  note_request({}, false);
}

void LineWatch::note_request(Bytes bytes, bool is_due_a_reply) {
  request_ = copy_of(bytes);
  reply_.clear();
  is_due_a_reply_ = is_due_a_reply;
  of_this_exchange_.clear();
}

void LineWatch::note_reply(Bytes bytes) {
  if (reply_.size() < kMaxAsciiFrame) reply_.insert(reply_.end(), bytes.begin(), bytes.end());
  for (const ChipRule rule : of_this_exchange_) {
    if (auto& fault = faults_[static_cast<std::size_t>(rule)]) fault->reply = reply_;
  }
}

void LineWatch::report(ChipRule rule, const std::function<std::string()>& message) {
  std::optional<ChipFault>& fault = faults_[static_cast<std::size_t>(rule)];
  if (fault) return;
  fault = {message(), request_, reply_};
  of_this_exchange_.push_back(rule);
}

std::optional<ChipFault> LineWatch::take(ChipRule rule) {
  return std::exchange(faults_[static_cast<std::size_t>(rule)], std::nullopt);
}

void LineWatch::see(const ChipEvent& event) {
  using enum ChipEvent::Kind;
  see_time(event.time);
  if (event.kind == kOverrun && is_due_a_reply_) {
    report(ChipRule::kNoOverrun, [&] {
      return "the UART lost a byte of the request, since the firmware had not read the earlier ones. It was at " +
             places_.text_of(event.pc);
    });
  }
  if (pin_.empty()) return;
  if (event.kind == kCharacter) see_character(event);
  if (event.kind == kRequestBegins) see_request_begin();
  if (event.kind == kPinLow) see_pin_fall(event);
  if (event.kind == kPinHigh) {
    raised_ = event;
    has_ever_been_raised_ = true;
    // If it is raised too late, that is one fault.
    has_sent_since_raised_ = sends_until_ > event.time;
    is_release_judged_ = false;
  }
}

void LineWatch::see_character(const ChipEvent& event) {
  // A pin that has fallen in the middle of the reply has been reported as that.
  const bool goes_on = sends_until_ && event.time < *sends_until_ + frame_gap_ / 2;
  if (!raised_ && !goes_on) {
    report(ChipRule::kDriverIsRaisedFirst, [&] {
      return fmt::format("{} was not high when the first start bit of the reply began{}. The firmware was at {}", pin_,
                         has_ever_been_raised_ ? "" : ", and had not been driven high before (check --driver-pin too)",
                         places_.text_of(event.pc));
    });
  }
  if (!raised_ && goes_on && fallen_) {
    report(ChipRule::kDriverIsHeld, [&] {
      return fmt::format("{} fell in the middle of the reply, at {}", pin_, places_.text_of(fallen_->pc));
    });
  }
  if (!goes_on) fallen_.reset();
  sends_until_ = event.end;
  has_sent_since_raised_ = true;
  is_release_judged_ = false;
}

void LineWatch::see_pin_fall(const ChipEvent& event) {
  // An STM32 runs a few instructions in no time, so times may be off by about that much.
  constexpr Duration kResolution = 1us;
  if (sends_until_ > event.time + kResolution) {
    report(ChipRule::kDriverIsHeld, [&] {
      return fmt::format(
          "{} fell {} before the end of a character's stop bit, which cuts the reply short. It was dropped at {}", pin_,
          duration_text(sends_until_.value_or(event.time) - event.time), places_.text_of(event.pc));
    });
  }
  if (raised_ && !has_sent_since_raised_) report_idle_driver(*raised_);
  raised_.reset();
  fallen_ = event;
}

void LineWatch::see_request_begin() {
  if (raised_ && !has_sent_since_raised_) report_idle_driver(*raised_);
}

void LineWatch::report_idle_driver(const ChipEvent& raised) {
  report(ChipRule::kDriverRestsWithoutAReply, [&] {
    return fmt::format("{} was high with no reply to send, which blocks the bus. It was raised at {}", pin_,
                       places_.text_of(raised.pc));
  });
}

void LineWatch::see_time(Instant now) {
  if (!raised_ || !has_sent_since_raised_ || !sends_until_ || now <= *sends_until_ + frame_gap_ ||
      std::exchange(is_release_judged_, true))
    return;
  const std::uint32_t pc = raised_->pc;
  report(ChipRule::kDriverIsReleased, [&] {
    return fmt::format(
        "{} was still high {} after the last stop bit, when the master may send again. It had been raised at {}", pin_,
        duration_text(frame_gap_), places_.text_of(pc));
  });
}

}  // namespace mbconform
