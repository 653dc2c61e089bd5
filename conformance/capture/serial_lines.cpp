#include "conformance/capture/serial_lines.h"

#include <fmt/format.h>

#include <set>

namespace mbconform {
namespace {

constexpr std::size_t kEnoughBytes = 16'384;
// Network connections are numbered from 1, so lines are numbered from the top.
constexpr std::uint32_t kSharedLine = 0xFFFFFFFF;

std::string label_of(const Datagram& piece) {
  return fmt::format("{} {}", piece.interface, static_cast<int>(piece.heading));
}

bool has_both_directions(Bytes bytes, Mode mode) {
  std::set<Sender> senders;
  FrameStream{mode}.feed(bytes, true, [&](Bytes, const Frame* frame) {
    if (const auto sender = frame != nullptr ? sure_sender(frame->pdu) : std::nullopt) senders.insert(*sender);
  });
  return senders.size() == 2;
}

}  // namespace

void SerialLines::add(const Datagram& piece, const CaptureEvent& base) {
  if (first_pieces_.empty() && line_of_interface_.contains(piece.interface)) return read(piece, base);
  first_pieces_.emplace_back(piece, base);
  first_bytes_ += piece.payload.size() + 1;
  if (first_bytes_ >= kEnoughBytes) settle();
}

void SerialLines::finish() {
  settle();
  for (auto& [number, line] : lines_) line.detector.finish();
}

void SerialLines::settle() {
  std::map<std::uint32_t, DirectionDetector> trials;
  for (const KeptDatagram& kept : first_pieces_) {
    const std::uint32_t interface = kept.header.interface;
    if (!line_of_interface_.contains(interface)) {
      const ByteString bytes = first_bytes_of(interface);
      const Mode mode = mode_of(bytes).value_or(Mode::kRtu);
      const std::uint32_t number = has_both_directions(bytes, mode) ? kSharedLine - 1 - interface : kSharedLine;
      line_of_interface_[interface] = number;
      if (lines_.try_emplace(number, Line{{mode, on_event_}}).second)
        trials.try_emplace(number, mode, [](const CaptureEvent&) {});
    }
    if (const auto trial = trials.find(line_of_interface_[interface]); trial != trials.end())
      trial->second.read(label_of(kept.header), kept.bytes, kept.base);
  }
  for (auto& [number, trial] : trials) {
    trial.finish();
    lines_.at(number).detector.learn_from(trial);
  }
  for (const KeptDatagram& kept : first_pieces_) read(kept.datagram(), kept.base);
  first_pieces_.clear();
  first_bytes_ = 0;
}

ByteString SerialLines::first_bytes_of(std::uint32_t interface) const {
  ByteString bytes;
  for (const KeptDatagram& kept : first_pieces_) {
    if (kept.header.interface == interface) bytes.insert(bytes.end(), kept.bytes.begin(), kept.bytes.end());
  }
  return bytes;
}

void SerialLines::read(const Datagram& piece, CaptureEvent base) {
  base.connection = line_of_interface_[piece.interface];
  // Two lines may each have a unit 1.
  const bool is_one_of_several = lines_.size() > 1 && base.connection != kSharedLine;
  Line& line = lines_.at(base.connection);
  if (is_one_of_several && line.name.empty()) line.name = fmt::format("interface-{}", piece.interface);
  base.server = line.name;
  if (piece.is_cut) on_event_(gap_at(base));
  line.detector.read(label_of(piece), piece.payload, base);
}

}  // namespace mbconform
