#include "conformance/checks/tools/given_frames.h"

#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/requests.h"

namespace mbconform {
namespace {

std::vector<GateIndex> gates_before(const Profile& profile, Bytes request) {
  const Request parsed = parse_request(profile, request);
  std::vector<GateIndex> all;
  const auto add = [&](std::optional<Extent> extent, std::vector<GateIndex> Entry::* gates) {
    const auto range = extent.value_or(Extent{}).range();
    if (!range) return;
    for (const Segment& segment : profile.map(table_of(parsed.function)).overlapping(*range)) {
      const std::vector<GateIndex>& needed = profile.entry(segment).*gates;
      all.insert(all.end(), needed.begin(), needed.end());
    }
  };
  add(read_extent(parsed), &Entry::needs);
  add(write_extent(parsed), &Entry::needs);
  add(write_extent(parsed), &Entry::write_needs);
  return all;
}

const SubFunction* acting_call(const Profile& profile, const Request& request) {
  const SubFunction* sub = called_sub_function(profile, request);
  return sub != nullptr && sub->level > Level::kRead && sub->supported != Truth::kNo ? sub : nullptr;
}

}  // namespace

std::optional<Table> table_written_by(Bytes request) {
  if (request.empty() || facts_of(Function{request[0]}).only_reads) return std::nullopt;
  return facts_of(Function{request[0]}).table;
}

void run_given_check(CheckContext& context, const std::function<void()>& body) {
  try {
    body();
  } catch (const CheckSkipped&) {
    context.session.forget_warnings();
    throw;
  }
}

void require_given_frame(CheckContext& context, const GivenFrame& frame) {
  if (context.guard.hazard_of(frame.bytes).level > Level::kRead) context.device.interlock.watch_plant();
  const Request request = frame.request.empty() ? Request{} : parse_request(context.profile, frame.request);
  // Only a device that has shown a restart may be put into listen-only mode.
  const SubFunction* sub = acting_call(context.profile, request);
  if (sub != nullptr && sub->action == Action::kListenOnly) require_call(context, request.function, *sub);
  context.guard.require(frame.bytes);
}

void prepare_given_frame(CheckContext& context, const GivenFrame& frame) {
  const Request request = frame.request.empty() ? Request{} : parse_request(context.profile, frame.request);
  if (const auto range = write_extent(request).value_or(Extent{}).range()) {
    const Obstacle obstacle = context.device.backup.try_prepare_write(table_of(request.function), *range, true);
    if (!obstacle.empty() && !context.guard.is_disposable()) throw CheckSkipped{obstacle};
  }
  if (context.guard.is_disposable()) return;
  // A malformed write may reach further than it says.
  for (const Cell cell : context.guard.cells_reached(frame.bytes))
    context.device.backup.save(cell.table, AddressRange{cell.address});
  Surroundings& surroundings = context.device.surroundings;
  for (const PlannedWrite& write : context.guard.allowed_writes_in(frame.bytes)) {
    if (surroundings.forgo_trial(write))
      context.undo.emplace_back([&surroundings, function = write.function] { surroundings.forget_trial(function); });
    surroundings.prepare(write);
  }
}

Obstacle try_open_gates_for(CheckContext& context, Bytes request) {
  const std::vector<GateIndex> gates = gates_before(context.profile, request);
  // Whether a login is allowed depends on the plant.
  if (!gates.empty()) context.device.interlock.watch_plant();
  for (const GateIndex gate : gates) {
    if (!context.device.gates.open({gate})) return context.device.gates.closed_reason({gate});
  }
  return {};
}

Obstacle lack_of_access(const CheckContext& context, Bytes request, Answer answer) {
  if (answer.is_served() || !context.profile.policy(Situation::kAccessDenied).pass.contains(answer)) return {};
  for (const GateIndex gate : gates_before(context.profile, request)) {
    if (is_open(context.profile, context.belief, gate) != Truth::kYes)
      return context.device.gates.closed_reason({gate});
  }
  return {};
}

void send_given_request(CheckContext& context, Bytes request, const std::function<Answer()>& send) {
  const Request parsed = parse_request(context.profile, request);
  const SubFunction* sub = acting_call(context.profile, parsed);
  const std::uint16_t data = sub != nullptr ? Cursor{std::get<SubFunctionCall>(parsed.body).data}.word() : 0;
  if (sub != nullptr) prepare_call(context, parsed.function, *sub, data);
  const std::optional<Cell> unit_cell = context.profile.unit_cell;
  const auto unit_before = unit_cell ? context.belief.get(*unit_cell) : std::nullopt;
  if (send().is_refusal()) return;
  if (sub != nullptr) follow_call(context, *sub, data);
  const auto unit = unit_cell ? context.belief.get(*unit_cell) : std::nullopt;
  // The guard lets no frame move a real device to an address that is not its own.
  if (unit && unit != unit_before && context.guard.is_disposable() && !facts_of(parsed.function).only_reads)
    context.transport.follow_to(Unit{low_byte(*unit)});
}

}  // namespace mbconform
