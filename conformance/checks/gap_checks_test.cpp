#include "conformance/test_support.h"
#include "core/framing/checksum.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// Answers each frame of 8 bytes with a right CRC. Its two timers start at the end of a byte, and count characters.
class TimedSlave final : public LineDevice {
 public:
  TimedSlave(LineSettings line, double inner, double frame) : line_{line}, inner_{inner}, frame_{frame} {}

  void power_up() override { bytes_.clear(); }
  bool set_line(LineSettings line) override {
    line_ = line;
    return true;
  }
  std::optional<Instant> receive(std::uint8_t byte, LineError /*error*/, Instant at, Transmitter& line) override {
    poll(at, line);
    is_broken_ = !bytes_.empty() && (is_broken_ || at - last_ > time_of(inner_));
    bytes_.push_back(byte);
    last_ = at;
    return last_ + time_of(frame_);
  }
  std::optional<Instant> poll(Instant now, Transmitter& line) override {
    if (bytes_.empty()) return std::nullopt;
    if (now < last_ + time_of(frame_)) return last_ + time_of(frame_);
    if (!is_broken_ && bytes_.size() == 8 && crc16(bytes_) == 0 && bytes_[0] == 1) {
      const Pdu reply = slave_.serve({Unit{1}, Bytes{bytes_}.subspan(1, 5)}, now);
      line.transmit(encode_frame(Mode::kRtu, {Unit{1}, reply}), now);
    }
    bytes_.clear();
    return std::nullopt;
  }

 private:
  // Above 19200 baud, the standard fixes the times as if a character took 500 us.
  [[nodiscard]] Duration time_of(double characters) const {
    const Duration character = line_.baud > 19200 ? Duration{500us} : line_.timing().character;
    return std::chrono::duration_cast<Duration>(character * characters);
  }

  LineSettings line_;
  double inner_;
  double frame_;
  ReferenceSlave slave_{reference_profile(builtin("generic")), Unit{1}};
  ByteString bytes_;
  Instant last_;
  bool is_broken_ = false;
};

RunRecord run_gap_checks(double inner, double frame) {
  const Profile& profile = builtin("generic");
  const RunOptions options = in_process_options(profile);
  std::array suite{generate_checks(profile, Mode::kRtu)};
  Selection{{"rtu.short-gap", "rtu.least-gap"}}.apply(suite);
  TimedSlave slave{options.line, inner, frame};
  VirtualLink link{slave, options.line};
  return run_checks(profile, suite[0], link, options);
}

// At 19200 baud and 11 bits, a character takes 0.573 ms.
TEST(GapChecks, BothTimersAreMeasuredAtThreeSpeeds) {
  const RunRecord run = run_gap_checks(2.5, 3.5);
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_THAT(run.notes, Contains(AllOf(HasSubstr("t1.5"), HasSubstr("0.86 ms (1.50 characters) at 19200 baud"),
                                        HasSubstr("1.72 ms (1.50 characters) at 9600 baud"), HasSubstr("115200"))));
  EXPECT_THAT(run.notes, Contains(AllOf(HasSubstr("t3.5"), HasSubstr("2.01 ms (3.50 characters) at 19200 baud"))));
}

TEST(GapChecks, ATimerThatFollowsTheStateDiagramIsWarnedOf) {
  const RunRecord run = run_gap_checks(1.5, 3.5);
  EXPECT_THAT(results_with(run, Verdict::kFail), IsEmpty());
  EXPECT_THAT(problems_of(run), ElementsAre(AllOf(HasSubstr("rtu.short-gap"), HasSubstr("(0.50 characters)"))));
}

TEST(GapChecks, AShorterOneFails) {
  EXPECT_THAT(results_with(run_gap_checks(1.2, 3.5), Verdict::kFail), ElementsAre(HasSubstr("rtu.short-gap")));
  EXPECT_THAT(results_with(run_gap_checks(2.5, 3.0), Verdict::kFail),
              ElementsAre(AllOf(HasSubstr("rtu.least-gap"), HasSubstr("(3.00 characters)"))));
}

}  // namespace
}  // namespace mbconform
