#pragma once

#include <map>

#include "conformance/capture/frame_stream.h"
#include "conformance/capture/log_line.h"

namespace mbconform {

// Reads a log in one style. No tool's words are built in: a label means "master" or "slave" by the frames that have
// followed it, and hex after a label that never carries a frame is not traffic.
class DirectionDetector {
 public:
  DirectionDetector(LogStyle style, OnCaptureEvent on_event)
      : mode_{style.mode}, parser_{style}, on_event_{std::move(on_event)} {}

  void read(std::string_view text, std::uint64_t number);
  void finish();
  // Takes over what a trial on the same log found out about its labels.
  void learn_from(const DirectionDetector& trial);

 private:
  // The lines that share a label.
  struct Label {
    FrameStream stream;
    // By sender: its frames that only that side sends, and its part in writes that the other label repeated.
    std::array<std::uint64_t, 2> shapes{};
    std::array<std::uint64_t, 2> echoes{};
    bool has_frames = false;
    bool is_waiting = false;

    [[nodiscard]] std::optional<Sender> sender() const;
  };

  Label& label_named(const std::string& name);
  Label& label_of(const std::string& name);
  bool read_whole(Label& label, Bytes bytes);
  void feed(Label& label, Bytes bytes, bool is_complete);
  void finish_others(const Label& current);
  void pass_on(Label& label, Bytes wire, const Frame* frame, bool is_finishing = false);
  [[nodiscard]] std::optional<Sender> sender_of(const Label& label, std::optional<Sender> shape) const;
  void note_frame(Label& label, const CaptureEvent& event, std::optional<Sender> shape);
  void count(Label& label, std::uint64_t& evidence);
  void follow_counter(std::optional<std::uint64_t> counter);
  [[nodiscard]] bool may_be_the_reply(Bytes wire) const;

  Mode mode_;
  LogLineParser parser_;
  OnCaptureEvent on_event_;
  CaptureEvent base_;
  std::map<std::string, Label> labels_;
  std::vector<Label*> waiting_;
  Label* latest_ = nullptr;
  std::string heading_;  // The last label, which is also that of lines with none.
  std::array<std::size_t, 2> labels_of_{};
  struct {
    Label* label = nullptr;
    WireBytes wire;
    std::optional<Sender> sender;
    bool is_an_echo = false;
  } last_frame_;
  std::uint64_t counter_ = 0;
  std::uint64_t counted_lines_ = 0;
};

}  // namespace mbconform
