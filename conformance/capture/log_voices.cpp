#include "conformance/capture/log_voices.h"

#include <utility>

namespace mbconform {
namespace {

constexpr std::size_t kMostLabels = 500;
constexpr std::uint64_t kEnoughToTell = 3;

constexpr std::size_t side_of(Sender sender) { return static_cast<std::size_t>(sender); }

}  // namespace

std::optional<Sender> LogVoices::Voice::sender() const {
  const auto& counts = shapes[0] + shapes[1] > 0 ? shapes : echoes;
  if (counts[0] > 9 * counts[1]) return Sender::kMaster;
  return counts[1] > 9 * counts[0] ? std::optional{Sender::kSlave} : std::nullopt;
}

void LogVoices::read(std::string_view text, std::uint64_t number) {
  const LogLine& line = parser_.parse(text);
  base_ = {.mode = mode_, .place = {"line", number}, .time = line.time};
  if (!line.label.empty()) heading_ = line.label;
  if (line.bytes.empty()) return;
  Voice& voice = voice_of(line.label);
  if (!pdu_of_whole(mode_, line.bytes).empty()) follow_counter(line.counter);
  // A number in a heading must not be taken for the start of what follows it.
  if (line.label.empty() || voice.has_frames || line.bytes.size() >= kMinRtuFrame) latest_ = &voice;
  if (!voice.stream.is_empty() || !read_whole(voice, line.bytes)) feed(voice, line.bytes, false);
}

void LogVoices::finish() {
  for (auto& [label, voice] : voices_) feed(voice, {}, true);
}

void LogVoices::learn_from(const LogVoices& trial) {
  for (const auto& [label, voice] : trial.voices_) voices_.emplace(label, voice).first->second.is_waiting = false;
  voices_of_ = trial.voices_of_;
}

LogVoices::Voice& LogVoices::voice_named(const std::string& label) {
  return voices_
      .try_emplace(voices_.size() < kMostLabels || voices_.contains(label) ? label : "", Voice{FrameStream{mode_}})
      .first->second;
}

LogVoices::Voice& LogVoices::voice_of(const std::string& label) {
  if (!label.empty()) return voice_named(label);
  return latest_ != nullptr && !latest_->stream.is_empty() ? *latest_ : voice_named(heading_ + '\n');
}

// A line that is just one frame, even if its fields belie its length.
bool LogVoices::read_whole(Voice& voice, Bytes bytes) {
  const Bytes pdu = mode_ == Mode::kRtu ? pdu_of_whole(mode_, bytes) : Bytes{};
  // It may be a frame with a stray 00 after it, or one that lacks its last 00.
  const auto is_a_byte_off = [&](std::optional<std::size_t> length) {
    return length && (*length == pdu.size() + 1 || (*length + 1 == pdu.size() && bytes.back() == 0));
  };
  if (pdu.empty() || (!sender_by_shape(pdu) &&
                      (is_a_byte_off(announced_request_length(pdu)) || is_a_byte_off(announced_reply_length(pdu)))))
    return false;
  const Frame frame{Unit{bytes[0]}, pdu};
  pass_on(voice, bytes, &frame);
  return true;
}

void LogVoices::feed(Voice& voice, Bytes bytes, bool is_complete) {
  voice.stream.feed(bytes, is_complete,
                    [&](Bytes wire, const Frame* frame) { pass_on(voice, wire, frame, is_complete); });
  if (!voice.stream.is_empty() && !std::exchange(voice.is_waiting, true)) waiting_.push_back(&voice);
}

// Whatever the other voices have begun came first, and will not be finished.
void LogVoices::finish_others(const Voice& speaker) {
  const Sighting own = std::exchange(base_, {.mode = mode_, .place = base_.place});
  for (Voice* voice : std::exchange(waiting_, {})) {
    voice->is_waiting = false;
    if (voice != &speaker) feed(*voice, {}, true);
  }
  base_ = own;
}

void LogVoices::pass_on(Voice& voice, Bytes wire, const Frame* frame, bool is_finishing) {
  if (frame == nullptr && !voice.has_frames && !may_be_the_reply(wire)) return;
  if (!is_finishing && !waiting_.empty()) finish_others(voice);
  Sighting sighting = sighting_of(base_, wire, frame);
  const std::optional<Sender> shape = frame != nullptr ? sender_by_shape(frame->pdu) : std::nullopt;
  sighting.sender = sender_of(voice, shape);
  // Some tools print a reply again as they work on it.
  const bool is_a_copy = frame != nullptr && last_frame_.voice != &voice && last_frame_.sender == Sender::kSlave &&
                         (sighting.sender ? sighting.sender : shape) == Sender::kSlave &&
                         same_bytes(wire, last_frame_.wire);
  if (frame != nullptr) note_frame(voice, sighting, shape);
  if (!is_a_copy) on_sighting_(sighting);
}

std::optional<Sender> LogVoices::sender_of(const Voice& voice, std::optional<Sender> shape) const {
  // Labels show the direction only if there is one for each.
  if (voices_of_[0] == 0 || voices_of_[1] == 0) return std::nullopt;
  return shape && voice.shapes[0] + voice.shapes[1] < kEnoughToTell ? shape : voice.sender();
}

void LogVoices::note_frame(Voice& voice, const Sighting& sighting, std::optional<Sender> shape) {
  if (shape) count(voice, voice.shapes[side_of(*shape)]);
  const bool is_an_echo = !shape && last_frame_.voice != nullptr && last_frame_.voice != &voice &&
                          !last_frame_.is_an_echo && same_bytes(sighting.wire, last_frame_.wire);
  if (is_an_echo) {
    count(*last_frame_.voice, last_frame_.voice->echoes[side_of(Sender::kMaster)]);
    count(voice, voice.echoes[side_of(Sender::kSlave)]);
  }
  voice.has_frames = true;
  last_frame_ = {&voice, WireBytes{sighting.wire}, sighting.sender ? sighting.sender : shape, is_an_echo};
}

void LogVoices::count(Voice& voice, std::uint64_t& evidence) {
  if (const auto before = voice.sender()) --voices_of_[side_of(*before)];
  ++evidence;
  if (const auto now = voice.sender()) ++voices_of_[side_of(*now)];
}

// Where the lines are numbered, a jump shows that some are missing.
void LogVoices::follow_counter(std::optional<std::uint64_t> counter) {
  if (!counter) return;
  if (counted_lines_ >= kEnoughToTell && *counter > counter_ + 1) {
    Sighting gap = base_;
    gap.kind = Sighting::Kind::kGap;
    on_sighting_(gap);
  } else {
    counted_lines_ = *counter == counter_ + 1 ? counted_lines_ + 1 : 0;
  }
  counter_ = *counter;
}

// Whether it begins as the last request did, without being a mere part of it.
bool LogVoices::may_be_the_reply(Bytes wire) const {
  const Bytes request = last_frame_.wire;
  return last_frame_.sender == Sender::kMaster && wire.size() > kMinRtuFrame && wire[0] == request[0] &&
         (wire[1] | kExceptionBit) == (request[1] | kExceptionBit) &&
         !same_bytes(wire, request.first(std::min(wire.size(), request.size())));
}

}  // namespace mbconform
