#include "conformance/mutate/mutation.h"

#include "conformance/mutate/fault_sets.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

std::vector<std::string> misjudged(const std::vector<MutantResult>& results) {
  std::vector<std::string> descriptions;
  for (const MutantResult& result : results) {
    if (result.is_misjudged()) descriptions.push_back(result.description + " " + result.message);
  }
  return descriptions;
}

class Mutation : public EachProfile {};
INSTANTIATE_TEST_SUITE_P(Builtin, Mutation, testing::ValuesIn(builtin_profile_names()),
                         [](const auto& it) { return test_name(it.param); });

// `mbconform mutate` runs them all.
TEST_P(Mutation, ASampleOfMutantsIsJudgedRightly) {
  const std::vector<MutantResult> results = run_mutants(builtin(GetParam()), 41);
  EXPECT_THAT(misjudged(results), testing::IsEmpty());
  EXPECT_THAT(results, testing::Contains(testing::Field(&MutantResult::is_forbidden, true)));
}

class FaultsAtOnce : public EachProfile {};
INSTANTIATE_TEST_SUITE_P(Builtin, FaultsAtOnce, testing::Values("generic", "din-controller", "pego-plusr-dl3"),
                         [](const auto& it) { return test_name(it.param); });

// `mbconform mutate --at-once 4` runs more sets, on every profile.
TEST_P(FaultsAtOnce, InASampleOfSetsEachIsFoundAndNoneIsMergedWithAnother) {
  std::size_t causes = 0;
  const FaultSetOptions options{.at_once = 4, .sets = 5};
  for (const FaultSetResult& result : run_fault_sets(load_profile_document(GetParam()), options)) {
    for (const FaultSetResult::Planted& fault : result.faults) EXPECT_FALSE(fault.causes.empty()) << fault.description;
    EXPECT_THAT(result.wrong_merges, testing::IsEmpty());
    causes += result.causes;
  }
  EXPECT_LE(10 * causes, 11 * options.at_once * options.sets);
}

TEST(OwnProfile, GetsEveryKindOfCheckAndKillsItsMutants) {
  const Profile profile = profile_from(R"(
schema: 1
supports: {functions: [3, 6, 16]}
functions: {read-holding: {limit: 8}, write-registers: {limit: 4}}
gates:
  unlocked: {open: [{pin: secret_pin}], rule: The limits need the PIN., source: p. 4}
holding:
  pin: {at: 0, access: read-write, level: write, accepts: any, initial: 0, secret: true}
  secret_pin: {at: 1, needs: [unlocked], initial: 1234, secret: true, setting: pin}
  speed: {at: 10-19, access: read-write, level: write, min: 0, max: 3000}
  low: {at: 20, access: read-write, level: write, signed: true, min: -500, max: high, initial: -5, needs: [unlocked]}
  high: {at: 21, access: read-write, level: write, signed: true, min: low, max: 500, initial: 5, needs: [unlocked]}
  energy: {at: 100-103, item_size: 2, holds: live}
)");
  const std::vector<MutantResult> results = run_mutants(profile, sample_or_all(3, 1));
  EXPECT_THAT(misjudged(results), testing::IsEmpty());
  EXPECT_THAT(results, testing::Contains(testing::Field(&MutantResult::is_forbidden, false)));
}

}  // namespace
}  // namespace mbconform
