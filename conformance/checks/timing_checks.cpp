// When replies come, and whether they keep coming.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/budget.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "reports/text.h"

namespace mbconform {
namespace {

std::vector<Pdu> one_of_each(CheckContext& context) {
  std::vector<Pdu> requests = refused_reads(context);
  for (const Function function : working_reads(context)) requests.push_back(sample_request(context, function));
  requests.push_back(context.probe);
  return requests;
}

void reply_delay(CheckContext& context) {
  if (context.line.mode != Mode::kRtu) throw CheckSkipped{"the rule is about RTU frames"};
  for (const Pdu& request : one_of_each(context)) {
    const Response response = context.session.ask(request);
    if (!response.answer.is_silence()) expect_reply_delay(context, response.latency);
  }
}

// Firmware keeps time in 32 bits of microseconds or milliseconds, with or without a sign.
void clock_wrap(CheckContext& context) {
  if (const std::string obstacle = context.link.clock_jump_obstacle(); !obstacle.empty()) throw CheckSkipped{obstacle};
  context.moment = Moment::kClockWrap;
  const Duration character = context.line.timing().character;
  const auto frame_length = static_cast<int>(context.transport.frame(context.probe).bytes.size());
  for (const Duration half_period :
       {Duration{1us} * (std::int64_t{1} << 31), Duration{1ms} * (std::int64_t{1} << 31)}) {
    // The clock wraps inside the request, just after it, and during the reply.
    for (const int characters_before :
         {frame_length / 2, frame_length / 2, frame_length + 1, frame_length + 1, frame_length + 6, frame_length + 6}) {
      std::optional<Violation> failure = failure_of(context, kExchangesOfAFailure, [&] {
        wait_for_wrap(context, half_period, character * characters_before);
        context.session.expect_alive(context.rule);
        context.session.expect_alive(context.rule);
      });
      if (!failure) continue;
      failure->finding.message += fmt::format(", just as a 32-bit count of {} wrapped or changed its sign",
                                              half_period < 1h ? "microseconds" : "milliseconds");
      throw CheckFailed{*std::move(failure)};
    }
  }
}

// 460 requests of each kind meet a fault that shows once in a hundred, 99 times in a hundred.
void endurance(CheckContext& context) {
  constexpr std::size_t kRounds = 460;
  std::vector<Pdu> requests = one_of_each(context);
  requests.pop_back();
  std::array<std::optional<AddressRange>, kTableCount> runs;
  for (const Table table : kWireTables) {
    if (has_sound_function(context, read_function(table))) runs[index_of(table)] = longest_readable_run(context, table);
  }
  // This check runs near the end, and takes the time that is left of 85 s for the whole run.
  Budget{context, std::clamp<Duration>(context.facts.started_at + 85s - context.link.now(), 3s, 10s)}.sweep(
      std::vector<int>(kRounds), "rounds", [&](int) {
        for (const Pdu& request : requests) {
          const auto function = static_cast<Function>(request[0]);
          const Table table = table_of(function);
          const std::optional<AddressRange>& run = runs[index_of(table)];
          const bool is_served_read = facts_of(function).layout == Layout::kRead && run &&
                                      decide(context.profile, context.belief, request).objections().empty();
          if (is_served_read) {
            const std::size_t most =
                std::min<std::size_t>(holds_bits(table) ? 40 : 6, context.device.cells.read_limit(table));
            const std::size_t count = 1 + context.random.below(most);
            context.session.ask(read_request(table, run->slice(context.random.below(run->count()), count)));
          } else {
            context.session.ask(function == Function::kDiagnostics
                                    ? sub_function_request(function, 0, context.random.word())
                                    : request);
          }
        }
      });
}

// Session times every reply of every check. This one makes sure that each function has been timed.
void response_time(CheckContext& context) {
  Duration slowest{};
  for (const Pdu& request : one_of_each(context)) slowest = std::max(slowest, context.session.ask(request).latency);
  context.note = "the slowest took " + duration_text(slowest);
}

}  // namespace

void add_timing_checks(const Profile& profile, Checks& checks) {
  if (profile.line.reply_limit) {
    checks.push_back(
        {"timing.response-time",
         {fmt::format("A reply begins within {} of its request.", duration_text(*profile.line.reply_limit)),
          profile.line.reply_limit_source},
         response_time});
  }
  const Rule every_request{"Every sound request to this unit gets one right reply.",
                           "Serial Line V1.02, 2.1 and 2.4.2"};
  checks.insert(checks.end(), {{"timing.reply-delay", kReplyWaitsForSilence, reply_delay, kNeedsExactTiming},
                               {"timing.endurance", every_request, endurance},
                               {"timing.clock-wrap",
                                {"A slave goes on answering when its 32-bit clock wraps round.", every_request.source},
                                clock_wrap,
                                kNeedsExactTiming}});
}

}  // namespace mbconform
