#include "conformance/capture/direction_detector.h"

#include <utility>

namespace mbconform {
namespace {

constexpr std::size_t kMostLabels = 500;

constexpr std::size_t side_of(Sender sender) { return static_cast<std::size_t>(sender); }

}  // namespace

std::optional<Sender> DirectionDetector::Label::sender() const {
  for (const auto& [masters, slaves] : clues) {
    if (masters > 9 * slaves) return Sender::kMaster;
    if (slaves > 9 * masters) return Sender::kSlave;
    if (masters + slaves > 0) break;
  }
  return std::nullopt;
}

bool DirectionDetector::Label::repeats_requests() const {
  const auto& shapes = clues[static_cast<std::size_t>(Clue::kShape)];
  return 2 * clues[static_cast<std::size_t>(Clue::kCopy)][side_of(Sender::kMaster)] > shapes[0] + shapes[1];
}

void DirectionDetector::read(const std::string& label_name, Bytes bytes, const CaptureEvent& base) {
  base_ = base;
  base_.mode = mode_;
  if (!label_name.empty()) heading_ = label_name;
  if (bytes.empty()) return;
  Label& label = label_of(label_name);
  // A number in a heading must not be taken for the start of what follows it.
  if (label_name.empty() || label.has_frames || bytes.size() >= kMinRtuFrame) latest_ = &label;
  if (!label.stream.is_empty() || !read_whole(label, bytes)) feed(label, bytes, false);
}

void DirectionDetector::finish() {
  for (auto& [name, label] : labels_) feed(label, {}, true);
  if (std::exchange(last_.is_in_doubt, false)) count(*last_.label, Clue::kPosition, Sender::kSlave);
}

void DirectionDetector::learn_from(const DirectionDetector& trial) {
  for (const auto& [name, label] : trial.labels_)
    labels_.emplace(name, Label{.stream = FrameStream{mode_}, .clues = label.clues, .has_frames = label.has_frames});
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

// A piece that is just one frame, even if its fields belie its length.
bool DirectionDetector::read_whole(Label& label, Bytes bytes) {
  const Bytes pdu = mode_ == Mode::kRtu ? pdu_of_whole(mode_, bytes) : Bytes{};
  if (pdu.empty()) return false;
  expectation_.sender = sender_of(label);
  const bool is_padded = expectation_.true_size(bytes, bytes.size()) != bytes.size();
  const bool may_lack_a_zero =
      announced_request_length(pdu) == pdu.size() + 1 || announced_reply_length(pdu) == pdu.size() + 1;
  if (is_padded || (may_lack_a_zero && !sender_by_shape(pdu))) return false;
  const Frame frame{Unit{bytes[0]}, pdu};
  pass_on(label, bytes, &frame);
  return true;
}

void DirectionDetector::feed(Label& label, Bytes bytes, bool is_complete) {
  const FrameStream::OnBytes on_bytes = [&](Bytes wire, const Frame* frame) {
    pass_on(label, wire, frame, is_complete);
    // Another label's bytes may have been finished in between.
    expectation_.sender = sender_of(label);
  };
  expectation_.sender = sender_of(label);
  label.stream.feed(bytes, is_complete, on_bytes, expectation_);
  if (!label.stream.is_empty() && !std::exchange(label.is_waiting, true)) waiting_.push_back(&label);
}

// Whatever the other labels have begun came first, and will not be finished.
void DirectionDetector::finish_others(const Label& current) {
  const std::optional<Duration> time = std::exchange(base_.time, std::nullopt);
  for (Label* label : std::exchange(waiting_, {})) {
    label->is_waiting = false;
    if (label != &current) feed(*label, {}, true);
  }
  base_.time = time;
}

void DirectionDetector::pass_on(Label& label, Bytes wire, const Frame* frame, bool is_finishing) {
  if (frame == nullptr && !label.has_frames && !may_be_the_reply(wire)) return;
  if (!is_finishing && !waiting_.empty()) finish_others(label);
  if (frame != nullptr) {
    label.has_frames = true;
    const bool is_copied = is_a_copy(label, wire, *frame);
    if (!is_copied) note_frame(label, wire, *frame);
    label.last_seen = last_.number;
    if (is_copied) return;
  }
  CaptureEvent event = event_of(base_, wire, frame);
  event.sender = sender_of(label);
  on_event_(event);
}

std::optional<Sender> DirectionDetector::sender_of(const Label& label) const {
  // Labels show the direction only if there is one for each.
  return labels_of_[0] > 0 && labels_of_[1] > 0 ? label.sender() : std::nullopt;
}

// Two layers of a program may log one frame, and an adapter may hear its own request. But a frame that comes again
// under the same label was sent again.
bool DirectionDetector::is_a_copy(Label& label, Bytes wire, const Frame& frame) {
  if (&label == last_.label || !same_bytes(wire, last_.wire)) return false;
  if (const auto shape = sender_by_shape(frame.pdu)) {
    count(label, shape == Sender::kMaster ? Clue::kCopy : Clue::kPosition, *shape);
    return true;
  }
  // The reply to some writes is the same as the request.
  if (label.last_seen == last_.number) return false;
  const std::optional<Sender> sender = sender_of(label);
  if (last_.sender == Sender::kSlave) return sender != Sender::kMaster;
  return sender == Sender::kMaster || label.repeats_requests();
}

void DirectionDetector::note_frame(Label& label, Bytes wire, const Frame& frame) {
  const std::optional<Sender> shape = sure_sender(frame.pdu);
  if (last_.is_in_doubt) {
    count(*last_.label, shape == Sender::kSlave ? Clue::kShape : Clue::kPosition,
          shape == Sender::kSlave ? Sender::kMaster : Sender::kSlave);
  }
  const bool is_due = last_.label != nullptr && last_.label != &label && last_.sender != Sender::kSlave &&
                      !last_.is_in_doubt && frame.unit.value == last_.start[0] &&
                      is_same_function(frame.pdu[0], last_.start[1]);
  const bool is_in_doubt = is_due && shape == Sender::kMaster;
  if (shape && !is_in_doubt) count(label, Clue::kShape, *shape);
  if (is_due && !is_in_doubt) {
    count(*last_.label, Clue::kPosition, Sender::kMaster);
    count(label, Clue::kPosition, Sender::kSlave);
  }
  std::optional<Sender> sender = sender_of(label) ? sender_of(label) : sender_by_shape(frame.pdu);
  if (!sender && is_due) sender = Sender::kSlave;
  last_ = {&label, WireBytes{wire}, {}, sender, last_.number + 1, is_in_doubt};
  last_.start.byte(frame.unit.value).byte(frame.pdu[0]);
  expectation_.follow(frame);
}

void DirectionDetector::count(Label& label, Clue clue, Sender sender) {
  if (const auto before = label.sender()) --labels_of_[side_of(*before)];
  ++label.clues[static_cast<std::size_t>(clue)][side_of(sender)];
  if (const auto now = label.sender()) ++labels_of_[side_of(*now)];
}

// Whether it begins as the last request did, without being a mere part of it.
bool DirectionDetector::may_be_the_reply(Bytes wire) const {
  const Bytes request = last_.wire;
  return last_.sender == Sender::kMaster && wire.size() > kMinRtuFrame && wire[0] == request[0] &&
         is_same_function(wire[1], request[1]) &&
         !same_bytes(wire, request.first(std::min(wire.size(), request.size())));
}

}  // namespace mbconform
