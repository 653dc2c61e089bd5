// Maps that are hard to find, wrongly declared, or served only in whole values.

#include "conformance/test_support.h"
#include "core/model/refine.h"

namespace mbconform {
namespace {

using enum Function;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

// The device has these tables, and the functions of no others.
void give_map(Lab& lab, const std::vector<std::string>& map) {
  lab.device = reference_profile(lab.profile, parse_settings(lab.profile, map));
  for (const Table table : kWireTables) {
    if (std::none_of(map.begin(), map.end(),
                     [&](const std::string& item) { return item.starts_with(name_of(table)); })) {
      for (unsigned code = 1; code < kExceptionBit; ++code) {
        if (facts_of(static_cast<Function>(code)).table == table)
          lab.device.spec(static_cast<Function>(code)).supported = Truth::kNo;
      }
    }
  }
  lab.device.spec(kReadFifo).supported = Truth::kNo;
}

// The values begin at odd addresses.
TurnHandler refusing_to_split() {
  return on_request({kReadHolding, kReadWrite}, [](Turn& turn, const Request& request, Bytes pdu) {
    const Extent read = read_extent(request).value_or(Extent{});
    turn.serve();
    if (Answer::of(turn.reply).is_served() && (read.start.value % 2 == 0 || read.quantity % 2 == 1))
      refuse(turn, pdu, 2);
  });
}

TEST(OddMaps, ValuesThatMayNotBeSplitAreFoundAndWarnedOf) {
  const std::string map = "holding=30513-30520,30769-30796";
  for (const std::vector<std::string>& settings : {std::vector<std::string>{}, {map}}) {
    Lab lab{"generic", Level::kRead, settings};
    lab.options.line.mode = Mode::kTcp;
    give_map(lab, {map});
    lab.handler = refusing_to_split();
    ASSERT_EQ(lab.answer_to("03 7731 0001"), "83 02");
    const RunRecord run = lab.run();
    EXPECT_THAT(problems_of(run), ElementsAre(AllOf(StartsWith("map.whole-values"),
                                                    HasSubstr("30769-30796 only in pairs (item_size: 2)"))));
    EXPECT_THAT(results_with(run, Verdict::kPass), Contains(StartsWith("read-holding.map")));
    EXPECT_EQ(Summary{run}.exit_status(), 0);
  }
}

TEST(OddMaps, ValuesOfFourRegistersAreFoundToo) {
  Lab lab{"generic"};
  give_map(lab, {"holding=1001-1040"});
  lab.handler = after_serving({kReadHolding}, [](Turn& turn, const Request& request, Bytes pdu) {
    const Extent read = read_extent(request).value_or(Extent{});
    if (read.start.value % 4 != 1 || read.quantity % 4 != 0) refuse(turn, pdu, 3);
  });
  ASSERT_EQ(lab.answer_to("03 03E9 0002"), "83 03");
  EXPECT_THAT(problems_of(lab.run()), ElementsAre(HasSubstr("1001-1040 only as a block of 4")));
}

TEST(OddMaps, TheSurveyFindsThePlacesWhereMapsBegin) {
  for (const char* ranges : {"1-9", "1001-1004", "3001-3002", "4097-4100", "12288-12289", "30001-30010", "40001-40003",
                             "9001-9005", "57344-57350"}) {
    Lab lab{"generic"};
    give_map(lab, {std::string{"input="} + ranges});
    EXPECT_THAT(lab.run({"read-input.map"}).notes, Contains(StartsWith(std::string{"input: "} + ranges + " (")));
  }
}

TEST(OddMaps, ATableInWhichNothingIsFoundGivesNoVerdictAndSaysHowToGiveTheMap) {
  Lab lab{"generic"};
  give_map(lab, {"holding=23457-23457"});
  for (const RunRecord& run : {lab.run(), lab.fuzz(20)}) {
    EXPECT_THAT(problems_of(run), ElementsAre(HasSubstr("--set holding=A-B")));
    EXPECT_EQ(Summary{run}.exit_status(), 3);
  }
}

TEST(OddMaps, AMisplacedMapGivesNoVerdictAndTheCorrectedOption) {
  const std::vector<std::array<std::string, 3>> cases{
      {"holding=40001-40100", "holding=0-99", "--set holding=0-99"},
      {"input=30001-30010", "input=0-9", "--set input=0-9"},
      {"holding=1-100", "holding=0-99", "--set holding=0-99"},
      {"holding=199-248", "holding=200-249", "--set holding=200-249"},
      {"holding=100-119", "input=100-119", "--set input=100-119"},
      {"holding=0-19", "holding=40001-40020", "--set holding=40001-40020"}};
  for (const auto& [declared, real, advice] : cases) {
    Lab lab{"generic", Level::kWrite, {declared, "scratch_holding=" + declared.substr(declared.find('=') + 1)}};
    give_map(lab, {real});
    const RunRecord run = lab.run();
    EXPECT_THAT(problems_of(run), ElementsAre(HasSubstr(advice)));
    EXPECT_EQ(Summary{run}.exit_status(), 3);
    EXPECT_THAT(frames_beyond_reading(lab.connect()), IsEmpty());
  }
}

TEST(OddMaps, AMapThatOnlyLacksItsLastAddressIsStillAFault) {
  Lab lab{"generic", Level::kRead, {"holding=10-99"}};
  give_map(lab, {"holding=10-98"});
  EXPECT_EQ(Summary{lab.run({"read-holding.*"})}.exit_status(), 1);
}

TEST(OddMaps, SettingsThatGoOnlyAsABlockAreWarnedOfAndPutBack) {
  for (const char* scratch : {"scratch_holding=100-114", "scratch_holding=96-119"}) {
    Lab lab{"generic", Level::kWrite, {scratch}};
    give_map(lab, {"holding=0-199"});
    lab.handler = on_request(
        {kWriteRegister, kWriteRegisters, kMaskWrite, kReadWrite}, [](Turn& turn, const Request& request, Bytes pdu) {
          const bool is_served = decide(turn.slave.profile(), turn.slave.memory().cells, pdu).typical().is_served();
          const auto part =
              write_extent(request).value_or(Extent{}).range().value_or(range(0, 0)).overlap(range(100, 114));
          is_served&& part&& part != range(100, 114) ? refuse(turn, pdu, 4) : turn.serve();
        });
    ASSERT_EQ(lab.answer_to("06 0064 0001"), "86 04");
    const auto before = lab.settings_now();
    const RunRecord run = lab.run();
    EXPECT_THAT(problems_of(run), ElementsAre(HasSubstr("100-114 only as a block of 15")));
    EXPECT_EQ(Summary{run}.exit_status(), 0);
    EXPECT_TRUE(lab.settings_now() == before);
  }
}

Profile charger(const std::string& access) {
  return profile_from(R"(
    schema: 1
    name: charger
    title: Charger
    document: Charger manual
    supports: {functions: [0x03, 0x06, 0x10], source: "1"}
    tables: {holding: {source: "2"}}
    holding:
      before: {at: 0-3}
      command: {at: 4, access: )" +
                      access + R"(}
      after: {at: 5-9}
      current: {at: 10, access: read-write, holds: stable, min: 0, max: 50, level: write, source: "sheet 1, row 12"}
  )");
}

TEST(OddMaps, AWriteOnlyRegisterMayRefuseAReadAndAMessageNamesTheKey) {
  for (const std::string access : {"write-only", "read-write"}) {
    Lab lab{"generic", Level::kWrite};
    lab.profile = charger(access);
    lab.device = reference_profile(charger("read-write"));
    lab.handler = after_serving({kReadHolding}, [](Turn& turn, const Request& request, Bytes pdu) {
      if (read_extent(request).value_or(Extent{}).range().value_or(range(0, 0)).contains(Address{4}))
        refuse(turn, pdu, 3);
    });
    ASSERT_EQ(lab.answer_to("03 0004 0001"), "83 03");
    const std::vector<std::string> problems = problems_of(lab.run());
    if (access == "write-only") {
      EXPECT_THAT(problems, IsEmpty());
      EXPECT_THAT(problems_of(lab.fuzz(300)), IsEmpty());
    } else {
      EXPECT_THAT(problems, Contains(HasSubstr("access: write-only")));
    }
  }
}

TEST(OddMaps, AValueBeyondTheUsersOwnLimitsCitesTheirRow) {
  Lab lab{"generic", Level::kWrite};
  lab.profile = charger("read-write");
  lab.device = reference_profile(lab.profile);
  lab.handler = on_request({kWriteRegister}, [](Turn& turn, const Request&, Bytes pdu) {
    turn.serve();
    if (to_hex(pdu) == "06 00 0A 00 33") turn.reply = Pdu{pdu};
  });
  const RunRecord run = lab.run({"holding.current.values"});
  ASSERT_THAT(results_with(run, Verdict::kFail), Not(IsEmpty()));
  EXPECT_THAT(run.results[0].rule.source, AllOf(HasSubstr("sheet 1, row 12"), Not(HasSubstr("Application Protocol"))));
}

}  // namespace
}  // namespace mbconform
