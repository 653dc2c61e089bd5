// The communication counters, by their differences: nobody knows where they stand, or whether a read counts itself.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/counters.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"

namespace mbconform {
namespace {

// The kind of frame that the device would have to mistake, for such a rise to be right.
Oddity mistake_behind(const Counter& counter, Traffic traffic, int frames, int rise) {
  const bool counts_refusals = is_counted(counter.counting[static_cast<std::size_t>(Traffic::kRefused)]);
  if (traffic == Traffic::kServedBroadcast) return rise == 0 || counts_refusals ? Oddity::kToAll : Oddity::kNone;
  if (rise != (is_counted(counter.counting[static_cast<std::size_t>(Traffic::kServed)]) ? frames : 0))
    return Oddity::kNone;
  if (traffic == Traffic::kForeign) return Oddity::kOtherUnit;
  return traffic == Traffic::kBadChecksum ? Oddity::kBadChecksum : Oddity::kNone;
}

void judge_rise(CheckContext& context, const Counter& counter, Traffic traffic, int frames, int rise) {
  const Counting counting = counter.counting[static_cast<std::size_t>(traffic)];
  const int due = is_counted(counting) ? frames : 0;
  if (counting == Counting::kUnstated || rise == due) return;
  const std::string& name = context.profile.entry(counter.cell).name;
  const bool is_advice = counting == Counting::kShouldCount || counting == Counting::kShouldIgnore;
  context.session.raise(Violation{
      .finding =
          make_finding({FindingKind::kWrongCount, name}, counter.rule,
                       fmt::format("{} rose by {} over {} {} frames, apart from the reads of the counters; expected {}",
                                   name, rise, frames, name_of(traffic), due),
                       is_advice ? Severity::kWarn : Severity::kFail),
      .attribution = Attribution::kDeviceOrChance,
      .occasion = fmt::format("{} {}", name, name_of(traffic)),
      .miscount = Miscount{counter.cell, traffic, rise > due},
      .stimulus = {mistake_behind(counter, traffic, frames, rise)}});
}

// Of the functions that reach a table, and that need no login.
std::vector<Pdu> one_served_of_each(CheckContext& context) {
  std::vector<Pdu> requests;
  for (unsigned code = 1; code < kExceptionBit; ++code) {
    const auto function = static_cast<Function>(code);
    const std::optional<Table> table = facts_of(function).table;
    if (!table || !has_sound_function(context, function)) continue;
    if (!facts_of(function).only_reads && !try_pick_target(context, *table, {.will_change = false})) continue;
    const Pdu request = sample_request(context, function);
    const Cell cell{*table, Address{word_at(request.view().subspan(1), 0)}};
    if (context.profile.entry(cell).needs.empty() && context.session.ask(request).is_served())
      requests.push_back(request);
  }
  return requests;
}

void counts(CheckContext& context, Traffic traffic) {
  CounterPanel panel{context};
  const bool says_anything = std::any_of(panel.counters().begin(), panel.counters().end(), [&](const Counter* counter) {
    return counter->counting[static_cast<std::size_t>(traffic)] != Counting::kUnstated;
  });
  if (!says_anything) throw CheckSkipped{"the device has no counter for this"};
  const std::function<void()> send = traffic_source(context, traffic);
  const std::vector<Pdu> others = traffic == Traffic::kServed ? one_served_of_each(context) : std::vector<Pdu>{};
  const int repeats = traffic == Traffic::kRefused ? 3 : 2;
  const int frames = repeats + static_cast<int>(others.size());
  // A busy reply and its repetition would be counted too, so only an undisturbed round is judged.
  for (int round = 0; round < 8; ++round) {
    const std::size_t start = context.transport.exchange_count();
    const Values first = panel.read();
    const Values second = panel.read();
    for (int frame = 0; frame < repeats; ++frame) send();
    for (const Pdu& request : others) context.session.ask(request);
    const Values third = panel.read();
    if (context.transport.exchange_count() - start != 3 * first.size() + static_cast<std::size_t>(frames)) continue;
    for (std::size_t index = 0; index < first.size(); ++index) {
      const auto rise = static_cast<std::int16_t>(third[index] - second[index] - (second[index] - first[index]));
      context.step([&] { judge_rise(context, *panel.counters()[index], traffic, frames, rise); });
    }
    return;
  }
  throw CheckSkipped{"the device is busy too often for its counts to be told apart"};
}

// A count kept in one byte shows only when it passes 255.
void sixteen_bits(CheckContext& context) {
  constexpr int kFrames = 260;
  CounterPanel panel{context};
  if (panel.counters().empty()) throw CheckSkipped{"the device has no counter for this"};
  const std::function<void()> send = traffic_source(context, Traffic::kServed);
  const Values before = panel.read();
  const auto counts_served = [&](std::size_t index) {
    return panel.counters()[index]->counting[static_cast<std::size_t>(Traffic::kServed)] == Counting::kCounts;
  };
  bool are_past_a_byte = !context.timing.is_thorough();
  for (std::size_t index = 0; index < before.size(); ++index)
    are_past_a_byte = are_past_a_byte && (before[index] > 0xFF || !counts_served(index));
  if (are_past_a_byte) return;
  for (int frame = 0; frame < kFrames; ++frame) send();
  const Values after = panel.read();
  for (std::size_t index = 0; index < before.size(); ++index) {
    const Counter& counter = *panel.counters()[index];
    const auto rise = static_cast<std::uint16_t>(after[index] - before[index]);
    const bool is_plausible = rise >= kFrames && rise < 4 * kFrames;
    // Nothing says what happens at FFFF.
    if (is_plausible || before[index] > 0xF000 || !counts_served(index)) continue;
    judge_rise(context, counter, Traffic::kServed, kFrames, rise);
  }
}

void clears(CheckContext& context, Function /*function*/) {
  require_call(context, Action::kClearCounters);
  CounterPanel panel{context};
  panel.raise_all();
  const std::size_t exchanges = context.transport.exchange_count();
  call(context, Action::kClearCounters);
  panel.expect_cleared(exchanges);
}

}  // namespace

void add_counter_checks(const Profile& profile, Checks& checks) {
  std::vector<const Counter*> shown;
  for (const Counter& counter : profile.counters) {
    const auto& subs = profile.spec(Function::kDiagnostics).sub_functions;
    const bool is_shown = profile.may_support(Function::kDiagnostics) &&
                          std::any_of(subs.begin(), subs.end(), [&](const SubFunction& sub) {
                            return sub.shows == counter.cell && sub.supported != Truth::kNo;
                          });
    if (is_shown || (counter.cell == profile.event_count && profile.may_support(Function::kEventCounter)))
      shown.push_back(&counter);
  }
  for (std::size_t kind = 0; kind < kTrafficCount; ++kind) {
    const auto stated = std::find_if(shown.begin(), shown.end(), [&](const Counter* counter) {
      return counter->counting[kind] != Counting::kUnstated;
    });
    if (stated == shown.end()) continue;
    const auto traffic = static_cast<Traffic>(kind);
    checks.push_back(
        {fmt::format("counters.{}", name_of(traffic)),
         {fmt::format("Each counter rises for {} frames if it is meant to, and not otherwise.", name_of(traffic)),
          (*stated)->rule.source},
         [traffic](CheckContext& context) { counts(context, traffic); },
         {.serial_line = traffic != Traffic::kServed && traffic != Traffic::kRefused}});
  }
  if (std::any_of(shown.begin(), shown.end(),
                  [](const Counter* counter) { return counter->counting[0] == Counting::kCounts; })) {
    checks.push_back(
        {"counters.sixteen-bits", {"A counter is sixteen bits wide.", shown.front()->rule.source}, sixteen_bits});
  }
  if (const SubFunction* clear = profile.diagnostic(Action::kClearCounters)) {
    FunctionChecks{profile, Function::kDiagnostics, checks}.add(clear->name + "-counters", clear->rule, clears);
  }
}

}  // namespace mbconform
