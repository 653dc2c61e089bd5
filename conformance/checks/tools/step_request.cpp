#include "conformance/checks/tools/step_request.h"

#include "conformance/checks/tools/requests.h"
#include "conformance/load/places.h"
#include "core/pdu/build.h"

namespace mbconform {
namespace {

Function writer_of_step(const Profile& profile, const ScenarioStep& step) {
  const Function single = single_write_function(step.place.table);
  const Function block = block_write_function(step.place.table);
  return step.function.value_or(step.data.size() == 1 && profile.may_support(single) ? single : block);
}

std::vector<Cell> scratch_in(const Profile& profile, Function function, std::optional<Extent> extent) {
  std::vector<Cell> cells;
  const auto range = extent.value_or(Extent{}).range();
  if (!range) return cells;
  for (const Address address : *range) {
    const Cell cell = profile.stored({table_of(function), address});
    if (profile.entry(cell).is_scratch) cells.push_back(cell);
  }
  return cells;
}

}  // namespace

Pdu request_of_step(const CheckContext& context, const ScenarioStep& step) {
  if (step.kind == ScenarioStep::Kind::kSend) return Pdu{step.pdu};
  const AddressRange range = step.place.on_the_wire(context.facts.address_base);
  if (step.kind == ScenarioStep::Kind::kRead) return read_request(step.place.table, range);
  return write_request(writer_of_step(context.profile, step), range.first(), step.data);
}

bool takes_another_writer(CheckContext& context, const ScenarioStep& step, Answer answer) {
  if (step.kind != ScenarioStep::Kind::kWrite || step.function || answer != kIllegalFunction) return false;
  const Function function = writer_of_step(context.profile, step);
  Truth& supported = context.model.profile.spec(function).supported;
  if (supported != Truth::kMaybe || facts_of(function).layout != Layout::kWriteSingle) return false;
  supported = Truth::kNo;
  return true;
}

bool expects_denial(const Profile& profile, const ScenarioStep& step) {
  const bool is_an_exception = step.reply && (step.reply->bytes.front().value_or(0) & kExceptionBit) != 0;
  return is_an_exception ||
         (!step.answer.is_served() && profile.policy(Situation::kAccessDenied).pass.contains(step.answer));
}

void forget_assumed_values(CheckContext& context, Bytes request) {
  const Request parsed = parse_request(context.profile, request);
  for (const Cell cell : scratch_in(context.profile, parsed.function, read_extent(parsed)))
    context.belief.set(cell, std::nullopt);
}

bool writes_to_unnamed_scratch(const Profile& profile, Bytes request) {
  const Request parsed = parse_request(profile, request);
  const std::vector<Cell> cells = scratch_in(profile, parsed.function, write_extent(parsed));
  return std::any_of(cells.begin(), cells.end(), [&](Cell cell) { return name_at(profile, cell).empty(); });
}

}  // namespace mbconform
