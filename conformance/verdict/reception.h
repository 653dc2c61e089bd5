#pragma once

#include <string>

#include "core/framing/frame.h"
#include "core/pdu/function.h"

namespace mbconform {

// The way in which bytes on the line are no request to the device under test.
enum class Oddity : std::uint8_t {
  kNone,
  kBadChecksum,  // A request with nothing else wrong.
  kNoFrame,      // A stray byte, a fragment, noise, or frames that have run together.
  kSplit,        // A request with a silence inside it.
  kTooLong,
  kOtherUnit,
  kOthersReply,
  kOthersException,
  kToAll,
};

// Bytes to send without a break.
struct TxSegment {
  WireBytes bytes;
  std::string meaning;       // For the record, where the bytes are not a plain request.
  Duration silence_after{};  // Before the next segment.
  LineError error = LineError::kNone;
  Oddity oddity = Oddity::kNone;  // Where the bytes alone do not tell.
  Pdu made_from;                  // The request in an odd frame, for telling faults apart.
};

// What came back after something was sent.
struct Reception {
  enum class Kind : std::uint8_t { kSilence, kFrame, kDamaged };

  Kind kind = Kind::kSilence;
  WireBytes raw;
  Duration latency{};  // From the end of what was sent to the start of this.
  Unit unit;
  Pdu pdu;
  std::string damage;               // What is wrong with it, in words. Of a silence: what came in place of a reply.
  std::string_view slip;            // A short name for the well-known mistake that explains the damage, if one does.
  bool has_trailing_bytes = false;  // The damage is that more bytes follow a sound frame.
  bool had_stray_byte = false;      // A few bytes of 00 or FF, such as an undriven bus makes, were ignored.
  bool is_line_fault = false;       // The wiring or the adapter can cause this kind of damage.
  bool may_be_late = false;         // It may be the reply to an earlier request.
  bool is_as_sent = false;          // Nothing on the way can have caused the damage.
  bool is_legible = false;          // Only its framing is damaged, and `unit` and `pdu` are sure.
  bool was_overtaken = false;       // The silence was not waited out: a later request has been answered.

  // Over TCP.
  bool was_closed = false;          // The server closed or reset the connection, and sent no reply.
  bool is_gateway_silence = false;  // A gateway said that the device behind it did not answer.
  bool may_have_queued = false;  // A gateway may have been busy with the request before, so the latency says nothing.

  [[nodiscard]] bool is_silence() const { return kind == Kind::kSilence; }
  [[nodiscard]] bool is_frame() const { return kind == Kind::kFrame; }
  [[nodiscard]] bool is_damaged() const { return kind == Kind::kDamaged; }
  [[nodiscard]] bool has_pdu() const { return is_frame() || is_legible; }
  // Whether it has a PDU with the function of `request`, normal or not.
  [[nodiscard]] bool answers(Bytes request) const { return has_pdu() && is_same_function(pdu[0], request[0]); }
};

}  // namespace mbconform
