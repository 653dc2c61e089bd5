#include "conformance/run/replay.h"

#include <fmt/format.h>

#include "conformance/link/virtual_link.h"
#include "conformance/load/profile_loader.h"
#include "conformance/run/reference.h"
#include "core/base/hex.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

std::vector<Assignment> assignments_of(const Profile& profile, const ExampleState& state) {
  std::vector<Assignment> assignments = state.cells;
  for (const auto& [name, value] : state.variables) {
    const std::span<const Segment> variables = profile.map(Table::kVariables).segments();
    const auto found = std::find_if(variables.begin(), variables.end(),
                                    [&name, &profile](const Segment& one) { return profile.entry(one).name == name; });
    if (found == variables.end())
      throw InputError{fmt::format("the profile {} has no variable '{}'", profile.name, name)};
    assignments.push_back({{Table::kVariables, found->range.first()}, value});
  }
  return assignments;
}

std::size_t first_record(const FileContents& contents) {
  return (contents.file - 1U) * std::size_t{kRecordsPerFile} + contents.record;
}

void put_in_state(ReferenceSlave& slave, const ExampleState& state) {
  SlaveMemory& memory = slave.memory();
  for (const Assignment& assignment : assignments_of(slave.profile(), state))
    memory.cells.set(slave.profile().stored(assignment.cell), assignment.value);
  for (const FileContents& contents : state.files) {
    for (std::size_t index = 0; index < contents.registers.size(); ++index)
      memory.file_records.at(first_record(contents) + index) = contents.registers[index];
  }
  if (state.events) memory.events = ByteBuffer<kMaxEvents>{*state.events};
  if (state.server_id) memory.server_id = *state.server_id;
  // A state gives the counters and the log as the reply shows them.
  slave.count_requests_on_arrival(false);
}

std::string compare_state(ReferenceSlave& slave, const ExampleState& state) {
  const SlaveMemory& memory = slave.memory();
  for (const Assignment& assignment : assignments_of(slave.profile(), state)) {
    const auto value = memory.cells.get(slave.profile().stored(assignment.cell));
    if (value == assignment.value) continue;
    return fmt::format("afterwards {} ({}) is {}, not {}", describe(assignment.cell),
                       slave.profile().entry(assignment.cell).name, value.value_or(0), assignment.value);
  }
  for (const FileContents& contents : state.files) {
    for (std::size_t index = 0; index < contents.registers.size(); ++index) {
      if (memory.file_records.at(first_record(contents) + index) != contents.registers[index])
        return fmt::format("afterwards file {} is wrong", contents.file);
    }
  }
  const Bytes events = memory.events;
  if (state.events && !contains_bytes(events, *state.events)) {
    return fmt::format("afterwards the log is {}, without {}", to_hex(events), to_hex(*state.events));
  }
  return "";
}

WireBytes on_the_wire(Mode mode, Bytes frame) {
  return frame.empty() ? WireBytes{} : encode_frame(mode, {Unit{frame[0]}, frame.subspan(1)});
}

}  // namespace

std::vector<Mode> modes_of(const Example& example) {
  if (load_profile(example.profiles.at(0)).line.has_ascii) return {Mode::kRtu, Mode::kAscii};
  return {Mode::kRtu};
}

std::string replay_example(const Example& example, Mode mode) {
  const Profile profile = load_profile(example.illustrative.empty() ? example.profiles.at(0) : "generic");
  const LineSettings line = line_for(profile, {.mode = mode});
  // A broadcast goes to any unit.
  const Unit unit{std::max<std::uint8_t>(example.correct.request[0], 1)};
  SerialSlave device{{reference_profile(profile, {.ranges = example.state.ranges}), unit}, line};
  put_in_state(device.slave(), example.state);
  VirtualLink link{device, line};
  std::vector<Step> steps = example.before;
  steps.push_back(example.correct);
  for (const Step& step : steps) {
    const Instant deadline = link.send(on_the_wire(mode, step.request), LineError::kNone) + 1s;
    WireBytes received;
    while (link.receive(received, deadline)) {
    }
    const WireBytes due = on_the_wire(mode, step.response);
    if (!same_bytes(received, due))
      return fmt::format("{} got [{}], not [{}]", to_hex(step.request), to_hex(received), to_hex(due));
  }
  return compare_state(device.slave(), example.then);
}

}  // namespace mbconform
