// Healthy slaves that make every other choice that their documents allow.

#include "conformance/test_support.h"
#include "core/model/refine.h"

namespace mbconform {
namespace {

// Outside the scratch ranges, a surveyed table belongs to a program that never rests.
void let_values_drift(Lab& lab) {
  for (const Table table : kWireTables) {
    if (!lab.profile.unsurveyed[index_of(table)]) continue;
    const auto& scratch = lab.options.settings.scratch[index_of(table)];
    const Address end = scratch ? scratch->front().before().value_or(Address{}) : Address{0xFFFF};
    change_entries(lab.device, table, {Address{0}, end}, [](Entry& entry) { entry.steadiness = Steadiness::kLive; });
  }
}

class NoFalseAlarm : public EachProfile {};
INSTANTIATE_TEST_SUITE_P(Builtin, NoFalseAlarm, testing::ValuesIn(builtin_profile_names()),
                         [](const auto& it) { return test_name(it.param); });

TEST_P(NoFalseAlarm, OnTheReferenceSlaveInEachModeAndAtEachSpeed) {
  for (const Mode mode : {Mode::kRtu, Mode::kAscii}) {
    if (mode == Mode::kAscii && !builtin(GetParam()).line.has_ascii) continue;
    for (const std::uint32_t baud : mode == Mode::kRtu ? std::vector{1200U, 115200U} : std::vector{9600U}) {
      const Profile& profile = builtin(GetParam());
      RunOptions options = in_process_options(profile, {.baud = baud, .mode = mode});
      options.unit = Unit{baud == 1200 ? std::uint8_t{127} : std::uint8_t{17}};
      SerialSlave slave{{reference_profile(profile), options.unit}, options.line};
      const RunRecord run = run_in_process(profile, generate_checks(profile, mode), slave, options);
      EXPECT_THAT(problems_of(run), testing::IsEmpty()) << options.line.text();
      EXPECT_GT(Summary{run}.count(Verdict::kPass), 8 * Summary{run}.count(Verdict::kSkip)) << options.line.text();
    }
  }
}

TEST(NoFalseAlarmInSetupMode, WhereSomeRegistersAreLockedAndOthersNot) {
  Lab lab{"despatch-protocol-plus", Level::kDisruptive, {"password2=222"}};
  lab.handler = [](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    const auto written = frame != nullptr ? write_extent(parse_request(frame->pdu)) : std::nullopt;
    const Cell mode{Table::kHolding, Address{6}};
    turn.slave.memory().cells.set(mode, written ? 1 : 5);
    turn.serve();
    if (written && written->start == mode.address) turn.reply = Pdu{}.byte(frame->pdu[0] | kExceptionBit).byte(2);
  };
  EXPECT_THAT(results_with(lab.run({"access.stopped"}), Verdict::kFail), testing::IsEmpty());
}

TEST_P(NoFalseAlarm, OnSlavesThatChooseOtherwise) {
  const Profile& profile = builtin(GetParam());
  // The last gives a Despatch that was left logged in. The others give a Despatch in setup mode, a DIN with a private
  // range, an ASCII slave without diagnostic 03, and a DIN that refuses the mode that it is in.
  std::set<std::uint64_t> seeds{23, 24, 57, 427, 917};
  for (std::uint64_t seed = 1; seed <= sample_or_all(5, 1000); ++seed) seeds.insert(seed);
  for (const std::uint64_t seed : seeds) {
    const auto level = static_cast<Level>(seed % 5);
    const bool gives_settings = seed % 7 != 0 && level != Level::kNever;
    Lab lab{GetParam(), level, gives_settings ? generous_settings(profile) : std::vector<std::string>{}};
    if (profile.line.has_ascii && seed % 3 == 0) lab.options.line.mode = Mode::kAscii;
    lab.seed = lab.options.seed = seed;
    lab.device = reference_profile(profile, {}, seed);
    RunRecord run;
    if (level == Level::kNever) {
      SerialSlave slave{{lab.device, lab.options.unit, seed}, lab.options.line};
      run = run_in_process(profile, generate_checks(profile, lab.options.line.mode), slave, lab.options);
    } else {
      let_values_drift(lab);
      const auto before = lab.settings_now();
      run = lab.run();
      EXPECT_TRUE(lab.settings_now() == before) << "seed " << seed << testing::PrintToString(run.left_changed);
    }
    EXPECT_THAT(problems_of(run), testing::IsEmpty()) << "seed " << seed << testing::PrintToString(run.left_changed);
    EXPECT_TRUE(level >= Level::kIrreversible || run.left_changed.empty())
        << "seed " << seed << testing::PrintToString(run.left_changed);
  }
}

}  // namespace
}  // namespace mbconform
