#include "conformance/capture/direction_detector.h"

#include <utility>

namespace mbconform {
namespace {

constexpr std::size_t kMostLabels = 500;
constexpr std::uint64_t kEnoughToTell = 3;

constexpr std::size_t side_of(Sender sender) { return static_cast<std::size_t>(sender); }

}  // namespace

std::optional<Sender> DirectionDetector::Label::sender() const {
  const auto& counts = shapes[0] + shapes[1] > 0 ? shapes : echoes;
  if (counts[0] > 9 * counts[1]) return Sender::kMaster;
  return counts[1] > 9 * counts[0] ? std::optional{Sender::kSlave} : std::nullopt;
}

void DirectionDetector::read(std::string_view text, std::uint64_t number) {
  const LogLine& line = parser_.parse(text);
  base_ = {.mode = mode_, .place = {"line", number}, .time = line.time};
  if (!line.label.empty()) heading_ = line.label;
  if (line.bytes.empty()) return;
  Label& label = label_of(line.label);
  if (!pdu_of_whole(mode_, line.bytes).empty()) follow_counter(line.counter);
  // A number in a heading must not be taken for the start of what follows it.
  if (line.label.empty() || label.has_frames || line.bytes.size() >= kMinRtuFrame) latest_ = &label;
  if (!label.stream.is_empty() || !read_whole(label, line.bytes)) feed(label, line.bytes, false);
}

void DirectionDetector::finish() {
  for (auto& [name, label] : labels_) feed(label, {}, true);
}

void DirectionDetector::learn_from(const DirectionDetector& trial) {
  for (const auto& [name, label] : trial.labels_) labels_.emplace(name, label).first->second.is_waiting = false;
  labels_of_ = trial.labels_of_;
}

DirectionDetector::Label& DirectionDetector::label_named(const std::string& name) {
  return labels_
      .try_emplace(labels_.size() < kMostLabels || labels_.contains(name) ? name : "", Label{FrameStream{mode_}})
      .first->second;
}

DirectionDetector::Label& DirectionDetector::label_of(const std::string& name) {
  if (!name.empty()) return label_named(name);
  return latest_ != nullptr && !latest_->stream.is_empty() ? *latest_ : label_named(heading_ + '\n');
}

// A line that is just one frame, even if its fields belie its length.
bool DirectionDetector::read_whole(Label& label, Bytes bytes) {
  const Bytes pdu = mode_ == Mode::kRtu ? pdu_of_whole(mode_, bytes) : Bytes{};
  // It may be a frame with a stray 00 after it, or one that lacks its last 00.
  const auto is_a_byte_off = [&](std::optional<std::size_t> length) {
    return length && (*length == pdu.size() + 1 || (*length + 1 == pdu.size() && bytes.back() == 0));
  };
  if (pdu.empty() || (!sender_by_shape(pdu) &&
                      (is_a_byte_off(announced_request_length(pdu)) || is_a_byte_off(announced_reply_length(pdu)))))
    return false;
  const Frame frame{Unit{bytes[0]}, pdu};
  pass_on(label, bytes, &frame);
  return true;
}

void DirectionDetector::feed(Label& label, Bytes bytes, bool is_complete) {
  label.stream.feed(bytes, is_complete,
                    [&](Bytes wire, const Frame* frame) { pass_on(label, wire, frame, is_complete); });
  if (!label.stream.is_empty() && !std::exchange(label.is_waiting, true)) waiting_.push_back(&label);
}

// Whatever the other voices have begun came first, and will not be finished.
void DirectionDetector::finish_others(const Label& current) {
  const CaptureEvent own = std::exchange(base_, {.mode = mode_, .place = base_.place});
  for (Label* label : std::exchange(waiting_, {})) {
    label->is_waiting = false;
    if (label != &current) feed(*label, {}, true);
  }
  base_ = own;
}

void DirectionDetector::pass_on(Label& label, Bytes wire, const Frame* frame, bool is_finishing) {
  if (frame == nullptr && !label.has_frames && !may_be_the_reply(wire)) return;
  if (!is_finishing && !waiting_.empty()) finish_others(label);
  CaptureEvent event = event_of(base_, wire, frame);
  const std::optional<Sender> shape = frame != nullptr ? sender_by_shape(frame->pdu) : std::nullopt;
  event.sender = sender_of(label, shape);
  // Some tools print a reply again as they work on it.
  const bool is_a_copy = frame != nullptr && last_frame_.label != &label && last_frame_.sender == Sender::kSlave &&
                         (event.sender ? event.sender : shape) == Sender::kSlave && same_bytes(wire, last_frame_.wire);
  if (frame != nullptr) note_frame(label, event, shape);
  if (!is_a_copy) on_event_(event);
}

std::optional<Sender> DirectionDetector::sender_of(const Label& label, std::optional<Sender> shape) const {
  // Labels show the direction only if there is one for each.
  if (labels_of_[0] == 0 || labels_of_[1] == 0) return std::nullopt;
  return shape && label.shapes[0] + label.shapes[1] < kEnoughToTell ? shape : label.sender();
}

void DirectionDetector::note_frame(Label& label, const CaptureEvent& event, std::optional<Sender> shape) {
  if (shape) count(label, label.shapes[side_of(*shape)]);
  const bool is_an_echo = !shape && last_frame_.label != nullptr && last_frame_.label != &label &&
                          !last_frame_.is_an_echo && same_bytes(event.wire, last_frame_.wire);
  if (is_an_echo) {
    count(*last_frame_.label, last_frame_.label->echoes[side_of(Sender::kMaster)]);
    count(label, label.echoes[side_of(Sender::kSlave)]);
  }
  label.has_frames = true;
  last_frame_ = {&label, WireBytes{event.wire}, event.sender ? event.sender : shape, is_an_echo};
}

void DirectionDetector::count(Label& label, std::uint64_t& evidence) {
  if (const auto before = label.sender()) --labels_of_[side_of(*before)];
  ++evidence;
  if (const auto now = label.sender()) ++labels_of_[side_of(*now)];
}

// Where the lines are numbered, a jump shows that some are missing.
void DirectionDetector::follow_counter(std::optional<std::uint64_t> counter) {
  if (!counter) return;
  if (counted_lines_ >= kEnoughToTell && *counter > counter_ + 1) {
    CaptureEvent gap = base_;
    gap.kind = CaptureEvent::Kind::kGap;
    on_event_(gap);
  } else {
    counted_lines_ = *counter == counter_ + 1 ? counted_lines_ + 1 : 0;
  }
  counter_ = *counter;
}

// Whether it begins as the last request did, without being a mere part of it.
bool DirectionDetector::may_be_the_reply(Bytes wire) const {
  const Bytes request = last_frame_.wire;
  return last_frame_.sender == Sender::kMaster && wire.size() > kMinRtuFrame && wire[0] == request[0] &&
         is_same_function(wire[1], request[1]) &&
         !same_bytes(wire, request.first(std::min(wire.size(), request.size())));
}

}  // namespace mbconform
