#include "conformance/fuzzing/search.h"

#include "conformance/fuzzing/campaign.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

// The third of these reads gets a wrong exception: of coils, of discrete inputs, and of holding registers.
void deep_fault(Turn& turn) {
  turn.serve();
  const auto* frame = std::get_if<Frame>(&turn.event);
  if (frame == nullptr || turn.reply.empty()) return;
  if (frame->pdu[0] == 0x03 && turn.memo == 0x0102) turn.reply = Pdu{hex("83 01")};
  turn.memo = (turn.memo & 0xFF) << 8 | frame->pdu[0];
}

struct Sightings {
  std::size_t groups = 0;
  std::size_t of_the_deep_fault = 0;
};

Sightings search_behind(const std::function<void(Turn&)>& shallow_fault) {
  const Profile& profile = builtin("generic");
  const RunOptions run = in_process_options(profile);
  SerialSlave slave{{reference_profile(profile), run.unit}, run.line, [&](Turn& turn) {
                      deep_fault(turn);
                      shallow_fault(turn);
                    }};
  VirtualLink link{slave, run.line};
  Findings findings{"", {}, setup_of(profile.name, run)};
  run_campaign(profile, link, run, {.is_over = [](std::size_t played) { return played >= 3000; }}, findings);
  Sightings seen{findings.groups().size()};
  for (const auto& [key, group] : findings.groups()) {
    if (group.smallest.sequence.size() == 3) seen.of_the_deep_fault += group.sightings;
  }
  return seen;
}

TEST(Search, MeetsADeepFaultAsOftenBehindOneThatIsInEveryReply) {
  const Sightings alone = search_behind([](Turn&) {});
  const Sightings behind = search_behind([](Turn& turn) {
    turn.seal();
    if (!turn.wire.empty()) std::swap(turn.wire[turn.wire.size() - 1], turn.wire[turn.wire.size() - 2]);
  });
  EXPECT_GE(alone.of_the_deep_fault, 5U);
  EXPECT_GE(2 * behind.of_the_deep_fault, alone.of_the_deep_fault);
  EXPECT_EQ(behind.groups, alone.groups + 1);
}

TEST(Steering, LeavesOutMostStepsLikeThoseThatStopAndKeepsTheOthers) {
  const auto steering = std::make_unique<Steering>();
  Random random{1};
  std::array<int, 2> sent{};  // Harmless, and fatal.
  for (int round = 0; round < 20'000; ++round) {
    const bool is_fatal = random.one_in(2);
    const int quantity = is_fatal ? random.between(96, 125) : random.between(1, 95);
    Sequence sequence{{Pdu{}.byte(0x03).word(random.below(60)).word(static_cast<std::size_t>(quantity))}};
    steering->thin_out(sequence);
    if (sequence.empty()) continue;
    ++sent[is_fatal ? 1 : 0];
    if (is_fatal) steering->note_stop(sequence, 8);
  }
  EXPECT_GT(sent[0], 8'000);
  EXPECT_THAT(sent[1], testing::AllOf(testing::Gt(20), testing::Lt(200)));
}

}  // namespace
}  // namespace mbconform
