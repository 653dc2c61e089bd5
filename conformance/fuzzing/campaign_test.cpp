// The wire fuzzer, on reference slaves: as disposable targets, and passing for real devices.

#include "conformance/fuzzing/campaign.h"

#include "conformance/fuzzing/generator.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

struct Hunt {
  RunRecord record;
  std::vector<Case> cases;
};

Hunt hunt(const Profile& profile, Link& link, const RunOptions& run, std::size_t sequences,
          CampaignOptions options = {}) {
  Findings findings{"", {}, setup_of(profile.name, run)};
  options.is_over = [sequences](std::size_t played) { return played >= sequences; };
  Hunt result{run_campaign(profile, link, run, options, findings)};
  for (const auto& [key, group] : findings.groups()) result.cases.push_back(group.smallest);
  return result;
}

Hunt hunt(Lab& lab, std::size_t sequences, CampaignOptions options = {}) {
  return hunt(lab.profile, lab.connect(), lab.options, sequences, std::move(options));
}

Hunt hunt_fault(const std::string& name, std::size_t sequences) {
  const Fault& fault = find_fault(name);
  const Profile& profile = builtin(fault.profile);
  RunOptions options = in_process_options(profile, {.mode = fault.mode});
  const auto slave = make_slave(load_profile_document(fault.profile), {.line = options.line, .faults = {&fault}});
  options.settings.credentials = passwords_of(slave->slave().profile());
  VirtualLink link{*slave, options.line};
  return hunt(profile, link, options, sequences);
}

class Campaigns : public EachProfile {};
INSTANTIATE_TEST_SUITE_P(Builtin, Campaigns, testing::ValuesIn(builtin_profile_names()),
                         [](const auto& it) { return test_name(it.param); });

TEST_P(Campaigns, FindNothingInAHealthyDeviceAndLeaveItAsItWas) {
  for (std::uint64_t seed = 0; seed < sample_or_all(4, 200); ++seed) {
    Lab lab{GetParam(), static_cast<Level>(seed % 4), generous_settings(builtin(GetParam()))};
    if (lab.profile.line.has_ascii && seed % 3 == 2) lab.options.line.mode = Mode::kAscii;
    lab.seed = lab.options.seed = seed;
    lab.device = reference_profile(lab.profile, {}, seed);
    const auto before = lab.settings_now();
    EXPECT_THAT(problems_of(hunt(lab, sample_or_all(150, 1000)).record), testing::IsEmpty()) << "seed " << seed;
    EXPECT_TRUE(lab.settings_now() == before) << "seed " << seed;
    if (seed % 4 != 0 || lab.options.line.mode != Mode::kRtu) continue;
    EXPECT_THAT(frames_beyond_reading(lab.connect()), testing::IsEmpty());
  }
}

TEST(Campaign, ARefusedRequestThatWritesIsSeenAgainBecauseTheOldValueIsBack) {
  Lab lab{"generic", Level::kWrite, {"holding=0-199", "scratch_holding=150-199"}};
  lab.handler = find_fault("partial-read-write").behaviour;
  ASSERT_EQ(lab.answer_to("17 FFFF 0001 00BC 0001 02 CE7F"), "97 02");
  ASSERT_EQ(lab.answer_to("03 00BC 0001"), "03 02 CE 7F");
  const RunRecord run = lab.fuzz(3000);
  EXPECT_THAT(results_with(run, Verdict::kFail), testing::Not(testing::IsEmpty()));
  EXPECT_THAT(results_with(run, Verdict::kInconclusive), testing::IsEmpty());
}

TEST(Campaign, ARegistersNameDoesNotTurnAWrongValueIntoNoReply) {
  const Profile profile = profile_from(R"(
    schema: 1
    name: siren
    title: Siren
    document: Siren manual
    supports: {functions: [0x03, 0x06, 0x10], source: "1"}
    tables: {holding: {source: "2"}}
    holding:
      minutes_of_silence: {at: 20-27, access: read-write, holds: stable, level: write}
  )");
  const RunOptions options = in_process_options(profile);
  SerialSlave slave{
      {reference_profile(profile), options.unit}, options.line, find_fault("write-hits-neighbour").behaviour};
  VirtualLink link{slave, options.line};
  const Hunt found = hunt(profile, link, options, 100);
  ASSERT_THAT(found.cases, testing::Not(testing::IsEmpty()));
  for (const Case& one : found.cases)
    EXPECT_THAT(group_of(one), testing::StartsWith("value holding minutes_of_silence"));
}

TEST(Campaign, WritesOnlyInsideScratchAndWithinTheBudget) {
  Lab lab{"generic", Level::kDisruptive, {"scratch_holding=50-59"}};
  lab.options.write_budget = 7;
  std::map<int, int> writes;
  lab.handler = [&](Turn& turn) {
    turn.serve();
    const auto* frame = std::get_if<Frame>(&turn.event);
    const Request request = frame != nullptr ? parse_request(frame->pdu) : Request{};
    const auto range = write_extent(request).value_or(Extent{}).range();
    if (!range) return;
    for (const Address address : *range)
      ++writes[facts_of(request.function).table == Table::kHolding ? address.value : -1];
  };
  EXPECT_THAT(problems_of(hunt(lab, 3000).record), testing::IsEmpty());
  // One more puts the old value back.
  EXPECT_THAT(
      writes,
      testing::AllOf(testing::SizeIs(10),
                     testing::Each(testing::Pair(testing::AllOf(testing::Ge(50), testing::Le(59)), testing::Le(8)))));
}

TEST(Campaign, ShrinksAFaultToItsFewestFramesAndReportsItOnce) {
  const std::map<std::string, std::pair<std::string, std::size_t>> kDue{
      {"waits-for-other-unit", {"no reply [other-unit]", 2}},
      {"write-not-stored", {"value holding holding [write-register]", 2}},
      {"wrong-unit-in-reply", {"reply unit", 1}},
      {"hangs-at-clock-wrap", {"hang [clock-wrap]", 1}}};
  for (const auto& [fault, due] : kDue) {
    const Hunt found = hunt_fault(fault, 400);
    ASSERT_EQ(found.cases.size(), 1U) << fault << testing::PrintToString(problems_of(found.record));
    EXPECT_EQ(group_of(found.cases[0]), due.first);
    EXPECT_EQ(found.cases[0].sequence.size(), due.second) << fault;
    EXPECT_EQ(Summary{found.record}.exit_status(), 1);
  }
}

TEST(Campaign, FindsFaultsBehindAPasswordAndInOtherModes) {
  for (const char* fault : {"despatch-level1-opens-level2", "pego-mask-ignored", "answers-broadcast",
                            "coil-write-spills", "hangs-on-overlong-ascii"}) {
    EXPECT_THAT(results_with(hunt_fault(fault, 600).record, Verdict::kFail), testing::Not(testing::IsEmpty())) << fault;
  }
}

TEST(Campaign, TellsADeviceThatDiesFromOneThatIgnoresARequest) {
  const auto groups = [](bool dies) {
    const Lab lab{"westlock-intellis", kUnrestricted};
    SerialSlave slave{{lab.device, lab.options.unit}, lab.options.line, [dies](Turn& turn) {
                        const auto* frame = std::get_if<Frame>(&turn.event);
                        const bool is_ignored = frame != nullptr && frame->pdu[0] == 0x41;
                        if (!is_ignored && turn.memo == 0) turn.serve();
                        if (is_ignored && dies) turn.memo = 1;
                      }};
    VirtualLink link{slave, lab.options.line};
    std::vector<std::string> found;
    for (const Case& one : hunt(lab.profile, link, lab.options, 600).cases) found.push_back(group_of(one));
    return found;
  };
  EXPECT_THAT(groups(false), testing::ElementsAre(testing::EndsWith("silence")));
  EXPECT_THAT(groups(true), testing::Contains("hang [unassigned]"));
}

TEST(Campaign, TheSameSeedSendsTheSameFrames) {
  const auto frames_of = [](std::uint64_t seed) {
    Lab lab{"pego-plusr-dl3", Level::kWrite};
    lab.options.seed = seed;
    hunt(lab, 100);
    return lab.connect().sent;
  };
  EXPECT_EQ(frames_of(5), frames_of(5));
  EXPECT_NE(frames_of(5), frames_of(6));
}

TEST(Campaign, AHangEndsItUnlessTheDeviceCanBeRestarted) {
  for (const bool can_restart : {false, true}) {
    Lab lab{"pego-plusr-dl3"};
    bool is_hung = false;
    lab.handler = [&](Turn& turn) {
      const auto* frame = std::get_if<Frame>(&turn.event);
      is_hung = is_hung || (frame != nullptr && frame->pdu[0] == 0x01);
      if (!is_hung) turn.serve();
    };
    int restarts = 0;
    CampaignOptions options;
    if (can_restart) options.restart_device = [&] { return ++restarts, std::exchange(is_hung, false); };
    const Hunt found = hunt(lab, 2000, options);
    EXPECT_EQ(Summary{found.record}.exit_status(), 1);
    EXPECT_EQ(found.record.stopped_because.empty(), can_restart);
    EXPECT_EQ(restarts > 1, can_restart);
  }
}

TEST(Campaign, ALineThatLosesRepliesNowAndThenIsNotTheDevicesFault) {
  Lab lab{"pego-plusr-dl3"};
  lab.handler = [](Turn& turn) {
    turn.serve();
    if (++turn.memo % 97 == 0) turn.reply.clear();
  };
  const Hunt found = hunt(lab, 1000);
  EXPECT_THAT(results_with(found.record, Verdict::kFail), testing::IsEmpty());
  EXPECT_EQ(Summary{found.record}.exit_status(), 3);
}

TEST(FindingFile, ReadsBackAsItsSequenceAndHoldsNoPassword) {
  Lab lab{"despatch-protocol-plus", Level::kWrite, {"password2=947"}};
  const Master master{lab.profile, lab.connect(), master_options(lab.options)};
  const Sequence sequence{
      {Pdu{hex("06 0000 03B3")}},
      {.pdu = Pdu{hex("03 0001 0001")}, .to = Addressee::kOther, .other_bits = 0x80, .hurries = true},
      {.pdu = Pdu{hex("11")}, .to = Addressee::kAll, .flaw = Flaw::kCut, .amount = 3},
      {.pdu = Pdu{hex("03 0005 0001")}, .pause = Pause::kMillisecondWrap, .lead = 4}};
  const Violation violation{{.signature = "a", .rule = {"A \"rule\".", "A source"}, .message = "text: \x01 #"}};
  const std::string text =
      finding_text("finding.a", {sequence, violation}, master, {"despatch-protocol-plus", Unit{17}});
  EXPECT_THAT(text, testing::HasSubstr("11 06 00 00 <password2>"));

  const std::vector<StoredVector> stored = read_stored_vectors(parse_document(text, "finding.yaml"));
  ASSERT_EQ(stored.size(), 1U);
  EXPECT_EQ(stored[0].rule.text, "A \"rule\".");
  EXPECT_EQ(encode_sequence(sequence_of(stored[0], {{"password2", 947}})), encode_sequence(sequence));
  EXPECT_THROW(sequence_of(stored[0], {}), CheckSkipped);
}

TEST(Generator, KeepsCountsValidMostOfTheTime) {
  const Profile profile = reference_profile(builtin("generic"));
  const Generator generator{profile, {}};
  Random random{1};
  std::size_t writes = 0;
  std::size_t well_formed = 0;
  Sequence sequence;
  for (int round = 0; round < 5000; ++round) {
    generator.mutate(sequence, random);
    const Request request = parse_request(sequence.back().pdu);
    const auto* write = std::get_if<WriteMultiple>(&request.body);
    if (write == nullptr || request.function != Function::kWriteRegisters) continue;
    ++writes;
    if (request.fit == Fit::kExact && write->byte_count == 2 * write->extent.quantity) ++well_formed;
  }
  EXPECT_GT(2 * well_formed, writes);
  EXPECT_LT(well_formed, writes);
}

}  // namespace
}  // namespace mbconform
