// The manuals' own examples, sent to the user's unit. The model judges the replies, since the data will differ.

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/calls.h"
#include "conformance/checks/tools/odd_frames.h"
#include "conformance/checks/tools/requests.h"
#include "conformance/checks/tools/watch.h"
#include "conformance/load/examples.h"

namespace mbconform {
namespace {

// Examples give item numbers as addresses.
Pdu for_this_device(const CheckContext& context, Bytes frame) {
  Pdu pdu{frame.subspan(1)};
  if (context.facts.address_base == 0 || !facts_of(static_cast<Function>(pdu[0])).table || pdu.size() < 3) return pdu;
  const unsigned address = word_at(pdu.view().subspan(1), 0) - 1U;
  pdu[1] = high_byte(address);
  pdu[2] = low_byte(address);
  return pdu;
}

void send_write(CheckContext& context, Bytes pdu, const Request& request, bool to_all) {
  const Table table = table_of(request.function);
  const AddressRange range = write_extent(request).value_or(Extent{}).range().value_or(AddressRange{Address{}});
  const Cell first = context.profile.stored({table, range.first()});
  // The example's password is not this device's, and its other requests log in for themselves.
  if (context.profile.is_login(first)) return;
  if (first == context.profile.unit_cell) throw CheckSkipped{"the example would move the device to another address"};
  context.device.backup.prepare_write(table, range, true);
  Watch watch{context, table, range};
  if (!to_all) {
    watch.write(pdu);
    return;
  }
  context.session.broadcast(pdu, kBroadcastIsSilent);
  watch.verify(context.rule, "the example's broadcast");
}

void send(CheckContext& context, const Example& example, Bytes frame) {
  const Pdu pdu = for_this_device(context, frame);
  const Request request = parse_request(context.profile, pdu);
  const SubFunction* sub = called_sub_function(context.profile, request);
  // A function that the device lacks must be refused, which is a right answer to the example too.
  if (!has_function(context, request.function) && context.profile.may_support(request.function))
    require_function(context, request.function);
  if (write_extent(request)) {
    if (!example.illustrative.empty() && !context.guard.is_disposable()) {
      throw CheckSkipped{"an example that contradicts its device's map is never written to a real device"};
    }
    send_write(context, pdu, request, Unit{frame[0]} == kBroadcast);
  } else if (sub != nullptr && sub->supported != Truth::kNo) {
    try {
      call(context, request.function, *sub, Cursor{std::get<SubFunctionCall>(request.body).data}.word());
    } catch (const CheckSkipped&) {
      // The refusal of an optional call is a right answer, whether or not an earlier check has met it.
      if (sub->supported != Truth::kNo) throw;
    }
  } else {
    if (const auto read = read_extent(request))
      context.device.gates.open(context.profile.entry({table_of(request.function), read->start}).needs);
    context.session.ask(pdu);
  }
}

bool has_a_broadcast(const Example& example) {
  const auto is_a_broadcast = [](const Step& step) { return Unit{step.request[0]} == kBroadcast; };
  return is_a_broadcast(example.correct) || std::any_of(example.before.begin(), example.before.end(), is_a_broadcast);
}

}  // namespace

void add_example_checks(const Profile& profile, Checks& checks) {
  for (const Example& example : builtin_examples().exchanges) {
    if (std::find(example.profiles.begin(), example.profiles.end(), profile.name) == example.profiles.end()) continue;
    checks.push_back({"example." + example.id,
                      {"The manual's example gets an answer that the profile allows: " + example.title, example.source},
                      [&example](CheckContext& context) {
                        for (const Step& step : example.before) send(context, example, step.request);
                        send(context, example, example.correct.request);
                      },
                      {.serial_line = has_a_broadcast(example)}});
  }
}

}  // namespace mbconform
