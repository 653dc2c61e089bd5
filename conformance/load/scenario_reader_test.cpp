#include "conformance/load/scenario_reader.h"

#include <gmock/gmock.h>

#include "conformance/load/places.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

std::string mistake_in_scenarios(const std::string& text) {
  try {
    read_scenarios(scenario_nodes(parse_document("schema: 1\nscenarios:\n" + text, "s.yaml")),
                   builtin("despatch-protocol-plus"));
    return "";
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST(ScenarioReader, NamesTheLineAndTheCauseOfAMistakeInAStep) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{raed: holding 1}", "unknown key 'raed'; did you mean 'read'?"},
      {"{read: holding 1, write: holding 2}", "exactly one of"},
      {"read holding 1", "should be a mapping"},
      {"{read: moed}", "did you mean 'mode'?"},
      {"{read: 10}", "a table and one address"},
      {"{read: holding 70000}", "from 0 to 65535"},
      {"{read: holding 5-2}", "rising range"},
      {"{read: temperatures}", "separate places"},
      {"{read: holding 0-50}", "at most 50"},
      {"{read: holding 10-11, expect: [1]}", "'expect' has 1 value, but the step reads 2"},
      {"{read: holding 10, expect: }", "'expect' has no value"},
      {"{read: holding 10, expect: []}", "'expect' has 0 values"},
      {"{read: holding 10, expect: [65536]}", "does not fit in one register"},
      {"{read: holding 10, expect: [1.5]}", "add 'as: f32'"},
      {"{read: holding 10, expect: [{min: 5, max: 1}]}", "'min' is above 'max'"},
      {"{read: holding 10, expect: [{min: -1, max: 40000}]}", "this range needs both"},
      {"{read: holding 10, expect: exception 11}", "a code in hex"},
      {"{read: holding 10, expect: exeption 02}", "should be a number"},
      {"{read: coils 1, expect: [2]}", "should be 0 or 1"},
      {"{read: holding 10, within: 2}", "with its unit"},
      {"{read: holding 10, values: [2]}", "unknown key 'values'"},
      {"{write: input 3, values: [1]}", "cannot be written"},
      {"{write: holding 3}", "needs the key 'values'"},
      {"{write: mode, values: [1, 2]}", "would fill 2 addresses, but the step names 1"},
      {"{write: holding 65535, values: [1, 2]}", "past address 65535"},
      {"{write: holding 3, values: [1, 2], function: 6}", "at most 1"},
      {"{write: holding 3, values: [1], function: 10}", "should be 6 or 16"},
      {"{write: holding 3, values: [1], expect: [1]}", "a write can expect"},
      {"{send: 03 000}", "pairs of hex digits"},
      {"{send: 06 0000 0001, within: 1s}", "only for a request that reads"},
      {"{send: 03 0000 0001, expect: 01 03 02 00 00}", "leave out the unit"},
      {"{send: 03 0000 0001, expect: '03 0?'}", "?? for any byte"},
      {"{send: 03 0000 0001, expect: '03 ... 2A'}", "only at the end"},
      {"{read: holding 0-9,20}", "A step takes one range"},
      {"{read: 40011}", "the reference 40011 is holding 10"},
      {"{wait: 25h}", "24 hours"}};
  for (const auto& [step, cause] : cases) {
    EXPECT_THAT(mistake_in_scenarios("- id: a\n  steps:\n  - {read: holding 6}\n  - " + step + "\n"),
                testing::AllOf(testing::StartsWith("s.yaml:6: "), testing::HasSubstr(cause)))
        << step;
  }
}

TEST(ScenarioReader, RefusesWhatWouldTestNothingOrCannotBeSelected) {
  using testing::HasSubstr;
  EXPECT_THAT(mistake_in_scenarios(""), HasSubstr("at least one scenario"));
  EXPECT_THAT(mistake_in_scenarios("- {id: a, steps: [{wait: 1s}]}"), HasSubstr("tests nothing"));
  EXPECT_THAT(mistake_in_scenarios("- {id: a b, steps: [{read: mode}]}"), HasSubstr("letters, digits"));
  EXPECT_EQ(mistake_in_scenarios("- {id: a, steps: [{read: mode}]}\n- {id: a, steps: [{read: mode}]}"),
            "s.yaml:4: the id 'a' is used twice; it is also at s.yaml:3");
}

TEST(ScenarioReader, AProfileAddsToTheScenariosThatItInherits) {
  const Profile profile = profile_from(R"(
schema: 1
extends: despatch-protocol-plus
scenarios:
  - {id: stop-before-changing-mode, steps: [{read: mode}]}
  - {id: own, steps: [{read: mode}]})");
  std::vector<std::pair<std::string, std::size_t>> sizes;
  sizes.reserve(profile.scenarios.size());
  for (const Scenario& scenario : profile.scenarios) sizes.emplace_back(scenario.id, scenario.steps.size());
  EXPECT_THAT(sizes, testing::ElementsAre(testing::Pair("lower-setpoint-before-high-limit", 9),
                                          testing::Pair("stop-before-changing-mode", 1), testing::Pair("own", 1)));
}

// PI-MBUS-300 gives 40108 as address 107, 30009 as 8, 10197 as 196, and coil 20 as 19.
TEST(Places, ReadsReferencesAndShowsThemAgain) {
  std::vector<std::string> found;
  for (const Place& place : parse_places(builtin("generic"), {"40108-40110,30009", "10197", "20", "465536"}, true)) {
    found.push_back(std::string{name_of(place.table)} + ' ' + std::to_string(place.range.first().value) + ' ' +
                    reference_text({place.table, place.range.last()}));
  }
  EXPECT_THAT(found, testing::ElementsAre("holding 107 40110", "input 8 30009", "discrete 196 10197", "coils 19 00020",
                                          "holding 65535 465536"));
  for (const char* wrong : {"40000", "20001", "465537", "40001-30002"})
    EXPECT_THROW(parse_places(builtin("generic"), {wrong}, true), InputError) << wrong;
  EXPECT_THROW(parse_places(builtin("generic"), {"input", "40001"}, true), InputError);
}

}  // namespace
}  // namespace mbconform
