#pragma once

#include "conformance/capture/datagram.h"
#include "conformance/capture/direction_detector.h"

namespace mbconform {

// The packets that hold a serial line's bytes. The first ones are kept back until they have shown each interface's
// mode, and whether it is a line of its own or one direction of a line.
class SerialLines {
 public:
  explicit SerialLines(const OnCaptureEvent& on_event) : on_event_{on_event} {}

  void add(const Datagram& piece, const CaptureEvent& base);
  void finish();

 private:
  struct Line {
    DirectionDetector detector;
    std::string name;
  };

  void settle();
  [[nodiscard]] ByteString first_bytes_of(std::uint32_t interface) const;
  void read(const Datagram& piece, CaptureEvent base);

  const OnCaptureEvent& on_event_;
  std::vector<KeptDatagram> first_pieces_;
  std::size_t first_bytes_ = 0;
  std::map<std::uint32_t, std::uint32_t> line_of_interface_;
  std::map<std::uint32_t, Line> lines_;
};

}  // namespace mbconform
