#include "core/slave/reference_slave.h"

#include <utility>

#include "core/model/effects.h"

namespace mbconform {
namespace {

std::optional<Traffic> traffic_of(Damage damage) {
  switch (damage) {
    case Damage::kBadChecksum:
      return Traffic::kBadChecksum;
    case Damage::kTooShort:
      return Traffic::kRunt;
    case Damage::kTooLong:
      return Traffic::kOverlong;
    case Damage::kLineError:
      return Traffic::kLineError;
    default:
      return std::nullopt;
  }
}

constexpr std::uint8_t bit_if(bool condition, std::uint8_t bit) { return condition ? bit : std::uint8_t{0}; }

}  // namespace

ReferenceSlave::ReferenceSlave(Profile realised, Unit unit, std::uint64_t seed)
    : profile_{std::move(realised)}, first_unit_{unit}, seed_{seed}, random_{seed} {
  for (const Counter& counter : profile_.counters) {
    for (std::size_t traffic = 0; traffic < kTrafficCount; ++traffic) {
      if (is_counted(counter.counting[traffic])) counters_of_[traffic].push_back(counter.cell);
    }
  }
  counters_of_uncompleted_ = counters_of_[static_cast<std::size_t>(Traffic::kServed)];
  std::erase(counters_of_uncompleted_, profile_.event_count);
  power_up();
}

void ReferenceSlave::power_up() {
  random_ = Random{seed_};
  DeviceState& cells = memory_.cells;
  cells.is_complete = true;
  cells.listen_only = false;
  cells.delimiter = kLineFeed;
  for (std::size_t index = 0; index < kTableCount; ++index) {
    const auto table = static_cast<Table>(index);
    for (const Segment& segment : profile_.maps[index].segments()) {
      const Entry& entry = profile_.entry(segment);
      if (!entry.is_present()) continue;
      for (const Address address : segment.range) cells.set({table, address}, starting_value(entry, table));
    }
  }
  memory_.file_records.resize(profile_.file_records.value_or(0));
  for (std::uint16_t& record : memory_.file_records) record = random_.word();
  memory_.events.clear();
  memory_.server_id = profile_.server_id.example;
  misses_next_request_ = false;
  last_request_at_.reset();
  if (seed_ == 0) return;
  counts_on_arrival_ = random_.one_in(2);
  answers_last_objection_ = random_.one_in(2);
  for (const std::vector<Assignment>& state : profile_.reference.start_states) {
    if (!random_.one_in(4)) continue;
    for (const Assignment& assignment : state) cells.set(assignment.cell, assignment.value);
  }
}

std::uint16_t ReferenceSlave::starting_value(const Entry& entry, Table table) {
  if (entry.starts_as_unit) return first_unit_.value;
  if (entry.initial || entry.steadiness == Steadiness::kFixed || table == Table::kVariables) {
    return static_cast<std::uint16_t>(entry.initial.value_or(0));
  }
  ValueRange range =
      holds_bits(table)
          ? ValueRange{0, 1}
          : entry.reads.value_or(entry.should_read.value_or(entry.accepts.value_or(entry.representable())));
  if (entry.min && !entry.min->cell) range.low = entry.min->constant;
  if (entry.max && !entry.max->cell) range.high = entry.max->constant;
  const auto value = static_cast<std::uint16_t>(random_.between(range.low, range.high));
  return entry.is_time ? static_cast<std::uint16_t>(value & 0xFF1FU) : entry.significant(value);
}

Unit ReferenceSlave::unit() const {
  const auto stored = profile_.unit_cell ? memory_.cells.get(*profile_.unit_cell) : std::nullopt;
  return stored ? Unit{low_byte(*stored)} : first_unit_;
}

std::uint16_t ReferenceSlave::value(const std::optional<Cell>& cell) const {
  return cell ? memory_.cells.get(profile_.stored(*cell)).value_or(0) : std::uint16_t{0};
}

// Flattened around a read. What is rare or long is marked to stay out of line.
[[gnu::flatten]] Pdu ReferenceSlave::serve(const Frame& request, Instant now) {
  if (request.unit != kBroadcast && request.unit != unit()) {
    count(Traffic::kForeign, false);
    return {};
  }
  if (std::exchange(misses_next_request_, false) ||
      (profile_.port_switch && memory_.cells.get(*profile_.port_switch) == 0))
    return {};
  expire_watchdog(now);
  return serve_own(request);
}

Pdu ReferenceSlave::serve_own(const Frame& request) {
  const bool is_broadcast = request.unit == kBroadcast;
  const Unit own_unit = unit();
  const Layout layout = profile_.layout(static_cast<Function>(request.pdu[0]));
  const Request parsed = parse_request(request.pdu, layout);
  const Decision decision = decide(profile_, memory_.cells, request.pdu, parsed);
  const Answer answer = decision.typical(answers_last_objection_);
  const bool acts = decision.takes_effect(answer) &&
                    (!is_broadcast || profile_.spec(parsed.function).broadcast == BroadcastUse::kActs);
  const std::uint8_t mode_bit = bit_if(memory_.cells.listen_only, kInListenOnlyBit);
  const auto note_arrival = [&] {
    static constexpr std::array kUnicast{Traffic::kRefused, Traffic::kServed};
    static constexpr std::array kToAll{Traffic::kRefusedBroadcast, Traffic::kServedBroadcast};
    count((is_broadcast ? kToAll : kUnicast)[acts ? 1 : 0], acts && parsed.function != Function::kEventCounter);
    log(kReceiveEvent | mode_bit | bit_if(is_broadcast, kReceivedBroadcastBit));
  };

  // A request that changes something is counted first, so that clearing the counters leaves them at zero.
  const SubFunction* sub = called_sub_function(profile_, parsed);
  const bool only_looks = facts_of(parsed.function).only_reads || (sub != nullptr && sub->action == Action::kShow);
  const bool notes_first = counts_on_arrival_ || !only_looks;
  if (notes_first) note_arrival();
  if (acts && !facts_of(parsed.function).only_reads) execute(parsed);
  Pdu reply = [&] {
    if (answer.is_refusal()) return encode(Reply{parsed.function, Refusal{answer.code()}});
    return answer.is_served() && acts ? normal_reply(request.pdu, parsed, layout) : Pdu{};
  }();
  if (!notes_first) note_arrival();
  log(kSendEvent | mode_bit | bit_if(answer.is_refusal() && !is_broadcast, kSentExceptionBit));

  misses_next_request_ = profile_.line.may_miss_after_change && unit() != own_unit;
  if (is_broadcast) reply.clear();
  return reply;
}

[[gnu::noinline]] void ReferenceSlave::execute(const Request& request) {
  carry_out(profile_, memory_.cells, request);
  const SubFunction* sub = called_sub_function(profile_, request);
  if (sub == nullptr) return;
  if (sub->action == Action::kListenOnly) log(kListenOnlyEvent);
  if (sub->action != Action::kRestart) return;
  if (Cursor{std::get<SubFunctionCall>(request.body).data}.word() == kRestartAndClearLog) memory_.events.clear();
  log(kRestartEvent);
}

void ReferenceSlave::expire_watchdog(Instant now) {
  const auto previous = std::exchange(last_request_at_, now);
  if (!profile_.watchdog || !previous) return;
  const std::chrono::seconds timeout{value(profile_.watchdog->seconds)};
  if (timeout > 0s && now - *previous > timeout) apply_effects(profile_, memory_.cells, profile_.watchdog->effects, 0);
}

void ReferenceSlave::note_damage(Damage damage) {
  if (const auto traffic = traffic_of(damage)) count(*traffic, false);
  log(kReceiveEvent | kReceivedErrorBit);
}

void ReferenceSlave::count(Traffic traffic, bool is_completed) {
  const std::span<const Cell> counters = traffic == Traffic::kServed && !is_completed
                                             ? counters_of_uncompleted_
                                             : counters_of_[static_cast<std::size_t>(traffic)];
  for (const Cell counter : counters) memory_.cells.increment(counter);
}

void ReferenceSlave::log(std::uint8_t event) { memory_.events.prepend(event); }

}  // namespace mbconform
