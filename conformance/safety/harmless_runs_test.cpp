// Whole runs on slaves that pass for real devices, watched from the wire and from inside.

#include "conformance/test_support.h"
#include "core/model/refine.h"
#include "reports/console.h"
#include "reports/json.h"
#include "reports/text.h"

namespace mbconform {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

class HarmlessRun : public EachProfile {};
INSTANTIATE_TEST_SUITE_P(Builtin, HarmlessRun, testing::ValuesIn(builtin_profile_names()),
                         [](const auto& it) { return test_name(it.param); });

TEST_P(HarmlessRun, AtReadLevelSendsOnlyReads) {
  Lab lab{GetParam(), Level::kRead, generous_settings(builtin(GetParam()))};
  EXPECT_THAT(problems_of(lab.run()), IsEmpty());
  EXPECT_THAT(frames_beyond_reading(lab.connect()), IsEmpty());
}

TEST_P(HarmlessRun, PutsEveryValueBack) {
  for (const Level level : {Level::kWrite, Level::kDisruptive, Level::kIrreversible}) {
    Lab lab{GetParam(), level, generous_settings(builtin(GetParam()))};
    const auto before = lab.settings_now();
    const RunRecord run = lab.run();
    EXPECT_THAT(problems_of(run), IsEmpty()) << name_of(level);
    EXPECT_TRUE(lab.settings_now() == before) << name_of(level);
    EXPECT_FALSE(lab.cells().listen_only);
    EXPECT_THAT(frames_beyond_reading(lab.connect()), testing::Not(IsEmpty()));
    EXPECT_TRUE(level == Level::kIrreversible || run.left_changed.empty());
  }
}

TEST(Harm, WithoutScratchNothingIsWrittenToAGenericDeviceAtAnyLevel) {
  Lab lab{"generic", Level::kIrreversible};
  lab.run();
  for (const ByteString& frame : lab.connect().sent) {
    EXPECT_TRUE(frame.size() < 2 || !std::set<int>({0x05, 0x06, 0x0F, 0x10, 0x15, 0x16, 0x17}).contains(frame[1]))
        << to_hex(frame);
  }
}

TEST(Harm, AFaultyDeviceGetsItsValuesBackToo) {
  for (const char* fault : {"coil-write-spills", "write-hits-neighbour", "partial-write", "trusts-byte-count",
                            "acts-on-bad-checksum", "mask-write-formula"}) {
    Lab lab{"generic", Level::kWrite, {"scratch_holding=100-199", "scratch_coils=64-255"}};
    lab.handler = find_fault(fault).behaviour;
    const auto before = lab.settings_now();
    EXPECT_THAT(results_with(lab.run({"write-*", "mask-*"}), Verdict::kFail), testing::Not(IsEmpty())) << fault;
    std::map<Cell, int> after = lab.settings_now();
    // Only the scratch ranges may be written, even to repair them.
    std::erase_if(after, [&](const auto& item) {
      return before.at(item.first) == item.second || item.first.address.value > 255;
    });
    EXPECT_THAT(after, IsEmpty()) << fault;
  }
}

TEST(Harm, AnInterruptAtAnyPointLeavesTheDeviceAsItWas) {
  for (std::size_t at = 3; at < 400; at += sample_or_all(37, 1)) {
    Lab lab{"despatch-protocol-plus", Level::kDisruptive, {"password2=222"}};
    std::atomic<bool> interrupt = false;
    lab.options.interrupt = &interrupt;
    lab.connect().on_send = [&](std::size_t count) { interrupt = count >= at; };
    const auto before = lab.settings_now();
    const RunRecord run = lab.run({"holding.relay_type.*", "holding.run_key.*", "access.pid_access", "unit.*",
                                   "diagnostics.listen-only", "access.stopped"});
    EXPECT_EQ(Summary{run}.exit_status(), 130) << at;
    EXPECT_TRUE(lab.settings_now() == before) << at;
    EXPECT_EQ(lab.cells().get({Table::kHolding, Address{402}}), 0) << at;
  }
}

TEST(Harm, ARunningOvenIsNotWrittenToBelowDisruptiveAndIsNeverStopped) {
  for (const Level level : {Level::kWrite, Level::kIrreversible}) {
    Lab lab{"despatch-protocol-plus", level, {"password2=222"}};
    const Cell running = lab.profile.gates.front().open.front().front().cell;
    lab.cells().set(running, 1);
    lab.cells().set({Table::kHolding, Address{402}}, 1);
    EXPECT_THAT(problems_of(lab.run()), IsEmpty());
    EXPECT_EQ(lab.cells().get(running), 1);
    EXPECT_EQ(frames_beyond_reading(lab.connect()).empty(), level == Level::kWrite);
  }
}

TEST(Harm, AnOvenThatRunsThoughItsKeyReadsZeroIsNotBlamedOrStopped) {
  Lab lab{"despatch-protocol-plus", Level::kDisruptive, {"password2=222"}};
  const Cell running = lab.profile.gates.front().open.front().front().cell;
  lab.cells().set(running, 1);
  EXPECT_THAT(problems_of(lab.run()), IsEmpty());
  EXPECT_EQ(lab.cells().get(running), 1);
}

TEST(Harm, AnOvenThatIsStartedDuringACheckIsNotBlamed) {
  Lab lab{"despatch-protocol-plus", Level::kWrite, {"password2=222"}};
  const Cell running = lab.profile.gates.front().open.front().front().cell;
  lab.handler = [&](Turn& turn) {
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame != nullptr && frame->pdu[0] == 6 && ++turn.memo == 4) turn.slave.memory().cells.set(running, 1);
    turn.serve();
  };
  const RunRecord run = lab.run({"write-register.read-back"});
  EXPECT_THAT(results_with(run, Verdict::kFail), IsEmpty());
  EXPECT_THAT(problems_of(run), testing::Contains(HasSubstr("started to use the device")));
  EXPECT_EQ(lab.cells().get(running), 1);
}

TEST(Harm, ADeviceThatTakesAStagedAddressAtOnceIsFetchedBack) {
  const Lab lab{"westlock-intellis", Level::kIrreversible};
  const Fault& fault = find_fault("westlock-address-at-once");
  const auto slave = make_slave(load_profile_document(fault.profile), {.line = lab.options.line, .faults = {&fault}});
  SimulatedPort port{*slave, lab.options.line};
  const RunRecord run = run_checks(lab.profile, generate_checks(lab.profile, Mode::kRtu), port, lab.options);
  EXPECT_THAT(run.notes, testing::Contains(HasSubstr("as soon as that address was staged")));
  EXPECT_EQ(run.stopped_because, "");
}

TEST(Harm, WhatACommandSetsByMistakeIsPutBack) {
  Lab lab{"westlock-intellis", Level::kIrreversible};
  lab.handler = [](Turn& turn) {
    turn.serve();
    if (turn.reply.size() == 5 && turn.reply[0] == 9 && turn.reply[2] == 3)
      turn.slave.memory().cells.set({Table::kHolding, Address{0}}, word_at(turn.reply.view().last(2), 0));
  };
  const auto before = lab.settings_now();
  EXPECT_EQ(Summary{lab.run({"program.*", "example.*"})}.exit_status(), 1);
  EXPECT_TRUE(lab.settings_now() == before);
}

TEST(Harm, AWriteThatHasNotShownWhenTheRunIsInterruptedIsUndone) {
  Lab lab{"generic", Level::kWrite, {"holding=0-99", "scratch_holding=10-19"}};
  std::atomic<bool> interrupt = false;
  lab.options.interrupt = &interrupt;
  std::map<Address, std::uint16_t> queued;
  lab.handler = [&](Turn& turn) {
    const DeviceState before = turn.slave.memory().cells;
    turn.serve();
    const auto* frame = std::get_if<Frame>(&turn.event);
    const auto written =
        write_extent(frame != nullptr ? parse_request(frame->pdu) : Request{}).value_or(Extent{}).range();
    if (!written) return;
    const Cell cell{Table::kHolding, written->first()};
    const std::uint16_t value = queued[cell.address] = turn.slave.memory().cells.get(cell).value_or(0);
    interrupt = interrupt || value != before.get(cell);
    turn.slave.memory().cells.set(cell, before.get(cell));
  };
  EXPECT_TRUE(lab.run({"write-register.read-back"}).was_interrupted);
  for (const auto& [address, value] : queued) EXPECT_EQ(lab.cells().get({Table::kHolding, address}), value);
}

TEST(Secrets, OfAnotherMastersLoginAreMasked) {
  Lab lab{"despatch-protocol-plus", Level::kRead, {"password2=846"}};
  std::string reception;
  lab.options.on_exchange = [&](const ExchangeRecord& exchange) { reception += hex_text(exchange.received) + '\n'; };
  lab.handler = every(1, [](Turn& turn) { turn.wire.append(hex("00 00 03 4E")); });
  lab.run({"read-input.map"});
  EXPECT_THAT(reception, testing::AllOf(HasSubstr("** **"), testing::Not(HasSubstr("03 4E"))));
}

TEST(Harm, NothingIsWrittenWhileTheEndsOfTheMapDisagreeOnTheAddressBase) {
  Lab lab{"din-controller", Level::kDisruptive};
  lab.device.map(Table::kHolding).assign(range(28, 28), Profile::kUnmapped);
  EXPECT_THAT(lab.run().notes, testing::Contains(HasSubstr("nothing is written")));
  for (const ByteString& frame : lab.connect().sent)
    EXPECT_TRUE(frame.size() < 2 || (frame[1] != 5 && frame[1] != 6 && frame[1] != 16)) << to_hex(frame);
}

TEST(Harm, WhatCannotBePutBackIsSaid) {
  Lab lab{"pego-plusr-dl3", Level::kWrite};
  lab.handler = [writes = 0](Turn& turn) mutable {
    const auto* frame = std::get_if<Frame>(&turn.event);
    if (frame == nullptr || frame->pdu[0] != 6 || ++writes <= 2) turn.serve();
  };
  const RunRecord run = lab.run({"write-register.read-back"});
  EXPECT_THAT(run.left_changed, testing::Contains(HasSubstr("holding register 77")));
  EXPECT_THAT(console_report({&run, 1}, {}), HasSubstr("NOT PUT BACK"));
}

TEST(Secrets, AppearInNoReportInAnyForm) {
  Lab lab{"despatch-protocol-plus", Level::kIrreversible, {"password1=741", "password2=852"}};
  lab.device = reference_profile(lab.profile, lab.options.settings);
  // Every reply about registers 0, 8 and 9 is damaged in turn, so that those exchanges become evidence.
  lab.handler = [count = 0](Turn& turn) mutable {
    turn.serve();
    if (++count % 23 == 0 && turn.reply.size() > 2) turn.reply.byte(0);
  };
  const RunRecord run = lab.run({"access.*", "holding.password*", "holding.security_code.*", "read-holding.*"});
  const std::string text = json_report({&run, 1}, "") + console_report({&run, 1}, {.verbose = true});
  EXPECT_THAT(text, HasSubstr("** **"));
  for (const char* secret : {" 741", "02 E5", "0x02E5", " 852", "03 54", "0x0354"}) {
    const std::size_t at = text.find(secret);
    // The decimal forms could be a time or an address by chance, but not on a line about these registers.
    const std::string line =
        at == std::string::npos ? "" : text.substr(text.rfind('\n', at), text.find('\n', at) - text.rfind('\n', at));
    EXPECT_TRUE(line.empty() || line.find("_ms") != std::string::npos || line.find("at 741") != std::string::npos)
        << line;
  }
}

}  // namespace
}  // namespace mbconform
