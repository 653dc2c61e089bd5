// The journal, scanning and soaking, on simulated lines.

#include <filesystem>
#include <fstream>

#include "conformance/lab/recovery.h"
#include "conformance/lab/rehearsal.h"
#include "conformance/lab/scan.h"
#include "conformance/run/soak.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

// As `kill -9` does, it leaves the run no chance to put anything back.
struct Killed {};

class Journals : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path); }

  // Returns whether the run got as far as that frame.
  bool kill_at(Lab& lab, std::size_t frame, const std::vector<std::string>& only) const {
    std::filesystem::remove(path);
    Journal journal{
        path, {lab.profile.name, "port", "/dev/ttyUSB0", lab.options.line, lab.options.unit, lab.options.allowed}};
    lab.options.keep_journal = [&](const Master& master, const RunFacts& facts) { journal.record(master, facts); };
    lab.connect().on_send = [frame](std::size_t count) {
      if (count == frame) throw Killed{};
    };
    try {
      lab.run(only);
    } catch (const Killed&) {
      return true;
    }
    EXPECT_TRUE(load_journal(path).is_finished());
    return false;
  }

  // It knows nothing but the journal and the passwords.
  RunRecord restore(Lab& lab, const std::vector<std::string>& passwords) const {
    const JournalContents contents = load_journal(path);
    Journal journal{path, contents.heading, true};
    return restore_from(
        contents, lab.profile, lab.connect(),
        {.line = contents.heading.line,
         .settings = parse_settings(lab.profile, passwords),
         .keep_journal = [&](const Master& master, const RunFacts& facts) { journal.record(master, facts); }});
  }

  void expect_restored_after_any_frame(const std::string& name, Mode mode, std::size_t step,
                                       const std::vector<std::string>& only, Level level = Level::kDisruptive) const {
    const std::vector<std::string> settings = generous_settings(builtin(name));
    std::size_t restored = 0;
    for (std::size_t frame = 8;; frame += sample_or_all(step, 1)) {
      Lab lab{name, level, settings};
      lab.options.line.mode = mode;
      const auto before = lab.settings_now();
      if (!kill_at(lab, frame, only)) break;
      if (!load_journal(path).is_finished()) {
        ++restored;
        EXPECT_THAT(
            problems_of(restore(
                lab, settings.empty() || settings[0].starts_with("scratch") ? std::vector<std::string>{} : settings)),
            IsEmpty())
            << name << frame;
      }
      EXPECT_TRUE(load_journal(path).is_finished()) << name << frame;
      EXPECT_TRUE(lab.settings_now() == before) << name << frame;
      EXPECT_FALSE(lab.cells().listen_only) << name << frame;
      EXPECT_EQ(lab.cells().delimiter, '\n') << name << frame;
    }
    EXPECT_GT(restored, 0U) << name;
  }

  [[nodiscard]] std::string text() const {
    std::ifstream file{path};
    return {std::istreambuf_iterator<char>{file}, {}};
  }

  std::string path = testing::TempDir() + "mbconform-journal-" + std::to_string(getpid());
};

TEST_F(Journals, RestoreAnOvenBehindItsPasswordsAtAnotherAddressOrDeaf) {
  expect_restored_after_any_frame("despatch-protocol-plus", Mode::kRtu, 11,
                                  {"holding.relay_type.*", "holding.run_key.*", "access.pid_access", "unit.*",
                                   "diagnostics.listen-only", "access.stopped"});
}

TEST_F(Journals, RestoreValuesThatBoundEachOtherAndMaskedOnes) {
  expect_restored_after_any_frame("pego-plusr-dl3", Mode::kRtu, 23, {"holding.*"});
}

TEST_F(Journals, RestoreByTheAddressBaseThatTheRunFound) {
  expect_restored_after_any_frame("din-controller", Mode::kRtu, 41, {"write-*"});
}

TEST_F(Journals, RestoreScratchAndTheDelimiter) {
  expect_restored_after_any_frame("generic", Mode::kAscii, 67, {"diagnostics.delimiter", "write-*.read-back"});
}

TEST_F(Journals, RestoreAPasswordThatWasLeftAtATestsValue) {
  expect_restored_after_any_frame("despatch-protocol-plus", Mode::kRtu, 5, {"holding.password2.values"},
                                  Level::kIrreversible);
}

TEST_F(Journals, HoldNoPassword) {
  for (std::size_t frame = 8;; frame += sample_or_all(7, 1)) {
    Lab lab{"despatch-protocol-plus", Level::kIrreversible, {"password1=741", "password2=852"}};
    lab.device = reference_profile(lab.profile, lab.options.settings);
    if (!kill_at(lab, frame, {"holding.password*", "access.level*"})) break;
    EXPECT_THAT(text(), Not(testing::ContainsRegex("value: (741|852)"))) << frame;
  }
}

TEST_F(Journals, ARestoreThatFailsSaysSoAndKeepsThem) {
  Lab lab{"pego-plusr-dl3", Level::kWrite};
  bool is_read_only = false;
  lab.handler = [&](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame == nullptr || frame->pdu[0] != 6 || !is_read_only) turn.serve();
  };
  const auto before = lab.settings_now();
  for (std::size_t frame = 1; lab.settings_now() == before; ++frame)
    ASSERT_TRUE(kill_at(lab, lab.connect().sent.size() + frame, {"write-register.read-back"}));
  is_read_only = true;
  const RunRecord failed = restore(lab, {});
  EXPECT_EQ(Summary{failed}.exit_status(), 1);
  EXPECT_THAT(failed.left_changed, Not(IsEmpty()));
  is_read_only = false;
  EXPECT_THAT(problems_of(restore(lab, {})), IsEmpty());
  EXPECT_TRUE(lab.settings_now() == before);
}

TEST_F(Journals, NothingIsWrittenThatCouldNotBeKept) {
  Lab lab{"pego-plusr-dl3", Level::kWrite};
  lab.options.keep_journal = [](const Master&, const RunFacts&) { throw OutputError{"the disk is full"}; };
  EXPECT_THAT(problems_of(lab.run({"write-register.read-back", "holding.*"})), Contains(HasSubstr("the disk is full")));
  EXPECT_THAT(frames_beyond_reading(lab.connect()), IsEmpty());
}

TEST(Rehearsal, NamesWhatMovesAtEachLevel) {
  const Profile& oven = builtin("despatch-protocol-plus");
  EXPECT_THAT(what_may_move(oven, {}, Level::kDisruptive),
              testing::AllOf(Contains(HasSubstr("EVERY device on the bus")), Not(Contains(HasSubstr("FOR GOOD")))));
  EXPECT_THAT(what_may_move(oven, {}, Level::kIrreversible), Contains(HasSubstr("FOR GOOD")));
}

// The device hears only what is sent with its own settings.
std::optional<ScanResult> scan_for(Lab& lab, LineSettings line, Unit unit) {
  lab.options.line = line;
  lab.options.unit = unit;
  const auto is_in_tune = std::make_shared<bool>();
  lab.handler = [is_in_tune](Turn& turn) {
    if (*is_in_tune) turn.serve();
  };
  const ScanOutcome found = scan(lab.connect(), {.configure = [=](LineSettings tried) {
                                   *is_in_tune = tried.baud == line.baud && tried.parity == line.parity;
                                 }});
  return found.devices.empty() ? std::nullopt : std::optional{found.devices.front()};
}

TEST(Scan, FindsTheSettingsAndTheProfileByReadsAlone) {
  Lab lab{"pego-plusr-dl3"};
  const ScanResult found = scan_for(lab, {.baud = 14400, .parity = Parity::kOdd}, Unit{7}).value_or(ScanResult{});
  EXPECT_EQ(found.line.text(), "14400 8O1");
  EXPECT_EQ(found.unit, Unit{7});
  EXPECT_THAT(found.profiles, ElementsAre("pego-plusr-dl3"));
  // What is no read in RTU is a function 03 in ASCII.
  EXPECT_THAT(frames_beyond_reading(lab.connect()), testing::Each(testing::MatchesRegex("3A .. .. 30 33 .*")));
}

TEST(Scan, TriesTheLikelySettingsFirstAndKnowsAscii) {
  Lab usual{"generic"};
  EXPECT_TRUE(scan_for(usual, {.baud = 19200, .parity = Parity::kNone}, Unit{1}));
  EXPECT_LT(usual.connect().now(), Instant{3s});
  Lab ascii{"modicon-584"};
  EXPECT_THAT(scan_for(ascii, {.baud = 9600, .mode = Mode::kAscii}, Unit{17}).value_or(ScanResult{}).profiles,
              Contains("modicon-584"));
}

TEST(Scan, DoesNotTakeAnEchoForADevice) {
  Lab lab{"generic"};
  lab.handler = [](Turn&) {};
  lab.connect().echoes = true;
  EXPECT_THAT(scan(lab.connect(), {.line = {.baud = 9600}, .unit = Unit{1}}).devices, IsEmpty());
}

RunRecord soak(const TurnHandler& handler, SoakFigures& figures) {
  Lab lab{"westlock-intellis"};
  lab.handler = handler;
  figures = {};
  RunRecord run = run_checks(lab.profile, {soak_check(1min, figures)}, lab.connect(), lab.options);
  EXPECT_THAT(frames_beyond_reading(lab.connect()), IsEmpty());
  return run;
}

TEST(Soak, GivesPercentilesWithinTwoPercent) {
  SoakFigures figures;
  const auto one_in_twenty_is_slow = [](Turn& turn) { turn.delay = turn.memo % 20 == 0 ? 200ms : 20ms; };
  EXPECT_THAT(problems_of(soak(every(1, one_in_twenty_is_slow), figures)), IsEmpty());
  EXPECT_GT(figures.requests, 500U);
  // The slave first waits for the frame to end, which takes 4 ms.
  EXPECT_NEAR(to_milliseconds(figures.latencies[0]), 24, 1);
  EXPECT_NEAR(to_milliseconds(figures.latencies[2]), 204, 5);
}

TEST(Soak, CountsLossesAsTheLinesAndWrongRepliesAsTheDevices) {
  SoakFigures figures;
  EXPECT_EQ(Summary{soak(every(400, [](Turn& turn) { turn.wire[2] ^= 1U; }), figures)}.exit_status(), 3);
  EXPECT_GT(figures.damaged, 1U);
  EXPECT_EQ(figures.wrong + figures.unanswered, 0U);
  EXPECT_EQ(Summary{soak(every(400, [](Turn& turn) { turn.reply[0] ^= 0x20U, turn.seal(); }), figures)}.exit_status(),
            1);
  EXPECT_GT(figures.wrong, 1U);
}

}  // namespace
}  // namespace mbconform
