#include "conformance/checks/tools/watch.h"

#include <fmt/format.h>

#include "conformance/device/chunks.h"
#include "conformance/safety/neighbourhood.h"
#include "conformance/verdict/attribution.h"
#include "core/model/secrets.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

const Rule kOnlyTheTargetChanges{"A write changes the addresses that it names, and no others.",
                                 "Application Protocol V1.1b3, 6"};

// Outside scratch, a surveyed table may belong to a program that changes it at will.
bool is_comparable(const Entry& entry) {
  if (entry.steadiness != Steadiness::kPlain) return entry.steadiness != Steadiness::kLive;
  return entry.level && entry.level != Level::kNever;
}

// A read of bits that starts at a multiple of 8 is the one that a device is least likely to get wrong. With no margin,
// the caller wants just the target to be read.
AddressRange watched_range(Table table, AddressRange target, std::optional<std::int64_t> margin) {
  const AddressRange range = target.widened(margin.value_or(spill_distance(table)));
  if (!holds_bits(table) || margin == 0) return range;
  return {Address{static_cast<std::uint16_t>(range.first().value / 8 * 8)}, range.last()};
}

}  // namespace

Watch::Watch(CheckContext& context, Table table, AddressRange target, std::optional<std::int64_t> margin)
    : context_{context}, table_{table}, target_{target} {
  const Profile& profile = context.profile;
  const Entry& first = profile.entry({table, target.first()});
  for (const AddressRange chunk : context.device.cells.chunks(table, watched_range(table, target, margin))) {
    // Neighbours behind another gate would need another login.
    if (profile.entry({table, chunk.first()}).needs != first.needs && !chunk.overlap(target)) continue;
    for (const Address address : chunk) {
      // What an earlier check saw may have changed since, for reasons of its own.
      const Cell cell = profile.stored({table, address});
      const bool is_plain = profile.entry(cell).steadiness == Steadiness::kPlain && profile.entry(cell).setting.empty();
      if (is_plain && !context.ledger.original(cell)) context.belief.set(cell, std::nullopt);
    }
    std::optional<Values> values;
    std::optional<Violation> failure = failure_of(context, kExchangesOfAFailure, [&] {
      values = compare(chunk, kOnlyTheTargetChanges, "writes to other addresses", std::nullopt);
    });
    // A disposable target may be written to though the neighbours cannot be read.
    if (failure && (!context.guard.is_disposable() || !failure->finding.symptom.answer.is_refusal()))
      throw CheckFailed{*std::move(failure)};
    if (failure) context.session.note(*std::move(failure), 1);
    if (!values) continue;
    chunks_.push_back(chunk);
    // Saving takes a read for each cell. What is far from the target is in the run's snapshot anyway.
    if (const auto near = context.guard.is_disposable() ? chunk : chunk.overlap(neighbourhood(table, target))) {
      const AddressRange part = *near;
      const auto start = values->begin() + static_cast<std::ptrdiff_t>(chunk.offset_of(part.first()));
      context.device.backup.save(table, part, {start, start + static_cast<std::ptrdiff_t>(part.count())});
    }
  }
  context.device.gates.open(first.needs);
}

Response Watch::write(Bytes request, const Rule* rule_if_served) {
  const Request parsed = parse_request(context_.profile, request);
  context_.transport.evidence().keep_last(1);
  Response response;
  context_.step([&] {
    acknowledged_.reset();
    response = context_.session.ask(request);
    const Rule& served = rule_if_served != nullptr ? *rule_if_served : context_.profile.spec(parsed.function).rule;
    acknowledged_ = response.is_served() ? write_extent(parsed).value_or(Extent{}).range() : std::nullopt;
    verify(response.is_served() ? served : kRefusedChangesNothing,
           fmt::format("\"{}\" got {}", describe(parsed), describe(response.answer)), parsed.function);
  });
  acknowledged_.reset();
  return response;
}

void Watch::verify(const Rule& rule, std::string_view what, std::optional<Function> function) {
  for (const AddressRange chunk : chunks_) compare(chunk, rule, what, function);
}

std::optional<Values> Watch::compare(AddressRange chunk, const Rule& rule, std::string_view what,
                                     std::optional<Function> function, bool may_look_again) {
  if (!context_.device.gates.open(context_.profile.entry({table_, chunk.first()}).needs)) return std::nullopt;
  std::vector<std::optional<std::uint16_t>> expected;
  for (const Address address : chunk) {
    const Cell cell = context_.profile.stored({table_, address});
    expected.push_back(context_.belief.get(cell));
    // The judge would report a stable value too, but without knowing which write is to blame.
    if (context_.profile.entry(cell).steadiness == Steadiness::kStable) context_.belief.set(cell, std::nullopt);
  }
  auto values = context_.device.cells.try_read(table_, chunk);
  for (std::size_t index = 0; values && index < chunk.count(); ++index) {
    const Cell cell{table_, chunk.at(index)};
    const Entry& entry = context_.profile.entry(cell);
    const std::uint16_t seen = (*values)[index];
    const std::uint16_t due = expected[index].value_or(seen);
    if (due == seen || !is_comparable(entry)) continue;
    std::vector<ExchangeRecord> exchanges = context_.transport.evidence().records(3);
    const SecondLook second = look_again(chunk, cell, due, seen);
    if (second == SecondLook::kMoves) continue;
    // Only the target's value can be late, so a neighbour that comes right was misread.
    if (second == SecondLook::kRight && !target_.contains(cell.address)) report_misreading(cell, seen, due, exchanges);
    if (second == SecondLook::kRight && may_look_again) {
      // The whole reading was too early, or was faulty.
      for (const Address address : chunk)
        context_.belief.set(context_.profile.stored({table_, address}), expected[chunk.offset_of(address)]);
      return compare(chunk, rule, what, function, false);
    }
    if (!exchanges.empty()) exchanges.back().wrong = in_its_frame(span_of_item(table_, index));
    report_wrong_value(cell, {due, seen, second == SecondLook::kSame, read_plainly(chunk, cell) == seen},
                       {rule, what, function}, std::move(exchanges));
  }
  return values;
}

void Watch::report_wrong_value(Cell cell, WrongValue value, const Occasion& occasion,
                               std::vector<ExchangeRecord> exchanges) {
  const Entry& entry = context_.profile.entry(cell);
  const Stray stray = value.has_stayed ? stray_shown_by(cell, value.seen) : Stray::kNowhereElse;
  // Restoring comes before the verdict, and must know it already.
  if (occasion.function && stray != Stray::kNowhereElse && entry.steadiness != Steadiness::kPlain)
    context_.guard.note_stray(*occasion.function, stray);
  const bool is_target = target_.contains(cell.address);
  const bool is_about_the_last_write = occasion.function && (acknowledged_ || !is_target);
  Stimulus stimulus = context_.session.last_write(is_about_the_last_write ? std::nullopt : std::optional{cell});
  // The model has moved on since the write, and may now think that it should have been refused.
  if (acknowledged_ && stimulus.request) stimulus.request->situations = 0;
  context_.session.raise(Violation{
      .finding = make_finding(
          {is_target ? FindingKind::kWrongAfterWrite : FindingKind::kNeighbourChanged, occasion.rule.text},
          occasion.rule,
          fmt::format("after {}, {}{} reads {}; expected {}", occasion.what, is_target ? "" : "the neighbouring ",
                      describe(cell), value_text(context_.profile, context_.belief, entry, value.seen),
                      value_text(context_.profile, context_.belief, entry, value.due))),
      .attribution = attribution_of(entry.steadiness),
      .occasion = describe(cell),
      .function = occasion.function,
      .exchanges = std::move(exchanges),
      .subject = failed_span({}, cell),
      .stray = stray,
      .stimulus = stimulus,
      .reads_agree = value.is_confirmed});
}

void Watch::report_misreading(Cell cell, std::uint16_t seen, std::uint16_t due,
                              const std::vector<ExchangeRecord>& exchanges) const {
  const Entry& entry = context_.profile.entry(cell);
  const Function function = read_function(table_);
  context_.session.raise(Violation{
      .finding = make_finding({FindingKind::kWrongValue, fmt::format("{} {}", name_of(table_), entry.name)},
                              context_.profile.spec(function).rule,
                              fmt::format("{} read {} once, and {} before and after, with no write to it",
                                          describe(cell), value_text(context_.profile, context_.belief, entry, seen),
                                          value_text(context_.profile, context_.belief, entry, due))),
      .attribution = context_.transport.may_get_late_replies() ? Attribution::kDeviceOrLine : Attribution::kDevice,
      .function = function,
      .exchanges = exchanges,
      .subject = failed_span({}, cell),
      .reads_disagree = true});
}

// A register by itself, or a bit with the rest of its byte.
std::optional<std::uint16_t> Watch::read_plainly(AddressRange chunk, Cell cell) {
  const AddressRange item = item_of(context_.profile, cell);
  const AddressRange range = holds_bits(table_) ? chunk.slice(chunk.offset_of(cell.address) / 8 * 8, 8) : item;
  const auto values = plain_read(context_.master, table_, range);
  if (!values) return std::nullopt;
  return context_.profile.entry(cell).significant((*values)[range.offset_of(cell.address)]);
}

Stray Watch::stray_shown_by(Cell cell, std::uint16_t seen) const {
  if (!acknowledged_.value_or(target_).contains(cell.address)) return Stray::kToANeighbour;
  const bool is_lost = acknowledged_ && seen == context_.ledger.original(context_.profile.stored(cell));
  return is_lost ? Stray::kNobodyKnowsWhere : Stray::kNowhereElse;
}

Watch::SecondLook Watch::look_again(AddressRange chunk, Cell cell, std::uint16_t expected, std::uint16_t seen) {
  const Entry& entry = context_.profile.entry(cell);
  // Only a device that has a time of its own can be late.
  const bool may_be_late = target_.contains(cell.address) && !context_.link.has_virtual_time();
  const Instant start = context_.link.now();
  for (const Duration wait : {0ms, 50ms, 150ms, 400ms, 800ms, 1600ms, 2400ms}) {
    if (!context_.link.has_virtual_time() && wait > 0ms) context_.transport.wait(may_be_late ? wait : 200ms);
    const auto values = plain_read(context_.master, table_, chunk);
    const auto again =
        values ? std::optional{entry.significant((*values)[chunk.offset_of(cell.address)])} : std::nullopt;

    if (again == expected && may_be_late) {
      context_.timing.allow_for_settling(wait == 0ms ? 40ms
                                                     : context_.link.now() - start + context_.timing.settle_time());
    }
    if (again == expected && (may_be_late || entry.steadiness != Steadiness::kPlain)) return SecondLook::kRight;
    if (again != seen && entry.steadiness == Steadiness::kPlain) return SecondLook::kMoves;
  }
  return SecondLook::kSame;
}

}  // namespace mbconform
