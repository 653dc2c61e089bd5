// The replies of function 2Bh/0Eh.

#include <fmt/format.h>

#include <utility>

#include "core/judge/inspector.h"

namespace mbconform {

Inspector::Result Inspector::inspect_identification(const Identification& reply) {
  const auto& read = std::get<ReadIdentification>(request_.body);
  constexpr std::size_t kBeforeObjects = 7;
  if (auto finding = inspect_id_header(read, reply)) {
    finding->wrong = {1, kBeforeObjects};
    return finding;
  }
  belief_.conformity = reply.conformity;

  std::bitset<256> seen;
  std::size_t end = kBeforeObjects;
  for (Cursor objects{reply.objects}; !objects.at_end();) {
    const IdObject object = next_id_object(objects);
    const std::size_t first = std::exchange(end, end + 2 + object.value.size());
    if (objects.ran_short()) return malformed("object", "the last object's length runs past the end of the reply");
    if (seen[object.id]) return malformed("twice", fmt::format("object {:02X} comes twice", object.id));
    seen.set(object.id);
    if (auto finding = inspect_id_object(read, object)) {
      finding->wrong = {first, end};
      return finding;
    }
  }
  if (seen.count() != reply.object_count) {
    // The standard's own example gives the overall total in each part of a long answer.
    const bool may_be_total =
        reply.object_count > seen.count() && (reply.more_follows == kMoreFollows || read.object > kLastBasicObject);
    return malformed("count",
                     fmt::format("the reply announces {} objects and holds {}", reply.object_count, seen.count()),
                     may_be_total ? Severity::kWarn : Severity::kFail);
  }
  return inspect_id_coverage(read, reply, seen);
}

Inspector::Result Inspector::inspect_id_header(const ReadIdentification& read, const Identification& reply) const {
  const IdentificationSpec& spec = profile_.identification;
  const bool is_single = read.code == kSingleObjectCode;
  const int level = reply.conformity & ~kSingleAccessBit;
  const bool is_own_level = !is_single && reply.code == level && level < read.code;
  if (reply.mei_type != read.mei_type || (reply.code != read.code && !is_own_level)) {
    return malformed("echo", "the reply does not repeat the MEI type and the access code");
  }
  if (level < 1 || level > 3 || (spec.is_stated && reply.conformity != spec.conformity)) {
    return malformed("conformity", fmt::format("the conformity level cannot be {:02X}", reply.conformity));
  }
  const bool may_continue = !is_single && (!spec.is_stated || spec.last_code != 1);
  if (reply.more_follows == 0 ? reply.next_object != 0 : reply.more_follows != kMoreFollows || !may_continue) {
    return malformed("more",
                     fmt::format("more-follows is {:02X} and the next object id {:02X}; expected 00 and 00{}",
                                 reply.more_follows, reply.next_object, may_continue ? ", or FF and the next id" : ""));
  }
  return std::nullopt;
}

Inspector::Result Inspector::inspect_id_object(const ReadIdentification& read, IdObject object) const {
  if (read.code == kSingleObjectCode ? object.id != read.object : object.id > last_object_of(read.code)) {
    return malformed("stranger", fmt::format("object {:02X} was not asked for", object.id));
  }
  const bool is_ascii = std::all_of(object.value.begin(), object.value.end(), [](int byte) { return byte < 0x80; });
  if (object.id <= kLastRegularObject && !is_ascii) {
    return malformed("ascii", fmt::format("object {:02X} is not ASCII text", object.id));
  }
  const IdObjectSpec* stated = profile_.identification.object(object.id);
  if (stated != nullptr && stated->is_exact &&
      !std::equal(object.value.begin(), object.value.end(), stated->text.begin(), stated->text.end())) {
    return malformed("text", fmt::format(R"(object {:02X} is "{}", not "{}")", object.id,
                                         std::string{object.value.begin(), object.value.end()}, stated->text));
  }
  if (read.code == kSingleObjectCode && object.value.empty() && object.id > kLastBasicObject) {
    return malformed("empty",
                     fmt::format("object {:02X} is empty; one that the device lacks gets exception 02", object.id));
  }
  return std::nullopt;
}

Inspector::Result Inspector::inspect_id_coverage(const ReadIdentification& read, const Identification& reply,
                                                 const std::bitset<256>& seen) const {
  if (read.code == kSingleObjectCode) {
    return seen[read.object] ? Result{} : malformed("missing", "the reply lacks the object that was asked for");
  }
  if (read.code != 1) return std::nullopt;
  const bool restarts = read.object > kLastBasicObject;
  const AnswerSet allowed = profile_.policy(Situation::kIdStreamObject, request_.function).pass;
  if (restarts && allowed != AnswerSet{Answer::served()}) return std::nullopt;
  const unsigned first = restarts ? 0U : read.object;
  const unsigned end = reply.more_follows == kMoreFollows ? reply.next_object : kLastBasicObject + 1U;
  for (unsigned id = 0; id <= kLastBasicObject; ++id) {
    if (seen[id] == (id >= first && id < end)) continue;
    return malformed(restarts ? "restart" : "stream",
                     fmt::format("the stream should run from object {:02X} on, but it {} object {:02X}", first,
                                 seen[id] ? "holds" : "lacks", id));
  }
  return std::nullopt;
}

}  // namespace mbconform
