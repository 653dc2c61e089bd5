#include "conformance/checks/tools/reversal.h"

#include "core/pdu/build.h"

namespace mbconform {
namespace {

struct Reversal {
  Pdu request;
  std::vector<Cell> cells;
};

// Device restores the others by what the profile says of them.
bool holds_a_plain_value(const Profile& profile, Cell cell) {
  const Entry& entry = profile.entry(cell);
  return entry.is_writable() && !entry.is_key && entry.effects.empty() && entry.needs.empty() &&
         entry.write_needs.empty() && !profile.controls_a_gate(cell) && cell != profile.unit_cell;
}

std::optional<Reversal> reversal_of(const CheckContext& context, Bytes request) {
  if (request.empty()) return std::nullopt;
  const Request parsed = parse_request(context.profile, request);
  const Layout layout = facts_of(parsed.function).layout;
  const auto range = write_extent(parsed).value_or(Extent{}).range();
  if (!range || parsed.fit != Fit::kExact || (layout != Layout::kWriteSingle && layout != Layout::kWriteMultiple))
    return std::nullopt;
  Reversal reversal;
  Values data;
  for (const Address address : *range) {
    const Cell cell = context.profile.stored({table_of(parsed.function), address});
    const auto original = context.ledger.original(cell);
    if (!original || !holds_a_plain_value(context.profile, cell)) return std::nullopt;
    data.push_back(context.profile.entry(cell).data_for(*original));
    reversal.cells.push_back(cell);
  }
  reversal.request = write_request(parsed.function, range->first(), data);
  return reversal;
}

Answer answer_unjudged(CheckContext& context, Bytes request, const std::vector<Cell>& cells) {
  for (const Cell cell : cells) context.belief.set(cell, std::nullopt);
  return Answer::of(plain_exchange(context.master, request));
}

}  // namespace

bool refuses_old_values(CheckContext& context, Bytes request) {
  const std::optional<Reversal> reversal = reversal_of(context, request);
  const auto is_scratch = [&](Cell cell) { return context.profile.entry(cell).is_scratch; };
  return reversal && !context.guard.is_disposable() && context.guard.allowed() < Level::kIrreversible &&
         !same_bytes(reversal->request, request) &&
         std::all_of(reversal->cells.begin(), reversal->cells.end(), is_scratch) &&
         answer_unjudged(context, reversal->request, reversal->cells) == kIllegalValue;
}

void require_old_values_accepted(CheckContext& context, Bytes request) {
  if (!refuses_old_values(context, request)) return;
  context.guard.require(
      Hazard{Level::kIrreversible,
             "the device refuses a write of the value that it holds now, so that value could not be put back"});
}

void arrange_reversal(CheckContext& context, Bytes request, std::vector<Pdu> earlier_writes) {
  std::optional<Reversal> reversal = reversal_of(context, request);
  if (!reversal || same_bytes(reversal->request, request)) return;
  const auto is_harmless = [&](const Pdu& write) {
    return reversal_of(context, write) &&
           context.guard.hazard_of(context.transport.frame(write).bytes).level <= Level::kWrite;
  };
  if (!std::all_of(earlier_writes.begin(), earlier_writes.end(), is_harmless)) earlier_writes.clear();
  context.undo.emplace_back([&context, reversal = *std::move(reversal), earlier_writes = std::move(earlier_writes)] {
    if (context.guard.has_strayed(reversal.cells.front().table) ||
        !answer_unjudged(context, reversal.request, reversal.cells).is_refusal() || earlier_writes.empty())
      return;
    for (const Pdu& write : earlier_writes) answer_unjudged(context, write, reversal_of(context, write)->cells);
    answer_unjudged(context, reversal.request, reversal.cells);
  });
}

}  // namespace mbconform
