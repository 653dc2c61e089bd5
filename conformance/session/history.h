#pragma once

#include <deque>

#include "conformance/verdict/reception.h"

namespace mbconform {

// One segment that has been sent.
struct SentFrame {
  ByteString bytes;
  ByteString request;  // The PDU that it holds, if any.
  std::string meaning;
  Duration wait{};  // For a reply, or before the next segment.
  LineError error = LineError::kNone;
  Oddity oddity = Oddity::kNone;
  bool is_continued = false;  // The next segment belongs to the same exchange.
  std::size_t reply_size = 0;
};

// What has been sent lately, so that it can be sent again in search of the frame that damaged the device.
class History {
 public:
  explicit History(std::size_t most_kept) : most_kept_{most_kept} {}

  // Returns a frame for the caller to fill in.
  SentFrame& add();
  void drop_last() { frames_.pop_back(); }

  // Each frame's number is the count of frames before it.
  [[nodiscard]] std::size_t count() const { return dropped_ + frames_.size(); }
  // An empty frame stands for one that is no longer kept.
  [[nodiscard]] const SentFrame& at(std::size_t number) const;
  [[nodiscard]] const SentFrame& last(std::size_t age = 0) const { return at(count() - 1 - age); }
  // Those from `first` to before `end` that are still kept.
  [[nodiscard]] std::vector<SentFrame> copy(std::size_t first, std::size_t end) const;

  // The device has been restarted, so what came before can no longer have an effect.
  void note_restart() { restarted_at_ = count(); }
  [[nodiscard]] std::size_t restarted_at() const { return restarted_at_; }

 private:
  std::size_t most_kept_;
  std::deque<SentFrame> frames_;
  std::size_t dropped_ = 0;
  std::size_t restarted_at_ = 0;
};

// `own` is the unit of the device under test.
Oddity oddity_of(const TxSegment& segment, Bytes request, Unit own, Mode mode);

}  // namespace mbconform
