// A map is written in order, so a row that stands out from those around it is likely a slip, or was misread.

#include <fmt/format.h>

#include "conformance/import/register_rows.h"
#include "conformance/load/input_error.h"

namespace mbconform {
namespace {

constexpr int kNear = 8;
constexpr int kFar = 200;

int address_of(const RegisterRow& row) { return row.range.first().value; }

void note_strays(RegisterRows& map) {
  for (std::size_t index = 1; index + 1 < map.rows.size(); ++index) {
    const RegisterRow& before = map.rows[index - 1];
    const RegisterRow& row = map.rows[index];
    const RegisterRow& after = map.rows[index + 1];
    const int step = address_of(after) - address_of(before);
    if (before.table != after.table || before.columns != after.columns || step < 2 || step > kNear) continue;
    const bool fills_the_gap = address_of(row) > address_of(before) && address_of(row) < address_of(after);
    if (row.table != before.table && fills_the_gap) {
      map.decisions.push_back(
          fmt::format("Check {}: it is in the table {}, but its address lies between those of its neighbours in {}.",
                      row.place, name_of(row.table.value_or(Table{})), name_of(before.table.value_or(Table{}))));
    } else if (row.table == before.table && std::abs(address_of(row) - address_of(before)) > kFar) {
      map.decisions.push_back(fmt::format("Check {}: its address {:.30} stands between {:.30} and {:.30}.", row.place,
                                          row[Column::kAddress], before[Column::kAddress], after[Column::kAddress]));
    }
  }
}

void note_odd_addresses(RegisterRows& map) {
  const auto hex =
      std::count_if(map.rows.begin(), map.rows.end(), [](const RegisterRow& row) { return row.written.is_hex; });
  for (const RegisterRow& row : map.rows) {
    // A reference's first digit names the table.
    if (row.also_written && (std::abs(row.written.first - row.also_written->first) + 1) % 10'000 > 2) {
      map.decisions.push_back(
          fmt::format("Check {}: its two addresses differ, and {} is used.", row.place, row.written.first));
    }
    if (!row.written.is_hex && row.written.first > 9 && 2 * hex > std::ssize(map.rows) && !row.also_written) {
      map.decisions.push_back(fmt::format("Check {}: {:.30} is taken to be decimal, though most addresses are hex.",
                                          row.place, row[Column::kAddress]));
    }
  }
}

// Such sheets are for different models, or count from different starts. Within a sheet, they are different tables.
void refuse_rival_sections(const RegisterRows& map, const ImportOptions& options) {
  std::map<std::pair<std::optional<Table>, Address>, const RegisterRow*> owners;
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> collisions;
  std::vector<std::size_t> sizes(map.sections.size());
  for (const RegisterRow& row : map.rows) {
    const RegisterRow& owner = *owners.try_emplace({row.table, row.range.first()}, &row).first->second;
    const bool is_another_sheet = map.sections[owner.section].sheet != map.sections[row.section].sheet;
    // One table may say how to read a register, and the next how to write it.
    const bool is_a_rival = is_another_sheet ? options.sheets.empty()
                                             : owner.section != row.section && !row.goes_on_from(owner) &&
                                                   row[Column::kTable].empty() && !row.written.table;
    if (is_a_rival && !row.written.bit) ++collisions[{owner.section, row.section}];
    ++sizes[row.section];
  }
  for (const auto& [sections, count] : collisions) {
    if (count < 2 || 2 * count < std::min(sizes[sections.first], sizes[sections.second])) continue;
    const SectionName& one = map.sections[sections.first];
    const SectionName& other = map.sections[sections.second];
    if (one.sheet != other.sheet) {
      throw InputError{
          fmt::format("the sheets {} and {} both list {} of the same addresses; give --sheet NAME for each sheet that "
                      "describes your device",
                      one.sheet, other.sheet, count)};
    }
    throw InputError{
        fmt::format("the tables that begin at {} and at {} give {} of the same addresses to different values; put a "
                    "heading such as 'Input registers' above each, or delete one",
                    one.place, other.place, count)};
  }
}

// With --base 0, numbers such as 30001 and 40001 go on the wire as they are, and may still tell the tables apart.
void note_first_digits(RegisterRows& map) {
  const auto begins_with = [&](int digit) {
    return std::count_if(map.rows.begin(), map.rows.end(), [&](const RegisterRow& row) {
      return row.table_source == RegisterRow::TableSource::kNone && !row.written.is_hex &&
             address_of(row) / 10'000 == digit;
    });
  };
  if (begins_with(3) == 0 || begins_with(4) == 0 || begins_with(3) + begins_with(4) < std::ssize(map.rows)) return;
  map.decisions.push_back(
      fmt::format("Check the tables: {} addresses begin with 3 and {} with 4, as those of input and holding registers "
                  "often do, but all are put into one table.",
                  begins_with(3), begins_with(4)));
}

}  // namespace

void compare_neighbours(RegisterRows& map, const ImportOptions& options) {
  refuse_rival_sections(map, options);
  note_strays(map);
  note_odd_addresses(map);
  note_first_digits(map);
}

}  // namespace mbconform
