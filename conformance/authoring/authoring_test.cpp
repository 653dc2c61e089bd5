#include "conformance/authoring/learn.h"
#include "conformance/authoring/lint.h"
#include "conformance/authoring/show.h"
#include "conformance/load/numbers.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

std::vector<std::string> linted(const std::string& yaml) {
  return mistakes_in(resolve_extends(parse_document("schema: 1\nextends: generic\n" + yaml, "p.yaml"), ""));
}

TEST(Lint, ListsEachMistakeWithItsLineAndNothingThatFollowsFromOne) {
  EXPECT_THAT(linted("holding:\n  a: {at: 1-5}\n  b: {at: 5}\n  c: {at: 6, acess: read-write}\n  d: {at: 7, max: e}\n  "
                     "f: {at: 8, min: 9, max: 1}\n  g: {at: 9, min: b}\n  h: {at: x}"),
              ElementsAre(HasSubstr("p.yaml:5: 'b' overlaps 'a' at 5"), HasSubstr("p.yaml:10:"),
                          HasSubstr("p.yaml:6: unknown key 'acess'; did you mean 'access'?"),
                          HasSubstr("p.yaml:7: unknown register or variable 'e'"),
                          HasSubstr("p.yaml:8: 'min' is above 'max'")));
}

TEST(Lint, FindsValuesThatTheBoundsRuleOut) {
  EXPECT_THAT(linted("holding: {a: {at: 0, min: 0, max: 5, accepts: 7-9}}"),
              ElementsAre(HasSubstr("'accepts' lies outside")));
}

TEST(Lint, FindsCyclesButAllowsBoundsThatFollowEachOther) {
  EXPECT_THAT(linted("holding: {low: {at: 0, max: high - 1}, high: {at: 1, min: low + 1}}"), IsEmpty());
  EXPECT_THAT(linted("holding: {a: {at: 0, min: b + 1}, b: {at: 1, min: a + 1}}"),
              ElementsAre(HasSubstr("p.yaml:3: impossible bounds: those of 'a', 'b'")));
  EXPECT_THAT(linted("holding: {a: {at: 0, min: 10, max: b}, b: {at: 1, max: 5}}"),
              ElementsAre(HasSubstr("impossible bounds")));
  EXPECT_THAT(
      linted(
          "holding: {a: {at: 0, access: read-write, write_needs: [g]}, b: {at: 1}}\ngates: {g: {open: [{a: b}], rule: "
          "r, source: s}}"),
      ElementsAre(HasSubstr("p.yaml:4: a cycle")));
}

TEST(Show, HasTheResolvedMap) {
  EXPECT_THAT(
      profile_summary(profile_from(
          "schema: 1\nextends: generic\nholding: {a: {at: 16, repeat: [{times: 2, every: 4}], min: 1, max: 9}}")),
      AllOf(HasSubstr("20           0x0014  a"), HasSubstr("min 1, max 9"), HasSubstr("input: found by reading")));
}

// A small device, with a fault or without.
std::unique_ptr<SerialSlave> small_device(const Fault* fault,
                                          const std::string& holding = "0-139,256-258,30001-30004") {
  const Profile& generic = builtin("generic");
  return make_slave(
      load_profile_document("generic"),
      {.line = line_for(generic),
       .settings = parse_settings(generic, {"holding=" + holding, "input=1000-1009", "coils=0-39", "discrete=none"}),
       .faults = {fault}});
}

Profile learnt_from(LineDevice& device, Duration budget = 300s) {
  SimulatedPort port{device, line_for(builtin("generic"))};
  const LearntDevice learnt =
      learn_device(port, {.line = line_for(builtin("generic")), .allowed = Level::kIrreversible}, budget);
  EXPECT_THAT(frames_beyond_reading(port), IsEmpty());
  EXPECT_LT(learnt.run.line_time, budget + 10s);
  return profile_from(learnt_profile_text(learnt, "device"));
}

RunRecord run_with(const Profile& profile, LineDevice& device) {
  SimulatedPort port{device, line_for(profile)};
  return run_checks(profile, generate_checks(profile, Mode::kRtu), port, {.line = line_for(profile)});
}

TEST(Learning, FindsRoundBlocksAndTheProfileHoldsLaterFirmwareToThem) {
  const Profile profile = learnt_from(*small_device(nullptr));
  EXPECT_EQ(ranges_text(profile.present_runs(Table::kHolding)), "0-139,256-258,30001-30004");
  EXPECT_EQ(ranges_text(profile.present_runs(Table::kInput)), "1000-1009");
  EXPECT_THAT(problems_of(run_with(profile, *small_device(nullptr))), IsEmpty());
  for (const char* holding : {"0-138,256-258,30001-30004", "0-139,256-259,30001-30004", "0-139,256-258"}) {
    EXPECT_THAT(results_with(run_with(profile, *small_device(nullptr, holding)), Verdict::kFail), Not(IsEmpty()))
        << holding;
  }
  EXPECT_THAT(results_with(run_with(profile, *small_device(&find_fault("zero-quantity-served"))), Verdict::kFail),
              Not(IsEmpty()));
}

TEST(Learning, PinsALimitAndADeparture) {
  const Profile limited = learnt_from(*small_device(&find_fault("low-read-limit")));
  EXPECT_LT(limited.spec(Function::kReadHolding).limit, 125);
  EXPECT_THAT(results_with(run_with(limited, *small_device(nullptr)), Verdict::kFail),
              Contains(HasSubstr("above-limit")));
  const Profile profile = learnt_from(*small_device(&find_fault("bad-address-code")));
  EXPECT_EQ(profile.policy(Situation::kBadStart, Function::kReadHolding).pass, AnswerSet{kIllegalValue});
  EXPECT_THAT(results_with(run_with(profile, *small_device(nullptr)), Verdict::kFail), Not(IsEmpty()));
}

TEST(Learning, FindsAMapThatIsReadInPairsOrIsSilentAboutItsGaps) {
  for (const bool is_in_pairs : {false, true}) {
    Fault quirk = find_fault("spare-bits-set");
    quirk.behaviour = [is_in_pairs](Turn& turn) {
      turn.serve();
      const auto* frame = std::get_if<Frame>(&turn.event);
      const auto read = frame != nullptr && frame->pdu[0] == 3 ? read_extent(parse_request(frame->pdu)) : std::nullopt;
      if (read && is_in_pairs && Answer::of(turn.reply).is_served() && (read->start.value | read->quantity) % 2 != 0)
        turn.reply = Pdu{hex("83 02")};
      if (read && !is_in_pairs && Answer::of(turn.reply) == kIllegalAddress) turn.reply.clear();
    };
    const Profile profile = learnt_from(*small_device(&quirk, "0-79,200-259"));
    EXPECT_EQ(ranges_text(profile.present_runs(Table::kHolding)), "0-79,200-259");
    EXPECT_THAT(results_with(run_with(profile, *small_device(&quirk, "0-79,200-259")), Verdict::kFail), IsEmpty());
  }
}

TEST(Learning, MarksLiveValues) {
  Lab lab{"generic"};
  lab.handler = [](Turn& turn) {
    turn.slave.memory().cells.set({Table::kInput, Address{7}},
                                  static_cast<std::uint16_t>(turn.now.time_since_epoch() / 1s));
    turn.serve();
  };
  EXPECT_THAT(learn_device(lab.connect(), lab.options, 100s).live, ElementsAre(Cell{Table::kInput, Address{7}}));
}

TEST(Learning, SaysWhatItHadNoTimeFor) {
  Lab lab{"generic"};
  const LearntDevice learnt = learn_device(lab.connect(), lab.options, 15s);
  EXPECT_LT(learnt.run.line_time, 20s);
  EXPECT_THAT(learnt.not_probed, Contains(HasSubstr("did not fit into")));
}

TEST(Learning, GivesAProfileThatPassesThatDeviceWhateverItsFaults) {
  for (std::size_t index = 3; index < fault_catalogue().size(); index += sample_or_all(17, 1)) {
    const Fault& fault = fault_catalogue()[index];
    if (fault.mode != Mode::kRtu || fault.name.starts_with("hangs") || fault.name.starts_with("rare")) continue;
    const auto device = [&] {
      return fault.profile == "generic" ? small_device(&fault)
                                        : make_slave(load_profile_document(fault.profile),
                                                     {.line = line_for(builtin("generic")), .faults = {&fault}});
    };
    EXPECT_THAT(results_with(run_with(learnt_from(*device(), 20min), *device()), Verdict::kFail), IsEmpty())
        << fault.name;
  }
}

}  // namespace
}  // namespace mbconform
