#include <unistd.h>

#include <fstream>

#include "conformance/load/numbers.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

using testing::HasSubstr;

const std::string kHead = "schema: 1\nsupports: {functions: [3, 6]}\n";

template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

std::string error_in(const std::string& yaml) {
  return error_of([&] { profile_from(yaml); });
}

std::string present(const std::string& profile, Table table) {
  return ranges_text(builtin(profile).present_runs(table));
}

TEST(Profiles, TheTwelveAreBuiltIn) {
  EXPECT_THAT(builtin_profile_names(),
              testing::ElementsAre("despatch-protocol-plus", "din-controller", "generic", "modicon-184-384",
                                   "modicon-484", "modicon-584", "modicon-884", "modicon-984", "modicon-984-785",
                                   "modicon-m84", "pego-plusr-dl3", "westlock-intellis"));
}

TEST(Profiles, MapsAreThoseOfTheManuals) {
  EXPECT_EQ(present("despatch-protocol-plus", Table::kHolding),
            "0-1,5-25,32-55,64-68,400-787,1024-1055,1136-1143,1280-1289");
  EXPECT_EQ(present("despatch-protocol-plus", Table::kInput), "0-12,128-131,144-155,158-159");
  EXPECT_EQ(present("pego-plusr-dl3", Table::kHolding), "256-258,512-522,768-777,1280-1283,1536");
  EXPECT_EQ(present("din-controller", Table::kInput), "1-28,121-122");
  EXPECT_EQ(present("westlock-intellis", Table::kDiscrete), "0-15");
}

TEST(Profiles, ABrokenOneNamesFileLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"holding:\n  a: {at: 1, acess: read-write}", "test.yaml:4: unknown key 'acess'; did you mean 'access'?"},
      {"holding:\n  a: {at: 1-5}\n  b: {at: 5}", "test.yaml:5: 'b' overlaps 'a' at 5"},
      {"holding:\n  a: {at: 70000}", "test.yaml:4: '70000' should be numbers from 0 to 65535"},
      {"holding:\n  a: {at: 1, max: speeed}\n  speed: {at: 2}",
       "test.yaml:4: unknown register or variable 'speeed'; did you mean 'speed'?"},
      {"holding:\n  a: {at: 1, min: -5}",
       "test.yaml:4: -5 does not fit 'a', which holds 0 to 65535; add 'signed: true'"},
      {"holding:\n  a: {at: 1, min: 5, max: 4}", "test.yaml:4: 'min' is above 'max'"},
      {"holding:\n  a: {at: 1, needs: [door]}", "test.yaml:4: unknown gate 'door'"},
      {"holding:\n  a: {at: 1, level: wirte}", "test.yaml:4: unknown value 'wirte'; did you mean 'write'?"},
      {"holding:\n  a: {level: write}", "test.yaml:4: 'a' needs the key 'at'"},
      {"holding:\n  a: {at: 1}\n  a: {at: 2}", "test.yaml:5: the key 'a' comes twice"},
      {"holding:\n  a: {at: 65000, repeat: [{times: 9, every: 100}]}",
       "test.yaml:4: the repeats run past address 65535"},
      {"holding: [1, 2]", "test.yaml:3: 'holding' should be a mapping, but is a list"},
      {"holding: {a: {at: 1}", "not valid YAML"},
      {"functions:\n  read-holding: {limit: 126}", "test.yaml:4: '126' should be a whole number from 1 to 125"},
      {"functions:\n  read-holdings: {limit: 10}",
       "test.yaml:4: unknown function 'read-holdings'; did you mean 'read-holding'?"},
      {"answers:\n  bad_start: {pass: [never]}", "test.yaml:4: 'never' should be served, silence or an exception code"},
      {"extends: genric", "test.yaml:3: unknown profile 'genric'; did you mean 'generic'?"},
  };
  for (const auto& [body, message] : cases) EXPECT_THAT(error_in(kHead + body), HasSubstr(message));
}

TEST(Profiles, TheSchemaVersionIsRequiredAndNotNewer) {
  EXPECT_THAT(error_in("name: x"), HasSubstr("test.yaml:1: this needs the key 'schema'"));
  EXPECT_THAT(error_in("schema: 2"), HasSubstr("schema 2 is newer than this mbconform"));
  EXPECT_THAT(error_in("# nothing\n"), HasSubstr("the file is empty"));
  EXPECT_THAT(error_in("schema: 1"), HasSubstr("names no functions"));
}

TEST(Profiles, AliasBombsAndEndlessNestingAreRefused) {
  std::string bomb = kHead + "templates:\n  a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n";
  for (int level = 1; level < 12; ++level) {
    const std::string alias = "*a" + std::to_string(level - 1) + ", ";
    bomb += "  a" + std::to_string(level) + ": &a" + std::to_string(level) + " [";
    for (int copy = 0; copy < 5; ++copy) bomb += alias;
    bomb += "]\n";
  }
  EXPECT_THAT(error_in(bomb), HasSubstr("aliases expand to more than"));
  EXPECT_THAT(error_in(kHead + "templates: &loop {again: *loop}"), HasSubstr("inside its own anchor"));
  EXPECT_THAT(error_in(kHead + "templates: " + std::string(40, '[') + std::string(40, ']')),
              HasSubstr("nested more than"));
  EXPECT_THAT(error_in(",sc"), HasSubstr("a stray character"));
}

TEST(Profiles, OneCanExtendAFileAndRemoveFromItButNotInACircle) {
  const std::filesystem::path folder = testing::TempDir() + "mbconform-profiles-" + std::to_string(getpid());
  std::filesystem::create_directories(folder);
  std::ofstream{folder / "base.yaml"}
      << kHead << "document: Base manual\nholding: {a: {at: 1, max: 9, source: p. 1}, b: {at: 2}}";
  std::ofstream{folder / "child.yaml"} << "schema: 1\nextends: base.yaml\nholding: {a: {max: 5}, b: null}";
  std::ofstream{folder / "circle.yaml"} << "schema: 1\nextends: circle.yaml";
  const Profile child = load_profile(folder / "child.yaml");
  EXPECT_EQ(child.name, "child");
  EXPECT_EQ(ranges_text(child.present_runs(Table::kHolding)), "1");
  EXPECT_EQ(child.entry({Table::kHolding, Address{1}}).max, Operand{.constant = 5});
  EXPECT_EQ(child.entry({Table::kHolding, Address{1}}).source, "Base manual, p. 1");
  EXPECT_THAT(error_of([&] { load_profile(folder / "circle.yaml"); }), HasSubstr("in a circle"));
  std::filesystem::remove_all(folder);
}

TEST(Settings, MistakesAreNamedAndSecretsAreNot) {
  const auto error = [](const std::string& profile, const std::vector<std::string>& settings) {
    return error_of([&] { parse_settings(builtin(profile), settings); });
  };
  EXPECT_THAT(error("generic", {"holdng=0-9"}), HasSubstr("unknown --set key 'holdng'; did you mean 'holding'?"));
  EXPECT_THAT(error("generic", {"holding=9-0"}), HasSubstr("'9-0' should be addresses"));
  EXPECT_THAT(error("generic", {"holding=0-9", "scratch_holding=5-10"}),
              HasSubstr("5-10 is not inside --set holding=0-9"));
  EXPECT_THAT(error("pego-plusr-dl3", {"holding=0-9"}), HasSubstr("lists that table itself"));
  EXPECT_EQ(error("despatch-protocol-plus", {"password1=4711"}), "--set password1 takes a whole number from 0 to 999");
  EXPECT_EQ(without_secret(builtin("despatch-protocol-plus"), "password2=222"), "password2=SECRET");
}

}  // namespace
}  // namespace mbconform
