// Baselines and shards on whole runs of faulty slaves.

#include "conformance/load/stored_results.h"
#include "conformance/test_support.h"
#include "conformance/verdict/symptom_text.h"
#include "reports/html/html.h"
#include "reports/json.h"
#include "reports/merge.h"

namespace mbconform {
namespace {

RunRecord run_faulty(const Fault& fault, const Baseline* baseline = nullptr, Shard shard = {}, std::uint64_t seed = 0) {
  const Profile& profile = builtin(fault.profile);
  RunOptions options = in_process_options(profile, {.mode = fault.mode});
  options.seed = seed;
  std::array suite{generate_checks(profile, fault.mode)};
  Selection selection{{}, {}, shard};
  selection.apply(suite);
  RunRecord run = run_in_process(
      profile, suite[0], *make_slave(load_profile_document(fault.profile), {.line = options.line, .faults = {&fault}}),
      options);
  selection.trim(0, run);
  if (baseline != nullptr) {
    apply_baseline(run, baseline->at(run.profile),
                   {"", "", [&](const std::string& id) { return selection.leaves_out(0, id); }});
  }
  return run;
}

Baseline stored_baseline_of(const std::vector<RunRecord>& runs) {
  const std::vector<RunRecord> stored = merge_shards(read_json_report(json_report(runs, "")));
  return read_baseline(parse_document(baseline_text(baseline_of(stored, {.reason = "known"}, {})), "baseline.yaml"));
}

void expect_green(const Fault& fault, const Baseline& baseline, std::size_t shards) {
  for (std::size_t number = 1; number <= shards; ++number) {
    EXPECT_THAT(results_with(run_faulty(fault, &baseline, {number, shards}), Verdict::kFail), testing::IsEmpty())
        << fault.name << " shard " << number << " of " << shards;
  }
}

TEST(Baselines, MakeEachFaultsOwnRunOrShardsGreen) {
  for (std::size_t index = 0; index < fault_catalogue().size(); index += sample_or_all(41, 1)) {
    const Fault& fault = fault_catalogue()[index];
    expect_green(fault, stored_baseline_of({run_faulty(fault)}), 1);
    expect_green(fault, stored_baseline_of({run_faulty(fault, nullptr, {1, 2}), run_faulty(fault, nullptr, {2, 2})}),
                 2);
  }
}

TEST(Baselines, OfAWholeRunHoldForItsShards) {
  const Fault& fault = find_fault("bad-address-code");
  expect_green(fault, stored_baseline_of({run_faulty(fault)}), 3);
}

TEST(Baselines, OfASuperficialFaultLeaveTheOtherChecksAtWork) {
  const Fault& known = find_fault("spare-bits-set");
  Fault both = known;
  both.behaviour = [&known](Turn& turn) {
    known.behaviour(turn);
    if (turn.reply.size() == 2 && turn.reply[0] == 0x85 && turn.reply[1] == 3) turn.reply.clear();
  };
  const Baseline baseline = stored_baseline_of({run_faulty(known)});
  EXPECT_THAT(results_with(run_faulty(both, &baseline), Verdict::kFail),
              testing::Contains(testing::StartsWith("write-coil.illegal-value")));
}

TEST(Baselines, ForALostRequestDoNotCoverADeviceThatDies) {
  const auto fault = [](bool dies) {
    Fault ignores = find_fault("spare-bits-set");
    ignores.behaviour = [dies](Turn& turn) {
      if (turn.memo == 0) turn.serve();
      if (turn.reply.size() != 2 || turn.reply[0] != 0x85 || turn.reply[1] != 3) return;
      turn.reply.clear();
      turn.memo = dies ? 1 : 0;
    };
    return ignores;
  };
  const Baseline baseline = stored_baseline_of({run_faulty(fault(false))});
  EXPECT_THAT(results_with(run_faulty(fault(true), &baseline), Verdict::kFail),
              testing::Contains(testing::HasSubstr("waived for a different failure")));
}

TEST(Baselines, AreNotUnsettledByFiguresButAreByAnotherException) {
  const auto symptom = [](const std::string& message) {
    return symptom_text(make_finding({FindingKind::kCheckRule, "id"}, {}, message));
  };
  EXPECT_EQ(symptom("read 1 register at 0x0A took 12 ms: 01 AB 02"),
            symptom("read 25 registers at 0xFF took 1.5 s: FF 03"));
  EXPECT_NE(symptom("got exception 02"), symptom("got exception 03"));
}

TEST(Results, ReadBackAsTheyWereWrittenAndMarkTheWrongBytes) {
  const RunRecord run = run_faulty(find_fault("bad-address-code"));
  const std::string text = json_report({&run, 1}, "1");
  EXPECT_TRUE(json_report(read_json_report(text), "1") == text);
  EXPECT_THAT(html_report(read_json_report(text)),
              testing::HasSubstr("<mark>03</mark></code><small>exception</small>"));
}

}  // namespace
}  // namespace mbconform
