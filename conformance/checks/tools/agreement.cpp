#include "conformance/checks/tools/agreement.h"

#include <fmt/format.h>

#include "core/model/secrets.h"
#include "core/pdu/build.h"
#include "core/pdu/describe.h"

namespace mbconform {

View view_by_reading(CheckContext& context, Table table, AddressRange whole, AddressRange shown) {
  return {fmt::format("\"{}\"", describe(parse_request(read_request(table, whole)))),
          [&context, table, whole, shown]() -> std::optional<Values> {
            const auto values = context.device.cells.try_read(table, whole);
            if (!values) return std::nullopt;
            const auto first = values->begin() + static_cast<std::ptrdiff_t>(whole.offset_of(shown.first()));
            return Values(first, first + static_cast<std::ptrdiff_t>(shown.count()));
          }};
}

ItemNamer cell_namer(const Profile& profile, Table table, AddressRange range) {
  return [&profile, table, range](std::size_t index) {
    const Cell cell{table, range.at(index)};
    return profile.entry(cell).is_secret ? "" : describe(cell);
  };
}

void expect_agreement(CheckContext& context, const ItemNamer& name, const View& first, const View& second,
                      std::optional<Values> first_look) {
  const std::array looks{first_look ? std::move(first_look) : first.look(), second.look()};
  if (!looks[0] || !looks[1]) return;
  const std::array values{looks[0].value_or(Values{}), looks[1].value_or(Values{})};
  std::vector<std::size_t> suspects;
  for (std::size_t index = 0; index < values[0].size(); ++index) {
    if (values[0][index] != values[1][index] && !name(index).empty()) suspects.push_back(index);
  }

  for (const char which : kIrregularOrder) {
    if (suspects.empty()) return;
    const std::size_t view = which == '1' ? 1 : 0;
    const auto again = (view == 0 ? first : second).look();
    std::erase_if(suspects, [&](std::size_t index) { return !again || (*again)[index] != values[view][index]; });
  }
  if (suspects.empty()) return;
  const std::size_t index = suspects.front();
  context.transport.evidence().keep_last(2);
  const auto text = [&](std::size_t view) {
    return value_text(context.profile, context.belief, {}, values[view][index]);
  };
  Violation violation =
      context.own_violation(fmt::format("{} is {} in {} but {} in {}, in each of {} looks", name(index), text(0),
                                        first.name, text(1), second.name, kIrregularOrder.size() + 2),
                            Attribution::kDevice);
  violation.reads_disagree = context.function && facts_of(*context.function).layout == Layout::kRead;
  context.session.raise(std::move(violation));
}

}  // namespace mbconform
