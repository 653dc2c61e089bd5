#include <nlohmann/json.hpp>
#include <pugixml.hpp>
#include <unistd.h>

#include <fstream>

#include "core/test_support.h"
#include "reports/console.h"
#include "reports/json.h"
#include "reports/junit.h"
#include "reports/output_file.h"
#include "reports/text.h"

namespace mbconform {
namespace {

using testing::HasSubstr;
using testing::Not;

RunRecord run_with(const std::vector<Verdict>& verdicts) {
  RunRecord run{.profile = "generic", .line = {.baud = 9600}, .unit = Unit{17}, .command = "mbconform run"};
  for (const Verdict verdict : verdicts)
    run.results.push_back({.id = std::string{name_of(verdict)}, .verdict = verdict});
  return run;
}

RunRecord failed_run(const std::string& message) {
  RunRecord run = run_with({Verdict::kPass, Verdict::kSkip, Verdict::kInconclusive});
  run.results.push_back(
      {"bus.bad-checksum",
       Verdict::kFail,
       {"No reply.", "Appendix A"},
       message,
       {{{0x11, 0x06, std::nullopt}, "a write", "silence for 500 ms", {0x11, 0x86}, "an exception", 12ms}}});
  return run;
}

TEST(Summary, GivesTheExitStatus) {
  using enum Verdict;
  EXPECT_EQ(Summary{run_with({kPass, kWarn, kSkip})}.exit_status(), 0);
  EXPECT_EQ(Summary{run_with({kPass, kInconclusive, kFail})}.exit_status(), 1);
  EXPECT_EQ(Summary{run_with({kPass, kInconclusive})}.exit_status(), 3);
  EXPECT_EQ(Summary{run_with({kSkip})}.exit_status(), 3);
  RunRecord stopped = run_with({kPass});
  stopped.stopped_because = "the link was lost";
  EXPECT_EQ(Summary{stopped}.exit_status(), 3);
  stopped.was_interrupted = true;
  EXPECT_EQ(Summary{stopped}.exit_status(), 130);
}

TEST(Text, EscapesWhatIsNotText) {
  EXPECT_EQ(printable("a\x1b[2J\n\x7f"), R"(a\x1B[2J\x0A\x7F)");
  EXPECT_EQ(printable("°C 温度 😀"), "°C 温度 😀");
  // Latin-1, an over-long form, a surrogate, a C1 control, a direction override and a cut character.
  EXPECT_EQ(
      printable("\xb0|\xc0\x80|\xed\xa0\x80|\xc2\x9b|\xe2\x80\xae|\xe2\x82"),  // NOLINT(misc-misleading-bidirectional)
      R"(\xB0|\xC0\x80|\xED\xA0\x80|\xC2\x9B|\xE2\x80\xAE|\xE2\x82)");
}

TEST(Text, QuotesForAShell) {
  EXPECT_EQ(shell_quoted("/dev/ttyUSB0"), "/dev/ttyUSB0");
  EXPECT_EQ(shell_quoted("it's $HOME"), R"('it'\''s $HOME')");
}

TEST(Text, ShowsAsciiFramesAsCharacters) {
  EXPECT_EQ(wire_text({':', '0', std::nullopt, 0x1B, '\r', '\n'}, Mode::kAscii), ":0*<1B><CR><LF>");
}

TEST(Console, ExplainsAFailure) {
  const RunRecord run = failed_run("it answered");
  EXPECT_THAT(console_report({&run, 1}, {}), HasSubstr(R"(
FAIL  bus.bad-checksum  (unit 17, 9600 8E1)
  rule      No reply.
  source    Appendix A
  problem   it answered
  sent      11 06 **                            a write
  expected  silence for 500 ms
  received  11 86                               an exception, after 12 ms
  rerun     mbconform run --only bus.bad-checksum

DOES NOT CONFORM: 1 pass, 1 fail (1 cause), 1 inconclusive, 1 skip)"));
}

TEST(Console, EndsWithTheCausesAndTheVerdict) {
  RunRecord run = run_with({});
  run.results = {
      {.id = "a", .verdict = Verdict::kFail, .message = "exception 03", .gravity = Gravity::kWrongException},
      {.id = "b", .verdict = Verdict::kFail, .message = "the same", .cause = "a"},
      {.id = "c", .verdict = Verdict::kFail, .message = std::string(200, 'x'), .gravity = Gravity::kCrashOrHang}};
  EXPECT_THAT(
      console_report({&run, 1}, {}),
      testing::EndsWith("\n2 causes, the most serious first\n  crash or hang        c: " + std::string(130, 'x') +
                        "...\n  wrong exception      a: exception 03\n\nDOES NOT CONFORM: 0 pass, 3 fail (2 causes) (0 "
                        "exchanges)\n"));
}

TEST(Console, SumsUpWhatWasNotTestedUnlessItIsVerbose) {
  RunRecord run = run_with({});
  const auto skip = [&](int count, const std::string& options, std::optional<Function> missing = {}) {
    for (int index = 0; index < count; ++index) {
      const std::string id = std::to_string(run.results.size());
      run.results.push_back(
          {.id = id, .message = "reason " + id, .needs_options = options, .missing_function = missing});
    }
  };
  skip(2, "--allow disruptive");
  skip(1, "", Function::kReportId);
  skip(5, "");
  skip(3, "--allow write");
  skip(1, "", Function::kReadInput);
  const std::string overview =
      "\nNot tested (--verbose lists each check)\n    2  the device does not implement functions 4, 17 (0x11)\n"
      "    3  these need --allow write\n    2  these need --allow disruptive\n    5  other reasons\n";
  EXPECT_EQ(skipped_section(run, {}), overview);
  EXPECT_EQ(skipped_section(read_json_report(json_report({&run, 1}, "1")).front(), {}), overview);
  EXPECT_THAT(skipped_section(run, {.verbose = true}), HasSubstr("reason 7"));
}

TEST(Console, HasNoEscapeCodesButItsOwnColours) {
  const RunRecord run = failed_run("\x1b[2J");
  EXPECT_THAT(console_report({&run, 1}, {.colour = false, .verbose = true}), Not(HasSubstr("\x1b")));
  EXPECT_THAT(console_report({&run, 1}, {.colour = true}), HasSubstr("\x1b[1;31mFAIL\x1b[0m"));
}

TEST(Json, HasThePromisedKeysAndKeepsDeviceTextAsText) {
  const RunRecord run = failed_run("\"}\xff");
  const auto json = nlohmann::json::parse(json_report({&run, 1}, "1.2.3"));
  EXPECT_EQ(json["schema"], 1);
  EXPECT_EQ(json["complete"], true);
  EXPECT_EQ(json["summary"].dump(), R"({"fail":1,"inconclusive":1,"pass":1,"skip":1,"waived":0,"warn":0})");
  EXPECT_EQ(json["results"][3]["message"], R"("}\xFF)");
  EXPECT_EQ(json["results"][3]["exchanges"][0]["sent"], "11 06 **");
}

std::string junit_value(const RunRecord& run, const char* path) {
  pugi::xml_document document;
  EXPECT_TRUE(document.load_string(junit_report({&run, 1}).c_str()));
  return pugi::xpath_query{path}.evaluate_string(document);
}

TEST(Junit, CountsVerdictsAndKeepsDeviceTextAsText) {
  const RunRecord run = failed_run("]]><a b='&'>\x01");
  EXPECT_EQ(
      junit_value(run, "concat(//testsuite/@tests, //testsuite/@failures, //testsuite/@errors, //testsuite/@skipped)"),
      "4111");
  EXPECT_EQ(junit_value(run, "string(//failure/@message)"), R"(]]><a b='&'>\x01)");
}

TEST(Junit, ARunWithNoVerdictIsAnError) {
  EXPECT_EQ(junit_value(run_with({Verdict::kSkip}), "string(/testsuites/@errors)"), "1");
}

TEST(OutputFile, RefusesABadPathAtOnceAndLeavesAnOldFileUntilItWrites) {
  const std::filesystem::path folder = testing::TempDir() + "mbconform-output-" + std::to_string(getpid());
  std::filesystem::create_directories(folder);
  EXPECT_THROW(OutputFile{folder}, OutputError);
  EXPECT_THROW(OutputFile{folder / "missing" / "report.json"}, OutputError);
  const std::filesystem::path path = folder / "report.json";
  const auto contents = [&] {
    std::string text;
    std::ifstream{path} >> text;
    return text;
  };
  std::ofstream{path} << "old";
  const OutputFile file{path};
  EXPECT_EQ(contents(), "old");
  file.write("new");
  EXPECT_EQ(contents(), "new");
  EXPECT_EQ(std::filesystem::remove_all(folder), 2U);
}

}  // namespace
}  // namespace mbconform
