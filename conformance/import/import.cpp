// From rows with their addresses to a profile's text.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "conformance/import/cell_text.h"
#include "conformance/import/unused_cells.h"
#include "conformance/import/value_keys.h"
#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/yaml.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostRepeatsListed = 20;

// One entry of the profile: a row, and any that share its registers.
struct Item {
  std::vector<RegisterRow*> rows;
  AddressRange range;
  std::vector<RegisterRow*> further_rows;  // These only list more of its registers, or call a part of them reserved.

  [[nodiscard]] bool is_shared() const { return rows.size() > 1; }
};

bool names_a_half(const RegisterRow& row) {
  const std::string words = words_of(row[Column::kName] + ' ' + row[Column::kDescription]);
  return words == " " || mentions(words, "h|l|hi|lo|high|low|upper|lower|msw|lsw|msb|lsb|hw|lw|word|高|低");
}

// Those of the variables that every profile inherits.
std::set<std::string> standard_names() {
  static const Profile kGeneric = load_profile("generic");
  std::set<std::string> names;
  for (const Entry& entry : kGeneric.entries) names.insert(entry.name);
  return names;
}

class ProfileDrafter {
 public:
  ProfileDrafter(RegisterRows& map, const ImportOptions& options) : map_{map}, values_{map, options} {}

  std::string table_text(Table table) {
    std::string text;
    for (const Item& item : items_of(table)) {
      text += item_text(table, item);
      ++entries;
    }
    return text;
  }

  std::size_t entries = 0;
  std::size_t repeats = 0;  // Of an address, in rows that are not bits.

 private:
  std::vector<Item> items_of(Table table) {
    std::vector<Item> items;
    for (RegisterRow& row : map_.rows) {
      if (row.table != table) continue;
      // A reserved range that begins too early yields to the value that is there.
      if (!items.empty() && row.is_reserved() && !items.back().rows.front()->is_reserved() &&
          items.back().range.contains(row.range.first()) && items.back().range.last() < row.range.last())
        row.range = {items.back().range.last().plus(1).value_or(Address{}), row.range.last()};
      if (items.empty() || items.back().range.last() < row.range.first()) {
        items.push_back({{&row}, row.range});
      } else if (!joins(items.back(), row)) {
        Item& last = items.back();
        const RegisterRow& wide = *last.rows.front();
        map_.decisions.push_back(
            fmt::format("Check {}: it is {} addresses wide, but {} begins {} after it. Its entry is cut short.",
                        wide.place, last.range.count(), row.place, last.range.offset_of(row.range.first())));
        last.range = last.range.head(last.range.offset_of(row.range.first()));
        items.push_back({{&row}, row.range});
      }
    }
    return items;
  }

  // The row begins inside the item.
  bool joins(Item& item, RegisterRow& row) {
    const RegisterRow& first = *item.rows.front();
    // A value's high and low words may each have the type of the whole.
    const bool is_a_second_half = row.range.count() == 2 && item.range.count() == 2 &&
                                  item.range.last() == row.range.first() &&
                                  row[Column::kType] == first[Column::kType] && names_a_half(row);
    const bool is_further = item.range.first() == row.range.first()
                                ? !row.written.bit && row.is_reserved() && !first.is_reserved()
                                : row.goes_on_from(first);
    if (is_further) {
      item.further_rows.push_back(&row);
      return true;
    }
    if (item.range.first() == row.range.first()) {
      if (!row.written.bit && !item.rows.back()->written.bit && ++repeats <= kMostRepeatsListed) {
        map_.decisions.push_back(
            fmt::format("{} has the same address as {}, and shares its entry.", row.place, first.place));
      }
      item.range = {row.range.first(), std::max(item.range.last(), row.range.last())};
    } else if (!is_a_second_half && !(row.written.bit && row.range.last() <= item.range.last())) {
      return false;
    }
    item.rows.push_back(&row);
    return true;
  }

  std::string name_for(Table table, const Item& item) {
    constexpr std::size_t kLongestName = 48;
    const RegisterRow& row = *item.rows.front();
    std::string words = words_of(row[Column::kName].empty() ? row[Column::kDescription] : row[Column::kName]);
    words = replace_all(std::move(words),
                        {{"ä", "ae"}, {"ö", "oe"}, {"ü", "ue"}, {"ß", "ss"}, {"é", "e"}, {"è", "e"}, {"à", "a"}});
    std::erase_if(words, [](char c) { return (c & 0x80) != 0; });
    std::string name = words_of(words.substr(0, kLongestName));
    name = name.substr(1, name.size() - std::min<std::size_t>(name.size(), 2));
    std::replace(name.begin(), name.end(), ' ', '_');
    const std::string place = fmt::format("{}_{}", name_of(table), item.range.first().value);
    if (name.empty() || item.is_shared()) name = place;
    if (name[0] <= '9') name = "r" + name;
    if (yaml_word(name) != name) name += '_';
    while (!names_.insert(name).second) {
      name +=
          '_' + (name.ends_with(std::to_string(item.range.first().value)) ? std::string{name_of(table)}
                                                                          : std::to_string(item.range.first().value));
    }
    return name;
  }

  static std::string access_text(Table table, const Item& item) {
    const bool is_never_written = table == Table::kInput || table == Table::kDiscrete;
    const std::vector<RegisterRow*>& rows = item.rows;
    if (std::all_of(rows.begin(), rows.end(), [](const RegisterRow* row) { return row->is_reserved(); }))
      return fmt::format("{}, presence: optional, holds: live", is_never_written ? "" : ", access: maybe-writable");
    std::set<std::optional<WrittenAccess>> kinds;
    for (const RegisterRow* row : rows) kinds.insert(row->access);
    for (RegisterRow* row : rows) {
      if (is_never_written && row->access != WrittenAccess::kRead)
        row->ignore({Column::kAccess}, "the table cannot be written");
      if (!is_never_written && kinds.size() > 1)
        row->ignore({Column::kAccess}, "the rows of one entry differ in access");
    }
    if (is_never_written) return "";
    if (kinds.size() > 1 || !*kinds.begin()) return ", access: maybe-writable";
    if (kinds.contains(WrittenAccess::kWrite)) return ", access: write-only";
    return kinds.contains(WrittenAccess::kBoth) ? ", access: read-write" : "";
  }

  std::string values_text(Table table, const Item& item, bool is_writable) const {
    RegisterRow& first = *item.rows.front();
    const bool is_a_bool = first.type && first.type->kind == WrittenType::Kind::kBool;
    if (is_a_bool && !holds_bits(table) && !first.written.bit &&
        first.table_source == RegisterRow::TableSource::kNone && !first.written.is_a_reference)
      first.doubt = "a BOOL is listed as a whole register, but may be a coil or a discrete input";
    if (!holds_bits(table) && first.type && first.type->has_other_words)
      first.doubt = "the type has words that import does not know, which may change its sign or width";
    if (!holds_bits(table) && !item.is_shared() && !first.written.bit)
      return values_.text_for(first, item.range, is_writable);
    for (RegisterRow* row : item.rows) ValueKeys::pass_over(*row);
    return "";
  }

  static std::string comment_for(const RegisterRow& row) {
    std::vector<std::string> parts{row[Column::kAddress] +
                                   (row[Column::kBit].empty() ? "" : " bit " + row[Column::kBit])};
    for (const Column column : {Column::kName, Column::kDescription, Column::kType, Column::kUnit, Column::kScale,
                                Column::kMin, Column::kMax, Column::kValues}) {
      const bool is_labelled = column >= Column::kMin && column <= Column::kScale && column != Column::kValues;
      if (!row[column].empty())
        parts.push_back(fmt::format("{}{:.200}", is_labelled ? std::string{name_of(column)} + ' ' : "", row[column]));
    }
    std::vector<std::string> unused;
    for (const UnusedCell& cell : row.unused) {
      const bool is_shown = cell.column == Column::kType || cell.column >= Column::kBit;
      unused.push_back(
          fmt::format("{}{}{:.30}", name_of(cell.column), is_shown ? "" : " ", is_shown ? "" : row[cell.column]));
    }
    if (!unused.empty()) parts.push_back(fmt::format("not used: {}", fmt::join(unused, ", ")));
    return fmt::format("  # {}\n", printable(fmt::format("{}", fmt::join(parts, "; "))));
  }

  std::string item_text(Table table, const Item& item) {
    const std::string access = access_text(table, item);
    const std::string values = values_text(table, item, access.starts_with(", access"));
    std::string text;
    for (const RegisterRow* row : item.rows) text += comment_for(*row);
    for (const RegisterRow* row : item.further_rows) text += comment_for(*row);
    return text + fmt::format("  {}: {{at: {}{}{}, source: {}}}\n", name_for(table, item), describe(item.range), access,
                              values, source_text(item.rows.front()->place));
  }

  static std::string source_text(const std::string& place) {
    return place.starts_with("line ") ? place : yaml_quoted(place);
  }

  RegisterRows& map_;
  ValueKeys values_;
  std::set<std::string> names_ = standard_names();
};

}  // namespace

ImportedMap import_map(std::string_view bytes, const std::string& file_name, const std::string& profile_name,
                       const ImportOptions& options) {
  RegisterRows map = read_register_rows(bytes, options);
  settle_addresses(map, options);
  if (map.rows.empty())
    throw InputError{"no row could be imported" + (map.left_out.empty() ? "" : "; " + map.left_out.back())};
  compare_neighbours(map, options);
  settle_widths(map);
  ProfileDrafter drafter{map, options};
  std::string tables;
  std::string entries;
  std::vector<std::string> functions;
  for (const Table table : kWireTables) {
    const std::string text = drafter.table_text(table);
    if (text.empty()) continue;
    functions.push_back(fmt::format("0x{:02X}", code_of(read_function(table))));
    tables += fmt::format("  {}: {{unlisted: gaps-may-exist, source: its {}}}\n", name_of(table),
                          holds_bits(table) ? "bits" : "registers");
    entries += fmt::format("\n{}:\n{}", name_of(table), text);
  }
  if (drafter.repeats > kMostRepeatsListed) {
    map.decisions.push_back(fmt::format(
        "Check the rows: {} in all repeat an address. The file may list several tables or devices.", drafter.repeats));
  }
  for (std::string& note : notes_on_cells(map.rows)) map.decisions.push_back(std::move(note));
  ImportedMap imported{"# Made by 'mbconform profile import'. Addresses are the zero-based ones on the wire.\n",
                       map.decisions};
  for (const std::string& decision : map.decisions) imported.profile += fmt::format("# {}\n", printable(decision));
  imported.profile += fmt::format(R"(#
# Nothing here is written to a real device until you mark it safe: add 'level: write' to an entry that moves nothing,
# or 'level: disruptive' to one that does.
schema: 1
name: {}
title: {}
document: {}
extends: generic  # Other functions and tables are found by reading.
# line: {{baud: 9600, parity: even}}
# functions: {{read-holding: {{limit: 125}}}}  # If the device reads fewer at a time.

supports: {{functions: [{}], source: its tables}}
# Maps often leave reserved addresses out. If every gap must be refused, say 'unlisted: absent'.
tables:
{}{})",
                                  yaml_word(profile_name), yaml_quoted(profile_name), yaml_quoted(file_name),
                                  fmt::join(functions, ", "), tables, entries);
  for (const std::string& row : map.left_out) imported.account.push_back("left out: " + row);
  const std::size_t unusable = map.left_out.size() - map.headings;
  imported.account.push_back(fmt::format("{} rows imported, as {} entries; {} left out. Titles and headings: {}.",
                                         map.rows.size() + map.continuations, drafter.entries, unusable, map.headings));
  return imported;
}

}  // namespace mbconform
