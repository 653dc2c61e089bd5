// Function 2Bh/0Eh.

#include <fmt/format.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/requests.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

using Objects = std::map<std::uint8_t, std::string>;

constexpr std::uint8_t kReservedObject = 0x40;

Response identify(CheckContext& context, std::uint8_t code, std::uint8_t object) {
  return context.session.ask(
      encode(Request{Function::kIdentification, ReadIdentification{.code = code, .object = object}}));
}

Identification body_of(const Response& response) { return std::get<Identification>(parse_reply(response.pdu).body); }

Objects objects_of(const Response& response) {
  Objects objects;
  for (Cursor list{response.is_served() ? body_of(response).objects : Bytes{}}; !list.at_end();) {
    const IdObject object = next_id_object(list);
    objects[object.id].assign(object.value.begin(), object.value.end());
  }
  return objects;
}

// Follows "more follows" to the end.
Objects stream(CheckContext& context, std::uint8_t code, std::uint8_t first = 0) {
  Objects all;
  for (std::uint8_t next = first;;) {
    const Response response = identify(context, code, next);
    const Objects objects = objects_of(response);
    if (!all.empty() && !objects.contains(next)) {
      context.report(fmt::format("the device named object {:02X} as the next, and then did not send it", next),
                     Attribution::kDevice);
    }
    all.insert(objects.begin(), objects.end());
    if (!response.is_served() || body_of(response).more_follows == 0) return all;
    next = body_of(response).next_object;
    if (all.empty() || all.contains(next))
      context.report(fmt::format("the stream never ends: it returns to object {:02X}", next), Attribution::kDevice);
  }
}

// Private objects may hold live data.
void expect_same_texts(CheckContext& context, const Objects& known, const Objects& again) {
  for (const auto& [id, text] : again) {
    const auto first = known.find(id);
    if (id >= kFirstPrivateObject || first == known.end() || first->second == text) continue;
    context.report(fmt::format(R"(object {:02X} is "{}" in one reply and "{}" in another)", id, first->second, text),
                   Attribution::kDeviceOrChance);
  }
}

void streams(CheckContext& context, Function /*function*/) {
  const Objects basic = stream(context, 1);
  for (std::uint8_t first = 1; first <= kLastBasicObject; ++first)
    expect_same_texts(context, basic, stream(context, 1, first));
  for (std::uint8_t code = 2; code <= std::min<std::uint8_t>(3, context.profile.identification.last_code); ++code) {
    expect_same_texts(context, basic, stream(context, code));
  }
}

void single_objects(CheckContext& context, Function /*function*/) {
  Objects known = stream(context, 1);
  known.merge(stream(context, 3));
  const bool offers_them = (context.belief.conformity.value_or(0) & kSingleAccessBit) != 0;
  for (const auto& [id, text] : known) {
    const Response response = identify(context, kSingleObjectCode, id);
    if (offers_them && !response.is_served() && !text.empty()) {
      context.report(fmt::format("object {:02X} is in the stream, but is refused when asked for by itself", id),
                     Attribution::kDevice);
    }
    expect_same_texts(context, known, objects_of(response));
  }
  for (const std::uint8_t id : std::to_array<std::uint8_t>({kReservedObject, 0x07, 0x7F, 0x03, 0x06, 0x90, 0xFF}))
    context.step([&] { identify(context, kSingleObjectCode, id); });
}

void unknown_object(CheckContext& context, Function function) {
  const bool must_restart =
      context.profile.policy(Situation::kIdStreamObject, function).pass == AnswerSet{Answer::served()};
  identify(context, 1, kReservedObject);
  if (!must_restart) return;
  const Response restarted = identify(context, 2, kReservedObject);
  const Objects from_start = objects_of(identify(context, 2, 0));
  if (!restarted.is_served() || from_start.empty() || objects_of(restarted).contains(from_start.begin()->first)) return;
  context.report("the regular stream does not restart when asked for an unknown object", Attribution::kDevice);
}

void bad_codes(CheckContext& context, Function /*function*/) {
  for (unsigned code = context.profile.identification.last_code + 1U; code <= kSingleObjectCode + 1U; ++code)
    context.step([&] { identify(context, low_byte(code), 0); });
  for (const std::uint8_t code : std::to_array<std::uint8_t>({0x00, 0x81, 0xFF}))
    context.step([&] { identify(context, code, 0); });
}

void other_mei_type(CheckContext& context, Function function) {
  context.session.ask(encode(Request{function, ReadIdentification{.mei_type = 0x0F}}));
}

}  // namespace

void add_identification_checks(const Profile& profile, Checks& checks) {
  const FunctionChecks family{profile, Function::kIdentification, checks};
  family.add("streams", streams);
  if (profile.identification.last_code == kSingleObjectCode)
    family.add("single-objects", Situation::kIdObject, single_objects);
  family.add("unknown-object", Situation::kIdStreamObject, unknown_object);
  family.add("bad-codes", Situation::kIdCode, bad_codes);
  family.add("other-mei-type", Situation::kMeiType, other_mei_type);
}

}  // namespace mbconform
