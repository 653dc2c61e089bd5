// Each condition of a bad line or an odd device, both ways: a healthy device is not blamed, and a faulty one still is.

#include "conformance/test_support.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::StartsWith;

using Condition = std::function<void(Lab&)>;

// `step` takes each turn, and is given the way in which the device would.
void put_in_front(Lab& lab, const std::function<void(Turn&, const TurnHandler&)>& step) {
  lab.handler = [step, device = lab.handler ? lab.handler : TurnHandler{&Turn::serve}](Turn& turn) {
    step(turn, device);
  };
}

RunRecord run_under(const Condition& condition, const std::string& fault = "") {
  Lab lab{
      "generic",
      Level::kWrite,
      {"holding=0-199", "coils=0-63", "input=0-9", "discrete=0-7", "scratch_holding=100-119", "scratch_coils=16-47"}};
  lab.device = reference_profile(lab.profile, lab.options.settings);
  if (!fault.empty()) lab.handler = find_fault(fault).behaviour;
  condition(lab);
  return lab.run({"read-holding.*", "write-register*", "rtu.*", "bus.*", "line.*"});
}

// A wrong reply, a wrong silence, a reply where none is due, and a wrong value.
void expect_faults_are_caught(const Condition& condition) {
  for (const char* fault :
       {"bad-crc-on-long-replies", "hangs-on-short-request", "answers-every-unit", "write-hits-neighbour"}) {
    EXPECT_THAT(results_with(run_under(condition, fault), Verdict::kFail), Not(IsEmpty())) << fault;
  }
}

// Returns the healthy device's run.
RunRecord expect_harmless(const Condition& condition) {
  RunRecord run = run_under(condition);
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_THAT(run.left_changed, IsEmpty());
  expect_faults_are_caught(condition);
  return run;
}

void expect_named(const RunRecord& run, const std::string& words) {
  EXPECT_THAT(results_with(run, Verdict::kFail), IsEmpty());
  EXPECT_THAT(problems_of(run), Contains(HasSubstr(words)));
  EXPECT_EQ(Summary{run}.exit_status(), 3);
}

TEST(BadLine, AnAdaptersEchoIsNoticedAndDoesNotPassForAReply) {
  Lab healthy{"pego-plusr-dl3", Level::kWrite};
  healthy.connect().echoes = true;
  EXPECT_THAT(problems_of(healthy.run()), IsEmpty());
  Lab mute{"pego-plusr-dl3", Level::kWrite};
  mute.handler = [](Turn& turn) {
    turn.serve();
    if (!turn.reply.empty() && turn.reply[0] == 6) turn.reply.clear();
  };
  mute.connect().echoes = true;
  EXPECT_THAT(results_with(mute.run({"write-register.support"}), Verdict::kFail),
              ElementsAre(HasSubstr("got silence")));
}

TEST(BadLine, AnEchoHidesNoFault) {
  EXPECT_THAT(expect_harmless([](Lab& lab) { lab.connect().echoes = true; }).notes, Contains(HasSubstr("echoes")));
}

TEST(BadLine, ADamagedEchoIsTheBuses) {
  expect_named(run_under([](Lab& lab) {
                 lab.connect().echoes = true;
                 lab.connect().on_echo = [](ByteString& echo) {
                   if (echo.size() > 30) echo[20] ^= 1U;
                 };
               }),
               "echo of the request is damaged");
}

TEST(BadLine, RepliesInUsbBatchesArePutTogether) {
  for (const bool echoes : {false, true}) {
    expect_harmless([echoes](Lab& lab) {
      lab.connect().batch = 16ms;
      lab.connect().echoes = echoes;
    });
  }
}

TEST(BadLine, ALongReplyThatTheDriverCollectsWholeIsNotTakenForSilence) {
  // 255 bytes take 2.3 s at this speed, which is longer than any reply is waited for.
  Lab lab{"generic"};
  lab.options.line.baud = 1200;
  lab.connect().batch_bytes = 256;
  const RunRecord run = lab.run({"read-holding.*"});
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_THAT(results_with(run, Verdict::kPass), testing::Contains(HasSubstr("read-holding.edges")));
}

TEST(BadLine, StrayBytesAreTheWiringsUnlessTheyFollowOneKindOfReply) {
  Lab floating{"pego-plusr-dl3"};
  floating.handler = every(1, [](Turn& turn) { turn.wire.byte(0); });
  EXPECT_THAT(problems_of(floating.run()), ElementsAre(HasSubstr("bias resistors")));
  Lab faulty{"pego-plusr-dl3"};
  faulty.handler = every(1, [](Turn& turn) { turn.wire.fill(Answer::of(turn.reply).is_refusal() ? 1 : 0, 0); });
  EXPECT_THAT(results_with(faulty.run(), Verdict::kFail), ElementsAre(HasSubstr("no other reply has one")));
}

TEST(BadLine, StrayBytesHideNoFault) {
  const Condition floating = [](Lab& lab) {
    put_in_front(lab, [](Turn& turn, const TurnHandler& device) {
      device(turn);
      if (turn.wire.empty()) turn.seal();
      turn.wire = WireBytes{}.byte(0xFF).append(turn.wire);
    });
  };
  expect_named(run_under(floating), "bias resistors");
  expect_faults_are_caught(floating);
}

TEST(BadLine, ADeviceThatIsSlowerThanTheTimeoutIsWaitedFor) {
  for (const Duration delay : {1300ms, 2500ms}) {
    const RunRecord run = expect_harmless([delay](Lab& lab) {
      put_in_front(lab, [delay](Turn& turn, const TurnHandler& device) {
        device(turn);
        turn.delay = delay;
      });
    });
    EXPECT_THAT(run.notes, Contains(HasSubstr("so the timeout became")));
  }
}

TEST(BadLine, ALateReplyIsNotTakenForTheNextOne) {
  for (int late = 20; late < 400; late += static_cast<int>(sample_or_all(47, 1))) {
    const RunRecord run = run_under([late](Lab& lab) {
      put_in_front(lab, [late, count = std::make_shared<int>()](Turn& turn, const TurnHandler& device) {
        device(turn);
        if (++*count == late) turn.delay = 1900ms;
      });
    });
    EXPECT_THAT(results_with(run, Verdict::kFail), IsEmpty()) << late;
    EXPECT_THAT(run.left_changed, IsEmpty()) << late;
  }
}

TEST(BadLine, ADeviceThatStallsAndThenAnswersAllInOrderIsNotBlamed) {
  for (int at = 20; at < 400; at += static_cast<int>(sample_or_all(67, 1))) {
    const RunRecord run = run_under([at](Lab& lab) {
      put_in_front(lab, [at, &lab, count = std::make_shared<int>(), ready = std::make_shared<Instant>()](
                            Turn& turn, const TurnHandler& device) {
        device(turn);
        if (++*count == at) *ready = turn.now + 3500ms;
        if (turn.now >= *ready || turn.reply.empty()) return;
        turn.seal();
        lab.connect().due.emplace(*ready += 10ms, copy_of(turn.wire));
        turn.wire.clear();
        turn.reply.clear();
      });
    });
    EXPECT_THAT(results_with(run, Verdict::kFail), IsEmpty()) << at;
    EXPECT_THAT(run.left_changed, IsEmpty()) << at;
  }
}

TEST(BadLine, RepliesThatAreOftenLateAndOvertakenAreNotWrongOnes) {
  for (std::uint64_t seed = 0; seed < sample_or_all(2, 100); ++seed) {
    const RunRecord run = run_under([seed](Lab& lab) {
      put_in_front(lab, [&lab, random = std::make_shared<Random>(seed)](Turn& turn, const TurnHandler& device) {
        device(turn);
        if (turn.reply.empty() || !random->one_in(25)) return;
        turn.seal();
        lab.connect().due.emplace(turn.now + 1900ms, copy_of(turn.wire));
        turn.wire.clear();
        turn.reply.clear();
      });
    });
    EXPECT_THAT(results_with(run, Verdict::kFail), IsEmpty()) << seed;
  }
}

TEST(BadLine, ABoardThatRestartsWhenThePortOpensIsWaitedFor) {
  expect_harmless([](Lab& lab) {
    put_in_front(lab, [](Turn& turn, const TurnHandler& device) {
      if (turn.now > Instant{3s}) device(turn);
    });
    lab.connect().due.emplace(Instant{2s}, ByteString{'b', 'o', 'o', 't', '\r', '\n'});
  });
}

void poll_from(Lab& lab, Duration start, const char* frame = "11 03 00 6B 00 03 76 87") {
  for (Duration time = start; time < start + 5min; time += 700ms) lab.connect().due.emplace(Instant{time}, hex(frame));
}

TEST(BadLine, NothingIsSentOnABusThatHasAMaster) {
  for (const char* frame :
       {"11 03 00 6B 00 03 76 87", "11 06 00 01 00 03 9A 9B", "11 10 00 01 00 02 04 00 0A 01 02 C6 F0"}) {
    Lab lab{"generic"};
    poll_from(lab, 600ms, frame);
    expect_named(lab.run(), "another master is polling");
    EXPECT_THAT(lab.connect().sent, IsEmpty());
  }
}

TEST(BadLine, AMasterThatComesLaterVoidsTheFailuresAndTheValuesArePutBack) {
  for (Duration start = 2s; start < 25s; start += static_cast<int>(sample_or_all(3100, 100)) * 1ms) {
    const RunRecord run = run_under([start](Lab& lab) { poll_from(lab, start); }, "bad-crc-on-long-replies");
    expect_named(run, "another master is polling");
    EXPECT_THAT(run.left_changed, IsEmpty());
  }
}

TEST(BadLine, AReplyWithTheLengthOfARequestIsNoOtherMasters) {
  EXPECT_THAT(results_with(run_under([](Lab&) {}, "trailing-byte"), Verdict::kFail), Not(IsEmpty()));
}

TEST(BadLine, ALineThatIsNeverQuietEndsTheRun) {
  const RunRecord run = run_under([](Lab& lab) {
    for (Duration time = 0s; time < 1min; time += 2ms) lab.connect().due.emplace(Instant{time}, hex("5A 93"));
  });
  expect_named(run, "never quiet");
  EXPECT_LT(run.line_time, 15s);
}

TEST(BadLine, BabbleThatBeginsLaterVoidsTheFailures) {
  expect_named(run_under(
                   [](Lab& lab) {
                     for (Duration time = 6s; time < 1min; time += 2ms)
                       lab.connect().due.emplace(Instant{time}, hex("5A 93"));
                   },
                   "bad-crc-on-long-replies"),
               "never quiet");
}

TEST(BadLine, ModemCommandsAreNamed) {
  expect_named(run_under([](Lab& lab) {
                 for (const Duration time : {4s, 5s, 6s})
                   lab.connect().due.emplace(Instant{time}, ByteString{'A', 'T', '\r'});
               }),
               "ModemManager");
}

TEST(BadLine, ASilentDeviceGivesNoVerdictWithinTenSecondsAndSaysWhatToCheck) {
  Lab lab{"generic"};
  lab.handler = [](Turn&) {};
  const RunRecord run = lab.run();
  EXPECT_EQ(Summary{run}.exit_status(), 3);
  EXPECT_LT(run.line_time, 10s);
  for (const char* hint : {"unit", "baud", "parity", "wiring"}) EXPECT_THAT(run.stopped_because, HasSubstr(hint));
}

TEST(BadLine, ADeviceThatNeedsAPauseGetsOneAndItIsSaidOnce) {
  for (const Duration need : {10ms, 120ms, 1000ms}) {
    const RunRecord run = expect_harmless([need](Lab& lab) {
      put_in_front(lab, [need, ready = std::make_shared<Instant>(), line = lab.options.line](
                            Turn& turn, const TurnHandler& device) {
        const auto* frame = std::get_if<Frame>(&turn.event);
        const auto time_of = [&](Bytes pdu) { return line.timing().character * (std::ssize(pdu) + 3); };
        if (frame != nullptr && turn.now - time_of(frame->pdu) < *ready) return;
        device(turn);
        if (!turn.reply.empty()) *ready = turn.now + time_of(turn.reply) + need;
      });
    });
    EXPECT_THAT(run.notes, Contains(HasSubstr("--pause")).Times(1));
  }
}

bool is_a_write(const Turn& turn) {
  const auto* frame = std::get_if<Frame>(&turn.event);
  return frame != nullptr && (frame->pdu[0] == 0x06 || frame->pdu[0] == 0x10);
}

TEST(BadLine, ADeviceThatIsDeafWhileItWritesItsEepromIsWaitedFor) {
  const RunRecord run = expect_harmless([](Lab& lab) {
    put_in_front(lab, [ready = std::make_shared<Instant>()](Turn& turn, const TurnHandler& device) {
      if (turn.now < *ready) return;
      device(turn);
      if (is_a_write(turn) && Answer::of(turn.reply).is_served()) *ready = turn.now + 150ms;
    });
  });
  EXPECT_THAT(run.notes, Contains(HasSubstr("after a write")));
}

TEST(BadLine, AWriteThatShowsLateIsWaitedFor) {
  for (const Duration delay : {300ms, 4000ms}) {
    const RunRecord run = expect_harmless([delay](Lab& lab) {
      using Pending = std::multimap<Instant, std::pair<Cell, std::optional<std::uint16_t>>>;
      put_in_front(lab, [delay, pending = std::make_shared<Pending>()](Turn& turn, const TurnHandler& device) {
        DeviceState& cells = turn.slave.memory().cells;
        const auto apply = [&](Instant until) {
          for (auto item = pending->begin(); item != pending->upper_bound(until); ++item)
            cells.set(item->second.first, item->second.second);
        };
        apply(turn.now);
        pending->erase(pending->begin(), pending->upper_bound(turn.now));
        if (!is_a_write(turn)) return device(turn);
        const auto values = [&] {
          std::map<Cell, std::optional<std::uint16_t>> all;
          for (const Address address : range(90, 130))
            all[{Table::kHolding, address}] = cells.get({Table::kHolding, address});
          return all;
        };
        const auto shown = values();
        apply(Instant::max());
        const auto before = values();
        device(turn);
        for (const auto& [cell, value] : values()) {
          if (value != before.at(cell)) pending->emplace(turn.now + delay, std::pair{cell, value});
          cells.set(cell, shown.at(cell));
        }
      });
    });
    EXPECT_THAT(run.notes, Contains(HasSubstr("--settle")));
  }
}

TEST(BadLine, NoRegisterGetsMoreWritesThanItsBudget) {
  const RunRecord run = run_under([](Lab& lab) { lab.options.write_budget = 10; });
  EXPECT_THAT(problems_of(run), IsEmpty());
  EXPECT_THAT(results_with(run, Verdict::kSkip), Contains(HasSubstr("--write-budget")));
  // Putting a value back is never refused.
  EXPECT_LE(run.writes.most_to_one_cell, 11U);
  EXPECT_GT(run_under([](Lab&) {}).writes.most_to_one_cell, 20U);
}

TEST(BadLine, ALostLinkIsNotTheDevicesFault) {
  Lab lab{"pego-plusr-dl3"};
  lab.connect().on_send = [](std::size_t count) {
    if (count > 50) throw LinkError{"unplugged"};
  };
  lab.connect().on_reconnect = [] { return false; };
  const RunRecord run = lab.run();
  EXPECT_THAT(problems_of(run), ElementsAre("unplugged"));
  EXPECT_EQ(Summary{run}.exit_status(), 3);
}

TEST(BadLine, AnAdapterThatComesBackIsOpenedAgain) {
  for (std::size_t at = 250; at < 600; at += sample_or_all(331, 1)) {
    const RunRecord run = expect_harmless([at](Lab& lab) {
      lab.connect().on_send = [at](std::size_t count) {
        if (count == at) throw LinkError{"unplugged"};
      };
    });
    EXPECT_THAT(run.notes, Contains(HasSubstr("opened again"))) << at;
  }
}

TEST(BadLine, AClippedReplyNamesBothTheAdapterAndTheDevice) {
  const auto clipping = [](int period) -> Condition {
    return [period](Lab& lab) {
      put_in_front(lab, [period, count = std::make_shared<int>()](Turn& turn, const TurnHandler& device) {
        device(turn);
        if (turn.wire.empty()) turn.seal();
        if (!turn.wire.empty() && ++*count % period == 0) turn.wire = WireBytes{turn.wire.view().subspan(1)};
      });
    };
  };
  for (const int period : {1, 5, 61})
    expect_named(run_under(clipping(period)), "the adapter's driver stays on too long");
  expect_faults_are_caught(clipping(61));
}

TEST(BadLine, AWriteThatSilencesTheDeviceIsNamed) {
  const RunRecord run = run_under([](Lab& lab) {
    const auto speed = std::make_shared<std::optional<std::uint16_t>>();
    put_in_front(lab, [speed](Turn& turn, const TurnHandler& device) {
      const auto now = turn.slave.memory().cells.get({Table::kHolding, Address{119}});
      if (!*speed) *speed = now;
      if (now == *speed) device(turn);
    });
  });
  EXPECT_THAT(run.stopped_because, AllOf(HasSubstr("stopped answering"), HasSubstr("the last write was: write")));
  EXPECT_THAT(run.left_changed, Contains(HasSubstr("holding register 119")));
}

TEST(BadLine, AFunctionThatSpillsIsKeptOffTheEdgeOfScratch) {
  std::set<std::optional<std::uint16_t>> beyond;
  const RunRecord run = run_under(
      [&](Lab& lab) {
        put_in_front(lab, [&](Turn& turn, const TurnHandler& device) {
          device(turn);
          beyond.insert(turn.slave.memory().cells.get({Table::kHolding, Address{120}}));
        });
      },
      "write-hits-neighbour");
  EXPECT_THAT(results_with(run, Verdict::kSkip), Contains(HasSubstr("could be outside scratch")));
  EXPECT_EQ(beyond.size(), 1U);
}

TEST(BadLine, AWriteThatLandsElsewhereIsUndoneInScratchAndNamedOutsideIt) {
  for (const std::uint16_t victim : std::to_array<std::uint16_t>({118, 99})) {
    Lab lab{"generic", Level::kWrite, {"holding=0-199", "scratch_holding=100-119"}};
    lab.handler = [victim](Turn& turn) {
      turn.serve();
      if (turn.reply.size() == 5 && turn.reply[0] == 6 && turn.reply[2] == 100)
        turn.slave.memory().cells.set({Table::kHolding, Address{victim}}, 7);
    };
    const auto before = lab.settings_now();
    const RunRecord run = lab.run({"write-register.ends"});
    EXPECT_EQ(lab.settings_now() == before, victim == 118);
    EXPECT_EQ(run.left_changed.size(), victim == 118 ? 0U : 1U);
  }
}

TEST(BadLine, UndocumentedRegistersAreAMismatchAndOneTooManyIsAFault) {
  const auto run_with = [](const std::string& real_range) {
    Lab lab{"generic", Level::kRead, {"holding=0-99"}};
    lab.device = reference_profile(lab.profile, parse_settings(lab.profile, {"holding=" + real_range}));
    return lab.run({"map.*", "read-holding.*"});
  };
  const RunRecord longer = run_with("0-107");
  EXPECT_THAT(problems_of(longer), ElementsAre(AllOf(StartsWith("map.declared-ends"), HasSubstr("100-107"))));
  EXPECT_EQ(Summary{longer}.exit_status(), 0);
  EXPECT_THAT(results_with(run_with("0-100"), Verdict::kFail), Not(IsEmpty()));
}

TEST(BadLine, AReplyThatIsTooLongForAFrameIsTheDevicesFault) {
  for (const Mode mode : {Mode::kRtu, Mode::kTcp}) {
    Lab lab{"generic", Level::kRead, {"holding=0-199"}};
    lab.options.line.mode = mode;
    lab.handler = on_request({}, [mode](Turn& turn, const Request&, Bytes pdu) {
      if (to_hex(pdu) != "03 00 00 00 7E") return turn.serve();
      turn.wire = mode == Mode::kTcp ? WireBytes{}.word(turn.transaction).append(hex("0000 00FF")) : WireBytes{};
      turn.wire.append(hex("01 03 FC")).fill(252, 0).append(hex(mode == Mode::kTcp ? "" : "8E 4C"));
    });
    EXPECT_THAT(problems_of(lab.run({"read-holding.above-limit"})), ElementsAre(HasSubstr("too long for a frame")));
    EXPECT_EQ(Summary{lab.run({"read-holding.above-limit"})}.exit_status(), 1);
  }
}

TEST(BadLine, TwoZerosAfterEveryReplyNameBothTheDoubledCrcAndTheWiring) {
  Lab lab{"pego-plusr-dl3"};
  lab.handler = every(1, [](Turn& turn) { turn.wire.word(0); });
  const RunRecord run = lab.run();
  for (const char* words : {"appends its CRC twice", "bias resistors", "00 00"}) expect_named(run, words);
}

TEST(BadLine, ASlipThatNoWiringCouldMakeIsTheDevicesFault) {
  Lab lab{"pego-plusr-dl3"};
  lab.handler =
      every(1, [](Turn& turn) { std::swap(turn.wire[turn.wire.size() - 1], turn.wire[turn.wire.size() - 2]); });
  EXPECT_THAT(causes_with(lab.run(), Verdict::kFail), ElementsAre(HasSubstr("bytes of its CRC are swapped")));
}

TEST(BadLine, TextFromADeviceServerIsShownAndBlamesNoDevice) {
  for (Duration first = 1300ms; first < 6s; first += static_cast<int>(sample_or_all(1130, 70)) * 1ms) {
    const RunRecord run = run_under([first](Lab& lab) {
      for (Duration time = first; time < 10min; time += 5s)
        lab.connect().due.emplace(Instant{time}, hex("61 6C 69 76 65 2D 30 30 30 31"));
    });
    expect_named(run, "alive-0001");
    EXPECT_THAT(run.left_changed, IsEmpty());
  }
}

TEST(BadLine, AHeartbeatOfOneByteThatFallsIntoEachSilenceIsNoReply) {
  Lab lab{"generic", Level::kRead, {"holding=0-99"}};
  lab.connect().on_send = [&](std::size_t count) {
    lab.connect().due.clear();
    for (int beat = 1; beat < 9 && count > 20; ++beat)
      lab.connect().due.emplace(lab.connect().now() + beat * 800ms, hex("FE"));
  };
  expect_named(lab.run({"bus.bad-checksum", "bus.other-unit"}), "FE, which also arrive when no request");
}

TEST(BadLine, AnEchoThatABusyHostSeesLateIsIntact) {
  Lab lab{"pego-plusr-dl3"};
  lab.handler = [&](Turn& turn) {
    turn.serve();
    turn.seal();
    turn.wire = WireBytes{lab.connect().sent.back()}.append(turn.wire);
    turn.delay = ++turn.memo % 11 == 0 ? 400ms : 0ms;
  };
  EXPECT_THAT(problems_of(lab.run({"read-*"})), IsEmpty());
}

TEST(BadLine, TheEvidenceOfALostRequestHasTheDamagedFrameBeforeIt) {
  Lab lab{"generic", Level::kWrite, {"holding=0-199", "scratch_holding=100-119"}};
  lab.handler = [](Turn& turn) {
    if (std::exchange(turn.memo, std::holds_alternative<Damaged>(turn.event) ? 1 : 0) == 0) turn.serve();
  };
  const RunRecord run = lab.run({"write-register.bad-checksum"});
  EXPECT_THAT(results_with(run, Verdict::kFail), Not(IsEmpty()));
  EXPECT_THAT(evidence_of(run, "write-register.bad-checksum"), Contains(StartsWith("01 06 00")));
}

TEST(BadLine, AWrongByteCountIsNotPutDownToTheRequestsCrc) {
  Lab lab{"generic"};
  lab.handler = after_serving({Function::kReadCoils}, [](Turn& turn, const Request&, Bytes pdu) {
    if (pdu[4] % 8 == 0 && turn.reply.size() < kMaxPdu) ++turn.reply.byte(0)[1];
  });
  ASSERT_THAT(lab.answer_to("01 0000 0008"), StartsWith("01 02 "));
  EXPECT_THAT(results_with(lab.run({"rtu.crc-ends-in-zero"}), Verdict::kFail), testing::Each(Not(HasSubstr("CRC"))));
  EXPECT_THAT(causes_with(lab.run(), Verdict::kFail), ElementsAre(StartsWith("read-coils.")));
}

TEST(BadLine, AFailureThatShowsOnlySometimesSaysSo) {
  Lab lab{"modicon-984"};
  lab.handler = [](Turn& turn) {
    turn.serve();
    if (turn.reply.size() == 2 && turn.reply[1] == 3 && ++turn.memo == 1) turn.reply[0] ^= 0x20U;
  };
  EXPECT_THAT(results_with(lab.run({"read-coils.*"}), Verdict::kFail),
              ElementsAre(HasSubstr("1 of 3 tries: it happens only sometimes")));
}

}  // namespace
}  // namespace mbconform
