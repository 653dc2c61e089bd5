// Function 18h.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/agreement.h"
#include "conformance/checks/tools/budget.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/targets.h"
#include "conformance/checks/tools/watch.h"

namespace mbconform {
namespace {

Pdu fifo_request(Address pointer) { return encode(Request{Function::kReadFifo, ReadFifo{pointer}}); }

// The queue's length, or 32 for one that is too long; and then its registers, padded to a fixed size.
std::optional<Values> queue_at(CheckContext& context, Address pointer) {
  const Response response = context.session.ask(fifo_request(pointer));
  Values values;
  if (response.answer == kIllegalValue) values.push_back(kMaxFifoLength + 1);
  for (std::size_t index = 0; response.is_served() && 2 * index + 3 < response.pdu.size(); ++index) {
    values.push_back(word_at(response.pdu.view().subspan(3), index));
  }
  if (values.empty()) return std::nullopt;
  values.resize(kMaxFifoLength + 1);
  return values;
}

// The same, from the holding registers that make the queue.
std::optional<Values> registers_at(CheckContext& context, AddressRange room) {
  auto values = context.device.cells.try_read(Table::kHolding, room);
  if (!values) return std::nullopt;
  const std::size_t length = std::min<std::size_t>(values->front(), kMaxFifoLength + 1);
  values->resize(length > kMaxFifoLength ? 1 : length + 1);
  values->front() = static_cast<std::uint16_t>(length);
  values->resize(kMaxFifoLength + 1);
  return values;
}

// Where queues are the device's own affair, only the replies' shape can be judged, and that a read leaves the queue.
void pointers(CheckContext& context, Function /*function*/) {
  std::set<Address> addresses{Address{0}, Address{1}, Address{0x04DE}, Address{0xFFFF}};
  for (const AddressRange run : spread(context.profile.present_runs(Table::kHolding), 4)) {
    addresses.insert({run.first(), run.after().value_or(run.last())});
  }
  for (const Address pointer : addresses) {
    if (!context.transport.allows(fifo_request(pointer))) continue;
    std::optional<Values> first;
    context.step([&] { first = queue_at(context, pointer); });
    if (!first || first->front() == 0 || first->front() > kMaxFifoLength || context.profile.fifo_is_in_holding)
      continue;
    if (queue_at(context, pointer) != Values(kMaxFifoLength + 1)) continue;
    // The device's own program may have emptied it, and an empty queue cannot be tried again.
    context.report(fmt::format("the queue at {} was empty after it was read", pointer.value), Attribution::kDevice,
                   Severity::kWarn);
  }
}

void shows_registers(CheckContext& context, Function /*function*/) {
  const auto run = longest_readable_run(context, Table::kHolding);
  if (!run || run->count() <= kMaxFifoLength)
    throw CheckSkipped{"the device has too few holding registers for a queue"};
  const AddressRange starts =
      run->head(std::min<std::size_t>(run->count() - kMaxFifoLength, context.timing.is_thorough() ? 2048 : 250));
  const Values lengths = context.device.cells.read(Table::kHolding, starts);
  std::map<std::uint16_t, Address> by_length;
  for (const Address pointer : starts)
    by_length.try_emplace(std::min<std::uint16_t>(lengths[starts.offset_of(pointer)], kMaxFifoLength + 2), pointer);
  for (const auto& [length, pointer] : by_length) {
    const AddressRange room = run->slice(run->offset_of(pointer), kMaxFifoLength + 1);
    const View registers{"the holding registers", [&] { return registers_at(context, room); }};
    const View queue{"the queue (where 32 stands for exception 03)", [&] { return queue_at(context, room.first()); }};
    expect_agreement(context, cell_namer(context.profile, Table::kHolding, room), registers, queue);
  }
}

void lengths(CheckContext& context, Function /*function*/) {
  const AddressRange room = pick_target(context, Table::kHolding, {.count = kMaxFifoLength + 2, .least = 4});
  Watch watch{context, Table::kHolding, room};
  for (const std::uint16_t length :
       std::to_array<std::uint16_t>({3, 0, 1, kMaxFifoLength, kMaxFifoLength + 1, 0x0103})) {
    if ((length >= room.count() && length <= kMaxFifoLength) ||
        !context.device.cells.set({Table::kHolding, room.first()}, length))
      continue;
    context.session.ask(fifo_request(room.first()));
    watch.verify(context.rule, "reading the queue");
  }
}

}  // namespace

void add_fifo_checks(const Profile& profile, Checks& checks) {
  const FunctionChecks family{profile, Function::kReadFifo, checks};
  family.add("pointers", pointers);
  if (!profile.fifo_is_in_holding) return;
  family.add("shows-registers", shows_registers);
  family.add("lengths", lengths);
}

}  // namespace mbconform
