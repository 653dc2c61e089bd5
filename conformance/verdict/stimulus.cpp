#include "conformance/verdict/stimulus.h"

#include <algorithm>

namespace mbconform {

RequestTraits traits_of(Bytes pdu, const Request& request, const Decision& decision, Bytes reply, Bytes wire,
                        Mode mode) {
  RequestTraits traits{.function = request.function,
                       .is_servable = decision.passing().contains(Answer::served()),
                       .crc_ends_in_zero = mode == Mode::kRtu && !wire.empty() && wire.back() == 0,
                       .length = static_cast<std::uint16_t>(pdu.size()),
                       .reply_length = static_cast<std::uint16_t>(reply.size()),
                       .read = read_extent(request).value_or(Extent{}).range(),
                       .written = write_extent(request).value_or(Extent{}).range()};
  for (const Extent extent : {read_extent(request).value_or(Extent{}), write_extent(request).value_or(Extent{})}) {
    traits.quantity = std::max(traits.quantity, extent.quantity);
    if (extent.quantity > 0 && !extent.range()) traits.situations |= situations_of({Situation::kWrap});
  }
  if (const auto* call = std::get_if<SubFunctionCall>(&request.body)) traits.sub_function = call->code;
  if (const auto* access = std::get_if<FileAccess>(&request.body)) {
    Cursor groups{access->groups};
    next_file_group(groups, request.function);
    traits.has_several_groups = !groups.at_end();
  }
  if (const auto table = facts_of(request.function).table;
      table && traits.read && traits.is_servable && reply.size() <= 2)
    traits.reply_length = static_cast<std::uint16_t>(2 + bytes_for_items(*table, traits.read->count()));
  for (const Objection& objection : decision.objections()) {
    const Situations situation = situations_of({objection.situation});
    if (!objection.policy->pass.contains(Answer::served())) {
      (objection.is_certain ? traits.situations : traits.doubts) |= situation;
      if (objection.is_certain && !traits.closed_gate) traits.closed_gate = objection.gate;
    } else if (objection.is_certain && objection.situation != Situation::kUnlistedValue) {
      traits.leniencies |= situation;
    }
  }
  return traits;
}

void RightAnswers::add(Item item, Answer answer) {
  RequestTraits& request = item.request;
  // A built-in profile's whole suite has fewer.
  constexpr std::size_t kMostKept = 100'000;
  served_[code_of(request.function)] = served_[code_of(request.function)] || answer.is_served();
  if (answer == kIllegalFunction && !has_served(request.function) && is_valid(request.function))
    request.situations = situations_of({Situation::kUnsupportedFunction});
  request.is_servable = answer.is_served();
  if (!answer.is_served()) request.reply_length = 2;
  if (items_.size() < kMostKept) items_.push_back(item);
}

bool RightAnswers::has(const RequestTraits& request) const {
  return std::any_of(items_.begin(), items_.end(), [&](const Item& item) {
    const RequestTraits& other = item.request;
    return item.had_right_content &&
           std::tie(other.function, other.length, other.sub_function, other.read, other.written, other.is_servable) ==
               std::tie(request.function, request.length, request.sub_function, request.read, request.written,
                        request.is_servable);
  });
}

}  // namespace mbconform
