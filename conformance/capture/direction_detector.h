#pragma once

#include <map>

#include "conformance/capture/frame_stream.h"

namespace mbconform {

// Finds the frames in labelled pieces of a line's traffic, and who sent them. No tool's words are built in: a label
// means "master" or "slave" by the frames that have followed it, and then outranks the shape of any one frame. Bytes
// after a label that never carries a frame are not traffic.
class DirectionDetector {
 public:
  DirectionDetector(Mode mode, OnCaptureEvent on_event) : mode_{mode}, on_event_{std::move(on_event)} {}

  // A piece with no label goes on with the last one.
  void read(const std::string& label_name, Bytes bytes, const CaptureEvent& base);
  void finish();
  // Takes over what a trial on the same traffic found out about its labels.
  void learn_from(const DirectionDetector& trial);

 private:
  // What says who is behind a label. The first kind that it has any of decides.
  enum class Clue : std::uint8_t {
    kShape,     // A frame that only one side can send.
    kCopy,      // A request that another label has just shown.
    kPosition,  // A frame that stands where a reply is due, or before one.
  };
  struct Label {
    FrameStream stream;
    std::array<std::array<std::uint64_t, 2>, 3> clues{};  // By kind and by sender.
    std::uint64_t last_seen = 0;                          // The number of the last frame that it showed.
    bool has_frames = false;
    bool is_waiting = false;

    [[nodiscard]] std::optional<Sender> sender() const;
    [[nodiscard]] bool repeats_requests() const;
  };
  struct LastFrame {
    Label* label = nullptr;
    WireBytes wire;
    ByteBuffer<2> start;  // Its unit and function.
    std::optional<Sender> sender;
    std::uint64_t number = 0;
    // It has the shape of a request, but stands where a reply is due. The next frame tells which it is.
    bool is_in_doubt = false;
  };

  Label& label_named(const std::string& name);
  Label& label_of(const std::string& name);
  bool read_whole(Label& label, Bytes bytes);
  void feed(Label& label, Bytes bytes, bool is_complete);
  void finish_others(const Label& current);
  void pass_on(Label& label, Bytes wire, const Frame* frame, bool is_finishing = false);
  [[nodiscard]] std::optional<Sender> sender_of(const Label& label) const;
  bool is_a_copy(Label& label, Bytes wire, const Frame& frame);
  void note_frame(Label& label, Bytes wire, const Frame& frame);
  void count(Label& label, Clue clue, Sender sender);
  [[nodiscard]] bool may_be_the_reply(Bytes wire) const;

  Mode mode_;
  OnCaptureEvent on_event_;
  CaptureEvent base_;
  std::map<std::string, Label> labels_;
  std::vector<Label*> waiting_;
  Label* latest_ = nullptr;
  std::string heading_;  // The last label, which is also that of pieces with none.
  std::array<std::size_t, 2> labels_of_{};
  Expectation expectation_;
  LastFrame last_;
};

}  // namespace mbconform
