#pragma once

#include <cstdio>
#include <functional>

#include "core/framing/rtu_splitter.h"

namespace mbconform {

// Where something is in a capture.
struct CapturePlace {
  std::string_view counted_in;  // "line", "packet" or "byte".
  std::uint64_t number = 0;
};

// One frame of a capture, or what lies between frames. Its bytes last only for the call that is given it.
struct CaptureEvent {
  enum class Kind : std::uint8_t { kFrame, kDamage, kGap };

  Kind kind = Kind::kFrame;
  Bytes wire;
  Mode mode = Mode::kRtu;
  Frame frame;
  CapturePlace place;
  std::optional<Sender> sender;  // Where the capture shows it.
  std::optional<Duration> time;
  bool has_true_time = false;  // A log's is only when the line was written.
  std::uint32_t connection = 0;
  std::optional<std::uint16_t> transaction;  // Without one, a request has the line to itself until its reply.
  std::string_view server;
};
using OnCaptureEvent = std::function<void(const CaptureEvent&)>;

// Reads any kind of capture, in constant memory. Returns what its reader has to say of it, or throws an InputError.
std::vector<std::string> read_capture(std::FILE* file, const OnCaptureEvent& on_event);

// Who sends a frame of this length and function, if only one of them can.
std::optional<Sender> sender_by_shape(Bytes pdu);

}  // namespace mbconform
