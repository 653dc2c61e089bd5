#include <regex>

#include "conformance/test_support.h"

namespace mbconform {
namespace {

RunRecord run_with_fault(const Fault& fault, const std::vector<std::string>& only) {
  const Profile& profile = builtin(fault.profile);
  const RunOptions options = in_process_options(profile, {.mode = fault.mode});
  std::array suite{generate_checks(profile, fault.mode)};
  Selection{only}.apply(suite);
  return run_in_process(profile, suite[0],
                        *make_slave(load_profile_document(fault.profile), {.line = options.line, .faults = {&fault}}),
                        options);
}

// Checks that share their code are of one kind, whatever function or register they are made for.
std::string kind_of(const std::string& id) {
  static const std::vector<std::pair<std::regex, std::string>> kFamilies{
      {std::regex{R"(.*\.support)"}, "support"},
      {std::regex{R"((example|access)\..*)"}, "$1"},
      {std::regex{R"(counters\.(?!sixteen).*)"}, "counters"},
      {std::regex{R"((?:coils|holding)\.\w+\.(.*))"}, "register.$1"},
      {std::regex{R"((?:write-coils?|write-registers?|mask-write|read-write)\.(.*))"}, "write.$1"},
      {std::regex{R"(.*\.((?:short|long)-request))"}, "read.$1"},
      {std::regex{R"(read-(?:coils|discrete|holding|input)\.(.*))"}, "read.$1"},
      {std::regex{
           R"(diagnostics\.(register|bus-.*|exceptions|slave-messages|no-responses|naks|busy-replies|(iop-)?overruns|cycle-count))"},
       "show"},
      {std::regex{
           R"(program\.(?!unsupported|support|broadcast|\w+-call).*|diagnostics\.(clear|clear-overruns|reset-cycle-count))"},
       "command"},
      {std::regex{R"(.*\.unsupported)"}, "unsupported"}};
  for (const auto& [pattern, kind] : kFamilies) {
    if (std::smatch match; std::regex_match(id, match, pattern)) return match.format(kind);
  }
  return id;
}

class EachFault : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(Catalogue, EachFault, testing::Range<std::size_t>(0, fault_catalogue().size()),
                         [](const auto& it) { return test_name(fault_catalogue()[it.param].name); });

TEST_P(EachFault, IsCaughtByTheChecksThatItNames) {
  const Fault& fault = fault_catalogue()[GetParam()];
  for (const std::string& id : fault.caught_by) {
    EXPECT_THAT(results_with(run_with_fault(fault, {id}), fault.verdict),
                testing::Contains(testing::StartsWith(id + ": ")));
  }
  if (GetParam() % sample_or_all(8, 1) != 0) return;
  const Summary whole{run_with_fault(fault, {})};
  EXPECT_GT(whole.count(fault.verdict), 0U);
  EXPECT_EQ(whole.exit_status(), fault.verdict == Verdict::kFail ? 1 : 0);
}

TEST(Catalogue, FailsEveryKindOfCheck) {
  // These are about the user's word or the wiring; the runner's tests fail them.
  std::set<std::string> failed{"map.address-base", "map.declared-ends", "line.other-replies"};
  for (const Fault& fault : fault_catalogue()) {
    for (const std::string& id : fault.caught_by) failed.insert(kind_of(id));
  }
  std::set<std::string> never_failed;
  for (const std::string& name : builtin_profile_names()) {
    for (const Mode mode : {Mode::kRtu, Mode::kAscii}) {
      std::set<std::string> ids;
      for (const Check& check : generate_checks(builtin(name), mode)) {
        EXPECT_TRUE(ids.insert(check.id).second) << name << " has two checks called " << check.id;
        if (!failed.contains(kind_of(check.id))) never_failed.insert(kind_of(check.id));
      }
    }
  }
  EXPECT_THAT(never_failed, testing::IsEmpty());
}

TEST(Catalogue, HasAtLeastFiveFaultsOfEachVendorsOwn) {
  std::map<std::string, int> counts;
  for (const Fault& fault : fault_catalogue()) {
    if (fault.is_for_that_profile_only) ++counts[fault.profile];
  }
  EXPECT_THAT(counts, testing::AllOf(testing::SizeIs(5), testing::Each(testing::Pair(testing::_, testing::Ge(5)))));
}

}  // namespace
}  // namespace mbconform
