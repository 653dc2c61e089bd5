// Nothing is lost, whatever is wrong with the device, and what is listed as not put back is exactly that.

#include <fmt/format.h>

#include "conformance/test_support.h"
#include "core/model/refine.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

using enum Function;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

Cell holding(std::uint16_t address) { return {Table::kHolding, Address{address}}; }

// Register n holds 1000h + n.
void number_the_registers(Lab& lab) {
  for (const Address address : range(0, 199))
    lab.cells().set({Table::kHolding, address}, static_cast<std::uint16_t>(0x1000 + address.value));
}

std::vector<std::string> changes_between(const std::map<Cell, int>& before, const std::map<Cell, int>& after) {
  std::vector<std::string> changed;
  for (const auto& [cell, value] : before) {
    if (after.at(cell) != value) changed.push_back(describe(cell));
  }
  return changed;
}

// Runs, and expects the device to end as it began.
RunRecord expect_no_change(Lab& lab, const std::function<RunRecord()>& command) {
  const auto before = lab.settings_now();
  RunRecord run = command();
  EXPECT_THAT(changes_between(before, lab.settings_now()), IsEmpty());
  EXPECT_THAT(run.left_changed, IsEmpty());
  return run;
}

bool has_sent(Lab& lab, const std::function<bool(const Request&)>& is_it) {
  return std::any_of(lab.connect().sent.begin(), lab.connect().sent.end(), [&](const ByteString& frame) {
    return frame.size() >= kMinRtuFrame && is_it(parse_request(Bytes{frame}.subspan(1, frame.size() - 3)));
  });
}

TEST(FaultyReads, OldValuesAreNotTakenFromABlockOfWhichOnlyTheFirstIsFilledIn) {
  for (const bool fuzzes : {false, true}) {
    Lab lab{"generic", Level::kWrite, {"scratch_holding=50-69"}};
    lab.options.line.mode = Mode::kTcp;
    lab.handler = after_serving({kReadHolding}, [](Turn& turn, const Request&, Bytes) {
      const std::size_t rest = turn.reply.size() - 4;
      turn.reply.truncate(4).fill(rest, 0);
    });
    number_the_registers(lab);
    ASSERT_EQ(lab.answer_to("03 0032 0002"), "03 04 10 32 00 00");
    const RunRecord run = expect_no_change(lab, [&] { return fuzzes ? lab.fuzz(200) : lab.run(); });
    EXPECT_THAT(results_with(run, Verdict::kFail), Not(IsEmpty()));
    EXPECT_LT(run.line_time, 10min);
  }
}

TEST(FaultyReads, AReplyThatRepeatsTheReadBeforeNeitherHarmsNorIsListed) {
  for (const int period : {40, 7, 3}) {
    Lab lab{"generic", Level::kWrite, {"holding=0-199", "scratch_holding=50-99"}};
    lab.handler = after_serving({kReadHolding}, [period, last = std::make_shared<Pdu>()](Turn& turn, const Request&,
                                                                                         Bytes) {
      const Pdu earlier = std::exchange(*last, turn.reply);
      for (std::size_t index = 2; turn.memo % period == 1 && index < std::min(earlier.size(), last->size()); ++index)
        turn.reply[index] = earlier[index];
      ++turn.memo;
    });
    number_the_registers(lab);
    expect_no_change(lab, [&] { return lab.run({"write-reg*", "mask-*", "read-write.*"}); });
  }
}

TEST(FaultyWrites, SpareBitsThatAreStoredNeverReachPastScratch) {
  for (const bool fuzzes : {false, true}) {
    Lab lab{"generic", Level::kWrite, {"scratch_coils=32-63"}};
    std::set<std::string> outside;
    lab.handler = both(
        [&](Turn& turn) {
          turn.serve();
          std::string coils;
          for (const Address address : range(64, 80))
            coils += std::to_string(turn.slave.memory().cells.get({Table::kCoils, address}).value_or(2));
          outside.insert(coils);
        },
        find_fault("coil-write-spills").behaviour);
    const RunRecord run = expect_no_change(lab, [&] { return fuzzes ? lab.fuzz(1500) : lab.run({"write-coil*"}); });
    EXPECT_THAT(results_with(run, Verdict::kFail), Not(IsEmpty()));
    EXPECT_EQ(outside.size(), 1U);
    lab.answer_to("0F 0020 0001 01 A5");
    EXPECT_EQ(lab.answer_to("01 0020 0008"), "01 01 A5");
  }
}

TEST(FaultyWrites, ASlaveWithFourFaultsEndsAsItBegan) {
  Lab lab{"generic", Level::kDisruptive, {"scratch_holding=20-49", "scratch_coils=32-63"}};
  lab.device = make_slave(load_profile_document("generic"), {.faults = {&find_fault("byte-count-unchecked")}})
                   ->slave()
                   .profile();
  const TurnHandler one_more_at_32 = after_serving({kReadHolding}, [](Turn& turn, const Request& request, Bytes) {
    const Extent read = read_extent(request).value_or(Extent{});
    if (read.start.value + read.quantity == 32) turn.reply.word(0x1020)[1] += 2;
  });
  lab.handler =
      both(both(find_fault("range-wraps").behaviour, one_more_at_32), find_fault("read-before-write").behaviour);
  number_the_registers(lab);
  ASSERT_EQ(lab.answer_to("03 001F 0001"), "03 04 10 1F 10 20");
  ASSERT_EQ(lab.answer_to("03 FFFF 0002"), "03 04 10 00 10 01");
  EXPECT_THAT(results_with(expect_no_change(lab, [&] { return lab.run(); }), Verdict::kFail), Not(IsEmpty()));
}

TEST(FaultyWrites, AValueOfOursThatLandsFarFromScratchIsPutBackAndSaid) {
  Lab lab{"generic", Level::kWrite, {"holding=0-199", "scratch_holding=100-119"}};
  lab.handler = after_serving({kWriteRegister}, [](Turn& turn, const Request& request, Bytes) {
    if (write_extent(request).value_or(Extent{}).start >= Address{100})
      turn.slave.memory().cells.set(holding(7), written_value(request, 0));
  });
  number_the_registers(lab);
  const RunRecord run = expect_no_change(lab, [&] { return lab.run({"write-register.*"}); });
  EXPECT_THAT(run.notes, Contains(AllOf(HasSubstr("holding register 7 ("), HasSubstr("it was put back"))));
  EXPECT_THAT(results_with(run, Verdict::kFail), ElementsAre(HasSubstr("holding register 7 (0x0007)")));
}

TEST(FaultyWrites, AFarRegisterThatIsWipedIsListedButOneThatCountsIsNot) {
  for (const std::uint16_t value : std::to_array<std::uint16_t>({0, 0x1008})) {
    Lab lab{"generic", Level::kWrite, {"holding=0-199", "scratch_holding=100-119"}};
    lab.handler = after_serving({kWriteRegister}, [value](Turn& turn, const Request&, Bytes) {
      turn.slave.memory().cells.set(holding(7), value);
    });
    number_the_registers(lab);
    const RunRecord run = lab.run({"write-register.read-back"});
    EXPECT_THAT(value == 0 ? run.left_changed : run.notes,
                Contains(HasSubstr("holding register 7 (0x0007), holding, held 4103")));
    EXPECT_EQ(run.left_changed.empty(), value != 0);
    EXPECT_EQ(lab.cells().get(holding(7)), value);
  }
}

TEST(FaultyWrites, ThatAlsoLandFarAwayAreFoundByTheTrialAndUndone) {
  for (const auto& [function, distance] : {std::pair{kWriteRegister, 1000}, {kWriteCoil, -30}}) {
    for (const bool fuzzes : {false, true}) {
      Lab lab{"generic", Level::kWrite, {"scratch_holding=50-69", "scratch_coils=32-63"}};
      lab.options.line.mode = Mode::kTcp;
      lab.handler = after_serving({function}, [distance](Turn& turn, const Request& request, Bytes) {
        const Address far = write_extent(request).value_or(Extent{}).start.plus(distance).value_or(Address{});
        turn.slave.memory().cells.set({facts_of(request.function).table.value_or(Table::kHolding), far},
                                      written_value(request, 0));
      });
      const RunRecord run = expect_no_change(lab, [&] { return fuzzes ? lab.fuzz(500) : lab.run({"write-*"}); });
      EXPECT_THAT(results_with(run, Verdict::kFail), Contains(HasSubstr("gets the value too")));
    }
  }
}

TEST(FaultyWrites, ThatLandFarAwayInPlaceOfTheirTargetAreUndoneTheSameWay) {
  for (const bool fuzzes : {false, true}) {
    Lab lab{"generic", Level::kWrite, {"scratch_holding=50-69", "scratch_coils=32-63"}};
    lab.handler = on_request({kWriteCoil, kWriteCoils, kWriteRegister, kWriteRegisters},
                             [](Turn& turn, const Request&, Bytes pdu) {
                               Pdu moved{pdu};
                               moved[2] += 25;
                               serve_instead(turn, moved);
                               if (Answer::of(turn.reply).is_served()) turn.reply[2] = pdu[2];
                             });
    ASSERT_EQ(lab.answer_to("06 0032 1234"), "06 00 32 12 34");
    ASSERT_EQ(lab.answer_to("03 004B 0001"), "03 02 12 34");
    const RunRecord run = expect_no_change(lab, [&] { return fuzzes ? lab.fuzz(300) : lab.run(); });
    EXPECT_THAT(results_with(run, Verdict::kFail), Contains(HasSubstr("gets the value in its place")));
  }
}

TEST(FaultyReads, ThatAreOneAddressOutOrSwapBytesDoNotSpoilRestoring) {
  const std::vector<std::tuple<std::string, std::string, RequestHandler>> faults{
      {"03 02 10 33", "one address lower",
       [](Turn& turn, const Request& request, Bytes) {
         const Extent read = read_extent(request).value_or(Extent{});
         serve_instead(turn, Pdu{}.byte(3).word(read.start.value + 1U).word(read.quantity));
       }},
      {"03 02 32 10", "bytes swapped", [](Turn& turn, const Request&, Bytes) {
         for (std::size_t index = 2; index + 1 < turn.reply.size(); index += 2)
           std::swap(turn.reply[index], turn.reply[index + 1]);
       }}};
  for (const auto& [reply, words, tamper] : faults) {
    for (const bool fuzzes : {false, true}) {
      Lab lab{"generic", Level::kWrite, {"scratch_holding=50-69"}};
      lab.handler = after_serving({kReadHolding}, tamper);
      number_the_registers(lab);
      ASSERT_EQ(lab.answer_to("03 0032 0001"), reply);
      const RunRecord run = expect_no_change(lab, [&] { return fuzzes ? lab.fuzz(300) : lab.run(); });
      EXPECT_THAT(results_with(run, Verdict::kFail), Contains(HasSubstr(words)));
    }
  }
}

TEST(Restoring, TriesAnotherFunctionAPauseAndANewConnection) {
  using Refusal = std::function<bool(Lab&, const Turn&, Instant since)>;
  const std::map<std::string, Refusal> refusals{
      {"function", [](Lab&, const Turn& turn, Instant) { return std::get<Frame>(turn.event).pdu[0] == 0x06; }},
      {"pause", [](Lab&, const Turn& turn, Instant since) { return turn.now < since + 3s; }},
      {"connection", [](Lab& lab, const Turn&, Instant since) { return lab.connect().connected_at < since; }}};
  for (const auto& [cure, refuses] : refusals) {
    SCOPED_TRACE(cure);
    Lab lab{"generic", Level::kWrite, {"holding=0-199", "scratch_holding=100-119"}};
    lab.options.line.mode = Mode::kTcp;
    std::optional<Instant> changed_at;
    lab.handler = on_request({kWriteRegister, kWriteRegisters}, [&](Turn& turn, const Request& request, Bytes pdu) {
      if (changed_at && refuses(lab, turn, *changed_at)) return refuse(turn, pdu, 4);
      turn.serve();
      if (!changed_at && written_value(request, 0) != 0x1000 + word_at(pdu.subspan(1), 0)) changed_at = turn.now;
    });
    number_the_registers(lab);
    expect_no_change(lab, [&] { return lab.run({"write-register.read-back"}); });
    EXPECT_TRUE(changed_at);
  }
}

TEST(Restoring, GivesUpInTimeAndListsExactlyWhatIsLeft) {
  Lab lab{"generic", Level::kWrite, {"holding=0-199", "scratch_holding=100-119"}};
  lab.handler =
      on_request({kWriteRegister, kWriteRegisters, kMaskWrite, kReadWrite}, [](Turn& turn, const Request&, Bytes) {
        const auto before = turn.slave.memory().cells.get(holding(110));
        turn.serve();
        if (before != 0x106E) turn.slave.memory().cells.set(holding(110), before);
      });
  number_the_registers(lab);
  const auto before = lab.settings_now();
  const RunRecord run = lab.run({"write-reg*"});
  EXPECT_THAT(changes_between(before, lab.settings_now()), ElementsAre("holding register 110 (0x006E)"));
  EXPECT_THAT(run.left_changed, ElementsAre("holding register 110 (0x006E), holding, held 4206"));
  EXPECT_LT(run.line_time, 5min);
}

// Input registers 2 and 3 are a total that each read clears.
TurnHandler rain_gauge() {
  return after_serving({kReadInput}, [](Turn& turn, const Request& request, Bytes) {
    const auto read = read_extent(request).value_or(Extent{}).range().value_or(range(0, 0)).overlap(range(2, 3));
    if (read) turn.slave.memory().cells.set({Table::kInput, Address{3}}, 0), ++turn.memo;
  });
}

bool reads_the_total(const Request& request) {
  const Extent read = read_extent(request).value_or(Extent{});
  return request.function == kReadInput && read.start.value <= 3 &&
         read.start.value + std::max<int>(read.quantity, 1) > 2 && request.fit != Fit::kShort;
}

TEST(ReadsThatAct, AreKeptOffByAvoidAtEveryLevelInTheSurveyTheChecksAndTheFuzzer) {
  for (const Level level : {Level::kRead, Level::kIrreversible}) {
    for (const bool fuzzes : {false, true}) {
      Lab lab{"generic", level, {"avoid_input=2-3", "avoid_holding=105", "scratch_holding=100-119"}};
      lab.handler = rain_gauge();
      EXPECT_THAT(problems_of(fuzzes ? lab.fuzz(1000) : lab.run()), IsEmpty());
      EXPECT_FALSE(has_sent(lab, reads_the_total));
      EXPECT_TRUE(has_sent(lab, [](const Request& request) { return to_hex(encode(request)) == "04 00 04 00 01"; }));
      EXPECT_FALSE(has_sent(lab, [](const Request& request) {
        const auto covers = [](std::optional<Extent> extent) {
          return extent && extent->start.value <= 105 && extent->start.value + extent->quantity > 105;
        };
        return facts_of(request.function).table == Table::kHolding &&
               (covers(read_extent(request)) || covers(write_extent(request)));
      }));
    }
  }
}

TEST(ReadsThatAct, NeedTheLevelThatTheProfileGivesThem) {
  for (const Level level : {Level::kRead, Level::kWrite, Level::kDisruptive}) {
    Lab lab{"generic", level};
    lab.profile = profile_from(R"(
      schema: 1
      name: gauge
      title: Rain gauge
      document: Gauge manual
      supports: {functions: [0x04], source: "1"}
      tables: {input: {source: "2"}}
      input:
        status: {at: 0-1}
        total: {at: 2-3, read_level: disruptive}
        rate: {at: 4-9}
    )");
    lab.device = reference_profile(lab.profile);
    lab.handler = rain_gauge();
    EXPECT_THAT(problems_of(lab.run()), IsEmpty());
    EXPECT_THAT(problems_of(lab.fuzz(300)), IsEmpty());
    EXPECT_EQ(has_sent(lab, reads_the_total), level == Level::kDisruptive) << name_of(level);
  }
}

// Up to four named faults that can be in one slave of the profile.
std::vector<const Fault*> some_faults(Random& random, const std::string& profile) {
  std::vector<const Fault*> fitting;
  for (const Fault& fault : fault_catalogue()) {
    const bool fits = fault.profile == profile || (fault.change == nullptr && !fault.is_for_that_profile_only);
    // These can change a value behind a password before any master could have read it.
    if (!builtin(profile).gates.empty() &&
        (fault.name == "write-hits-neighbour" || fault.name == "write-address-low-byte"))
      continue;
    // Those that a write shows are listed more often, since they do the harm.
    const bool is_in_writing = fault.caught_by.front().find("write") != std::string::npos;
    if (fits && fault.mode == Mode::kRtu) fitting.insert(fitting.end(), is_in_writing ? 5 : 1, &fault);
  }
  std::vector<const Fault*> faults;
  const std::size_t count = 1 + random.below(4);
  while (faults.size() < count) {
    faults.push_back(fitting[random.below(fitting.size())]);
    std::erase(fitting, faults.back());
  }
  return faults;
}

// Returns their names.
std::string plant(const std::vector<const Fault*>& faults, Lab& lab) {
  Node document = load_profile_document(lab.profile.name);
  std::string names;
  for (const Fault* fault : faults) {
    if (fault->change != nullptr) document.overlay(*fault->change);
    lab.handler = both(lab.handler, fault->behaviour);
    names += ' ' + fault->name;
  }
  lab.device = reference_profile(read_profile(document), {}, lab.seed);
  return names;
}

void expect_exact_list(const std::vector<std::string>& changed, const RunRecord& run) {
  for (const std::string& cell : changed) EXPECT_THAT(run.left_changed, Contains(testing::StartsWith(cell + ",")));
  for (const std::string& line : run.left_changed) {
    const bool is_a_cell = line.starts_with("coil ") || line.starts_with("holding register ");
    // Of a device that no longer answers, a run can only say what it could not read again.
    if (!is_a_cell || (!run.stopped_because.empty() && line.ends_with("could not be read again"))) continue;
    EXPECT_THAT(changed, Contains(line.substr(0, line.find(',')))) << line;
  }
}

class AnyFaults : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Seeded, AnyFaults, testing::Range(0, 8));

TEST_P(AnyFaults, LeaveTheSlaveAsItBeganOrEachDifferenceIsListedAndNothingElse) {
  const std::vector<std::string> others{"pego-plusr-dl3", "despatch-protocol-plus", "westlock-intellis",
                                        "din-controller"};
  const bool fuzzes = GetParam() % 2 == 1;
  for (std::uint64_t round = 0; round < sample_or_all(3, 60); ++round) {
    const std::uint64_t seed = round * 8 + static_cast<std::uint64_t>(GetParam());

    Random random{seed};
    const std::string profile = round % 3 == 2 ? others[random.below(others.size())] : "generic";
    const std::vector<std::string> scratch{random.one_in(2) ? "scratch_holding=50-69" : "scratch_holding=1050-1099",
                                           random.one_in(2) ? "scratch_coils=32-63" : "scratch_coils=301-333"};
    Lab lab{profile, static_cast<Level>(GetParam() / 2),
            profile == "generic" ? scratch : generous_settings(builtin(profile))};
    lab.seed = lab.options.seed = seed;
    SCOPED_TRACE(fmt::format("seed {}, {}:{}", seed, profile, plant(some_faults(random, profile), lab)));
    const auto before = lab.settings_now();

    const RunRecord run = fuzzes ? lab.fuzz(300) : lab.run();

    expect_exact_list(changes_between(before, lab.settings_now()), run);
  }
}

}  // namespace
}  // namespace mbconform
