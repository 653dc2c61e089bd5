// Function 2Bh/0Eh.

#include <fmt/core.h>

#include "conformance/checks/generators.h"
#include "conformance/checks/tools/requests.h"
#include "core/pdu/reply.h"

namespace mbconform {
namespace {

using Objects = std::map<std::uint8_t, std::string>;

constexpr std::uint8_t kReservedObject = 0x40;

Response identify(Bench& bench, std::uint8_t code, std::uint8_t object) {
  return bench.session.ask(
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
Objects stream(Bench& bench, std::uint8_t code, std::uint8_t first = 0) {
  Objects all;
  for (std::uint8_t next = first;;) {
    const Response response = identify(bench, code, next);
    const Objects objects = objects_of(response);
    if (!all.empty() && !objects.contains(next)) {
      bench.report(fmt::format("the device named object {:02X} as the next, and then did not send it", next),
                   Proof::kSeenOnce);
    }
    all.insert(objects.begin(), objects.end());
    if (!response.is_served() || body_of(response).more_follows == 0) return all;
    next = body_of(response).next_object;
    if (all.empty() || all.contains(next))
      bench.report(fmt::format("the stream never ends: it returns to object {:02X}", next), Proof::kSeenOnce);
  }
}

// Private objects may hold live data.
void expect_same_texts(Bench& bench, const Objects& known, const Objects& again) {
  for (const auto& [id, text] : again) {
    const auto first = known.find(id);
    if (id >= kFirstPrivateObject || first == known.end() || first->second == text) continue;
    bench.report(fmt::format(R"(object {:02X} is "{}" in one reply and "{}" in another)", id, first->second, text),
                 Proof::kDoubt);
  }
}

void streams(Bench& bench, Function /*function*/) {
  const Objects basic = stream(bench, 1);
  for (std::uint8_t first = 1; first <= kLastBasicObject; ++first)
    expect_same_texts(bench, basic, stream(bench, 1, first));
  for (std::uint8_t code = 2; code <= std::min<std::uint8_t>(3, bench.profile.identification.last_code); ++code) {
    expect_same_texts(bench, basic, stream(bench, code));
  }
}

void single_objects(Bench& bench, Function /*function*/) {
  Objects known = stream(bench, 1);
  known.merge(stream(bench, 3));
  const bool offers_them = (bench.session.belief.conformity.value_or(0) & kSingleAccessBit) != 0;
  for (const auto& [id, text] : known) {
    const Response response = identify(bench, kSingleObjectCode, id);
    if (offers_them && !response.is_served() && !text.empty()) {
      bench.report(fmt::format("object {:02X} is in the stream, but is refused when asked for by itself", id),
                   Proof::kSeenOnce);
    }
    expect_same_texts(bench, known, objects_of(response));
  }
  for (const std::uint8_t id : std::to_array<std::uint8_t>({kReservedObject, 0x07, 0x7F, 0x03, 0x06, 0x90, 0xFF}))
    identify(bench, kSingleObjectCode, id);
}

void unknown_object(Bench& bench, Function function) {
  const bool must_restart =
      bench.profile.policy(Situation::kIdStreamObject, function).pass == AnswerSet{Answer::served()};
  identify(bench, 1, kReservedObject);
  if (!must_restart) return;
  const Response restarted = identify(bench, 2, kReservedObject);
  const Objects from_start = objects_of(identify(bench, 2, 0));
  if (!restarted.is_served() || from_start.empty() || objects_of(restarted).contains(from_start.begin()->first)) return;
  bench.report("the regular stream does not restart when asked for an unknown object", Proof::kSeenOnce);
}

void bad_codes(Bench& bench, Function /*function*/) {
  for (unsigned code = bench.profile.identification.last_code + 1U; code <= kSingleObjectCode + 1U; ++code)
    identify(bench, low_byte(code), 0);
  for (const std::uint8_t code : std::to_array<std::uint8_t>({0x00, 0x81, 0xFF})) identify(bench, code, 0);
}

void other_mei_type(Bench& bench, Function function) {
  bench.session.ask(encode(Request{function, ReadIdentification{.mei_type = 0x0F}}));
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
