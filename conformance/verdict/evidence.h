#pragma once

#include "conformance/verdict/reception.h"
#include "core/model/state.h"
#include "reports/record.h"

namespace mbconform {

// The last few exchanges. They are kept as bytes, and put into words only when a result needs them.
class Evidence {
 public:
  Evidence(const Profile& profile, const DeviceState& belief, Mode mode)
      : profile_{profile}, belief_{belief}, mode_{mode} {}

  // `request` is the PDU within the segment, if it has one. `wait` is how long silence was waited out.
  void add(const TxSegment& segment, Bytes request, AnswerSet expected, Duration wait, const Reception& reception,
           Instant sent_at);
  // Marks the bytes that are wrong in the latest reply.
  void mark_wrong(FrameSpan span) { ring_[(next_ + ring_.size() - 1) % ring_.size()].wrong = span; }
  // Says what is known of the silence that the latest request got.
  void explain_silence(std::string text) { ring_[(next_ + ring_.size() - 1) % ring_.size()].damage = std::move(text); }
  // Drops all but the last `count` exchanges, so that a failure shows only those that matter.
  void keep_last(std::size_t count) { count_ = std::min(count_, count); }
  // Keeps the last exchange, and the damaged, malformed or unanswered frames just before it, which may be its cause.
  void keep_last_and_its_cause();
  // Goes back to an earlier copy, dropping exchanges that only confirmed it.
  void restore(const Evidence& earlier) {
    ring_ = earlier.ring_;
    next_ = earlier.next_;
    count_ = earlier.count_;
  }

  // Oldest first, with secrets masked.
  [[nodiscard]] std::vector<ExchangeRecord> records(std::size_t most) const;
  // The same for a segment that has only just been sent, and for bytes that came when no reply was awaited.
  [[nodiscard]] ExchangeRecord record_of_request(const TxSegment& segment, Bytes request) const;
  [[nodiscard]] RecordedBytes record_of_unasked(Bytes received) const;
  // Whether a request reads or writes a secret register.
  [[nodiscard]] bool is_secret(Bytes request) const;

 private:
  struct Item {
    ByteString sent;
    ByteString request;
    std::string meaning;
    AnswerSet expected;
    Duration wait{};
    Reception::Kind kind = Reception::Kind::kSilence;
    ByteString received;
    ByteString reply;                    // The PDU.
    std::vector<std::uint16_t> secrets;  // The values that were known to be secret at the time.
    std::string damage;
    Duration latency{};
    Instant sent_at;
    FrameSpan wrong;
    bool may_hold_late_secret = false;
  };

  [[nodiscard]] ExchangeRecord record_of(const Item& item) const;
  void mask_secrets(const Item& item, ExchangeRecord& record) const;
  void mask_strayed_secrets(const Item& item, ExchangeRecord& record) const;

  const Profile& profile_;
  const DeviceState& belief_;
  Mode mode_;
  std::array<Item, 8> ring_;
  std::size_t next_ = 0;
  std::size_t count_ = 0;
  int late_secret_window_ = 0;
};

}  // namespace mbconform
