// From rows with their addresses to a profile's text.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <set>

#include "conformance/import/cell_text.h"
#include "conformance/import/register_rows.h"
#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"
#include "conformance/load/profile_loader.h"
#include "conformance/load/yaml.h"
#include "core/pdu/describe.h"
#include "reports/text.h"

namespace mbconform {
namespace {

using Limits = std::pair<double, double>;

// One entry of the profile: a row, and any that share its registers.
struct Item {
  std::vector<const RegisterRow*> rows;
  AddressRange range;
};

WrittenType type_of(const RegisterRow& row) { return parse_type(row[Column::kType]).value_or(WrittenType{}); }

// A type's width outranks a column of lengths, which may count anything.
AddressRange extent_of(const RegisterRow& row) {
  if (row.range.count() > 1) return row.range;
  const std::optional<WrittenType> type = parse_type(row[Column::kType]);
  const std::string header = row.columns->header_words(Column::kLength);
  const double length = std::clamp(parse_number(row[Column::kLength]).value_or(0), 0.0, 65536.0);
  const auto stated = static_cast<std::size_t>(std::ceil(length / (mentions(header, "byte|bytes|字节") ? 2 : 1)));
  const bool says_its_width = type && type->registers > 0 && (!type->is_text || stated == 0) &&
                              (type->registers * type->elements > 1 ||
                               row[Column::kType].find_first_of("0123456789") != std::string::npos || stated == 0);
  const std::size_t count = says_its_width ? type->registers * type->elements : stated;
  return AddressRange{row.range.first(), Address{0xFFFF}}.head(holds_bits(row.table.value_or(Table::kHolding)) ? stated
                                                                                                               : count);
}

std::optional<Limits> written_limits(const RegisterRow& row) {
  const auto low = parse_number(row[Column::kMin]);
  const auto high = parse_number(row[Column::kMax]);
  const auto limits = low && high ? Limits{*low, *high} : parse_limits(row[Column::kValues]);
  return limits && limits->first < limits->second && !row.is_ragged ? limits : std::nullopt;
}

// "0.0~600.0" is in the device's display units, though no column says so.
bool has_decimals(const RegisterRow& row) {
  const auto has_a_point = [](const std::string& text) {
    const auto is_a_digit = [&](std::size_t at) {
      return at < text.size() && std::isdigit(static_cast<unsigned char>(text[at])) != 0;
    };
    for (std::size_t at = 1; at < text.size(); ++at) {
      if ((text[at] == '.' || text[at] == ',') && is_a_digit(at - 1) && is_a_digit(at + 1)) return true;
    }
    return false;
  };
  return has_a_point(row[Column::kMin]) || has_a_point(row[Column::kMax]) ||
         (row[Column::kMax].empty() && has_a_point(row[Column::kValues]));
}

bool is_reserved(const RegisterRow& row) {
  const std::string words = words_of(row[Column::kName].empty() ? row[Column::kDescription] : row[Column::kName]);
  return words.size() < 24 &&
         (mentions(words, "reserved|not used|unused|not implemented|reserviert|nicht belegt|réservé|保留|预留") ||
          words == " spare " || words == " reserve ");
}

std::optional<WrittenAccess> access_of(const RegisterRow& row) {
  const std::string header = row.columns->header_words(Column::kAccess);
  const std::string& cell = row[Column::kAccess];
  if (header == " read only " || header == " readonly ") {
    const bool is_a_no = mentions(words_of(cell), "no|n|false|0|nein");
    return is_a_no ? WrittenAccess::kBoth : (cell.empty() ? std::nullopt : std::optional{WrittenAccess::kRead});
  }
  return header == " write " && cell.empty()
             ? WrittenAccess::kRead
             : parse_access(cell, mentions(header, "writable|writeable") || header == " write ");
}

// Nothing where a whole number could as well divide as multiply.
std::optional<double> multiplier_of(const RegisterRow& row) {
  const std::string& text = row[Column::kScale];
  const double scale = parse_scale(text).value_or(1);
  // A unit such as 0.1V has a scale in it.
  if (const std::string& unit = row[Column::kUnit]; text.empty() && unit.find_first_of("0123456789") == 0)
    return parse_scale(unit.substr(0, unit.find_first_not_of("0123456789.,")));
  if (text.empty() && has_decimals(row)) return std::nullopt;
  const std::string header = row.columns->header_words(Column::kScale);
  if (scale <= 1 || !parse_number(text) || mentions(header, "multiplier|resolution")) return scale;
  return mentions(header, "divisor|divider") ? std::optional{1 / scale} : std::nullopt;
}

std::optional<ValueType> value_type_of(const WrittenType& type) {
  using enum ValueType;
  if (type.is_text) return kText;
  if ((type.registers != 2 && type.registers != 4) || (!type.is_a_float && !type.is_a_plain_integer))
    return std::nullopt;
  if (type.is_a_float) return type.registers == 2 ? kF32 : kF64;
  if (type.registers == 2) return type.is_signed ? kI32 : kU32;
  return type.is_signed ? kI64 : kU64;
}

// Without the scale that may stand before it.
std::string unit_of(const RegisterRow& row) {
  const std::string& text = row[Column::kUnit];
  const bool has_a_scale = row[Column::kScale].empty() && text.find_first_of("0123456789") == 0;
  const std::string unit{trimmed(
      std::string_view{text}.substr(has_a_scale ? std::min(text.find_first_not_of("0123456789.,"), text.size()) : 0))};
  if (has_a_scale && unit.starts_with('/')) return text;
  return unit.find_first_not_of("-/ ") == std::string::npos || mentions(words_of(unit), "n a|none") ? "" : unit;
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
  ProfileDrafter(RegisterRows& map, const ImportOptions& options) : map_{map}, units_{options.limits} {
    const auto has_fractions = [](const RegisterRow& row) {
      const Limits limits = written_limits(row).value_or(Limits{});
      return type_of(row).is_whole_number &&
             (limits.first != std::floor(limits.first) || limits.second != std::floor(limits.second));
    };
    if (!units_ && std::any_of(map.rows.begin(), map.rows.end(), has_fractions)) units_ = LimitUnits::kScaled;
  }

  std::string table_text(Table table) {
    std::string text;
    for (const Item& item : items_of(table)) {
      text += item_text(table, item);
      ++entries;
    }
    return text;
  }

  std::size_t entries = 0;
  std::size_t limits_in_doubt = 0;
  std::size_t scales_in_doubt = 0;

 private:
  std::vector<Item> items_of(Table table) {
    std::vector<const RegisterRow*> rows;
    for (const RegisterRow& row : map_.rows) {
      if (row.table == table) rows.push_back(&row);
    }
    std::stable_sort(rows.begin(), rows.end(),
                     [](const RegisterRow* a, const RegisterRow* b) { return a->range.first() < b->range.first(); });
    std::vector<Item> items;
    for (const RegisterRow* row : rows) {
      const AddressRange range = extent_of(*row);
      if (items.empty() || items.back().range.last() < range.first()) {
        items.push_back({{row}, range});
      } else if (Item& last = items.back(); last.range.first() == range.first()) {
        if (!row->written.bit && !last.rows.back()->written.bit) {
          map_.decisions.push_back(fmt::format("{} has the same address as {}, and shares its entry.", row->place,
                                               last.rows.front()->place));
        }
        last.rows.push_back(row);
        last.range = {range.first(), std::max(last.range.last(), range.last())};
      } else if (range.count() == 2 && last.range.count() == 2 && last.range.last() == range.first() &&
                 (*row)[Column::kType] == (*last.rows.front())[Column::kType]) {
        // A value's high and low words, each with the type of the whole.
        last.rows.push_back(row);
      } else {
        map_.decisions.push_back(
            fmt::format("{} overlaps {}, whose entry is cut short.", row->place, last.rows.front()->place));
        const AddressRange rest{range.first(), std::max(last.range.last(), range.last())};
        last.range = last.range.head(last.range.offset_of(range.first()));
        items.push_back({{row}, rest});
      }
    }
    return items;
  }

  std::string name_for(Table table, const Item& item) {
    constexpr std::size_t kLongestName = 48;
    const RegisterRow& row = *item.rows.front();
    std::string words = words_of(row[Column::kName].empty() ? row[Column::kDescription] : row[Column::kName]);
    words = replace_all(std::move(words), {{"ä", "ae"},
                                           {"ö", "oe"},
                                           {"ü", "ue"},
                                           {"Ä", "ae"},
                                           {"Ö", "oe"},
                                           {"Ü", "ue"},
                                           {"ß", "ss"},
                                           {"é", "e"},
                                           {"è", "e"},
                                           {"à", "a"}});
    std::erase_if(words, [](char c) { return (c & 0x80) != 0; });
    std::string name = words_of(words.substr(0, kLongestName));
    name = name.substr(1, name.size() - std::min<std::size_t>(name.size(), 2));
    std::replace(name.begin(), name.end(), ' ', '_');
    const std::string place = fmt::format("{}_{}", name_of(table), item.range.first().value);
    if (name.empty() || item.rows.size() > 1) name = place;
    if (name[0] <= '9') name = "r" + name;
    if (yaml_word(name) != name) name += '_';
    while (!names_.insert(name).second) {
      name +=
          '_' + (name.ends_with(std::to_string(item.range.first().value)) ? std::string{name_of(table)}
                                                                          : std::to_string(item.range.first().value));
    }
    return name;
  }

  std::string access_text(Table table, const Item& item) {
    const bool is_never_written = table == Table::kInput || table == Table::kDiscrete;
    if (std::all_of(item.rows.begin(), item.rows.end(), [](const RegisterRow* row) { return is_reserved(*row); }))
      return fmt::format("{}, presence: optional, holds: live", is_never_written ? "" : ", access: maybe-writable");
    if (is_never_written && access_of(*item.rows.front()).value_or(WrittenAccess::kRead) != WrittenAccess::kRead) {
      map_.decisions.push_back(
          fmt::format("{} says that it can be written, but its table cannot.", item.rows.front()->place));
    }
    if (is_never_written) return "";
    std::set<std::optional<WrittenAccess>> kinds;
    for (const RegisterRow* row : item.rows) {
      kinds.insert(access_of(*row));
    }
    if (kinds.size() > 1 || !*kinds.begin()) return ", access: maybe-writable";
    if (kinds.contains(WrittenAccess::kWrite)) return ", access: write-only";
    return kinds.contains(WrittenAccess::kBoth) ? ", access: read-write" : "";
  }

  std::optional<ValueRange> raw_limits(const RegisterRow& row) {
    const auto limits = written_limits(row);
    if (!limits) {
      const auto is_unclear = [&](Column column) {
        return row[column].find_first_of("123456789") != std::string::npos && !parse_number(row[column]);
      };
      if (is_unclear(Column::kMin) || is_unclear(Column::kMax)) {
        map_.decisions.push_back(
            fmt::format("{}: its limits '{:.20}' and '{:.20}' are not plain numbers, and are only a comment.",
                        row.place, row[Column::kMin], row[Column::kMax]));
      }
      return std::nullopt;
    }
    const std::optional<double> multiplier = units_ == LimitUnits::kRaw ? 1 : multiplier_of(row);
    if (!multiplier || (multiplier != 1 && !units_)) {
      ++limits_in_doubt;
      return std::nullopt;
    }
    const double low = std::round(limits->first / *multiplier);
    const double high = std::round(limits->second / *multiplier);
    const bool fits = low >= -0x8000 && high <= (low < 0 ? 0x7FFF : 0xFFFF);
    return fits ? std::optional{ValueRange{static_cast<int>(low), static_cast<int>(high)}} : std::nullopt;
  }

  std::string values_text(const Item& item, bool is_writable) {
    const RegisterRow& row = *item.rows.front();
    const WrittenType type = type_of(row);
    if (item.rows.size() > 1 || row.written.bit) return "";
    if (type.registers > 1 && !type.is_text && item.range.count() % type.registers == 0)
      return fmt::format(", item_size: {}", type.registers);
    if (!type.is_whole_number || item.range.count() != 1) return "";
    const std::optional<ValueRange> limits = raw_limits(row);
    const bool is_signed = limits ? limits->low < 0 || (type.is_signed && limits->high <= 0x7FFF) : type.is_signed;
    const std::string text = is_signed ? ", signed: true" : "";
    if (limits) {
      return text + (is_writable ? fmt::format(", min: {}, max: {}", limits->low, limits->high)
                                 : fmt::format(", should_read: [{}, {}]", limits->low, limits->high));
    }
    // A list may leave values out, so others are not sure to be refused.
    const std::vector<int> listed = is_writable ? enumerated_values(row[Column::kValues]) : std::vector<int>{};
    const bool is_unbroken =
        std::adjacent_find(listed.begin(), listed.end(), [](int a, int b) { return b != a + 1; }) == listed.end();
    return !listed.empty() && is_unbroken ? text + fmt::format(", accepts: {}-{}", listed.front(), listed.back())
                                          : text;
  }

  // How `mbconform read` shows it. A unit is given only where the scale is sure, since it would mislead otherwise.
  std::string presentation_text(const Item& item) {
    const RegisterRow& row = *item.rows.front();
    if (item.rows.size() > 1 || row.written.bit || row.is_ragged) return "";
    const WrittenType written = type_of(row);
    std::optional<ValueType> type = value_type_of(written);
    if (type && item.range.count() % registers_in(*type) != 0) type.reset();
    std::string text = type ? fmt::format(", type: {}", name_of(*type)) : "";
    const bool is_one_number =
        type ? type != ValueType::kText : written.is_whole_number && (item.range.count() == written.elements);
    if (!is_one_number) return text;
    const std::string& cell = row[Column::kScale];
    const bool is_unreadable = !parse_scale(cell) && cell.find_first_not_of("-/ ") != std::string::npos;
    const std::optional<double> scale =
        written.is_a_float && cell.empty() ? multiplier_of(row).value_or(1) : multiplier_of(row);
    if (!scale || is_unreadable) {
      ++scales_in_doubt;
      return text;
    }
    if (scale != 1) text += fmt::format(", scale: {:.12g}", *scale);
    const std::string unit = unit_of(row);
    return unit.empty() ? text : text + ", unit: " + yaml_quoted(unit);
  }

  static std::string comment_for(const RegisterRow& row) {
    std::vector<std::string> parts{row[Column::kAddress] +
                                   (row[Column::kBit].empty() ? "" : " bit " + row[Column::kBit])};
    for (const Column column : {Column::kName, Column::kDescription, Column::kType, Column::kUnit, Column::kScale,
                                Column::kMin, Column::kMax, Column::kValues}) {
      const bool is_labelled = column >= Column::kMin && column <= Column::kScale && column != Column::kValues;
      if (!row[column].empty() && row[column] != "-")
        parts.push_back(fmt::format("{}{:.200}", is_labelled ? std::string{name_of(column)} + ' ' : "", row[column]));
    }
    return fmt::format("  # {}\n", printable(fmt::format("{}", fmt::join(parts, "; "))));
  }

  std::string item_text(Table table, const Item& item) {
    std::string text;
    for (const RegisterRow* row : item.rows) text += comment_for(*row);
    const std::string access = access_text(table, item);
    return text + fmt::format("  {}: {{at: {}{}{}, source: {}}}\n", name_for(table, item), describe(item.range), access,
                              holds_bits(table)
                                  ? ""
                                  : values_text(item, access.starts_with(", access")) + presentation_text(item),
                              source_text(item.rows.front()->place));
  }

  static std::string source_text(const std::string& place) {
    return place.starts_with("line ") ? place : yaml_quoted(place);
  }

  RegisterRows& map_;
  std::optional<LimitUnits> units_;
  std::set<std::string> names_ = standard_names();
};

}  // namespace

ImportedMap import_map(std::string_view bytes, const std::string& file_name, const std::string& profile_name,
                       const ImportOptions& options) {
  RegisterRows map = read_register_rows(bytes, options);
  settle_addresses(map, options);
  if (map.rows.empty())
    throw InputError{"no row could be imported" + (map.left_out.empty() ? "" : "; " + map.left_out.back())};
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
  if (drafter.limits_in_doubt > 0) {
    map.decisions.push_back(
        fmt::format("The limits of {} scaled values are only comments: the file does not say what they are in. Give "
                    "--limits raw, or scaled (which needs a scale such as 0.1 or 1/10).",
                    drafter.limits_in_doubt));
  }
  if (drafter.scales_in_doubt > 0) {
    map.decisions.push_back(fmt::format(
        "{} values got no 'scale' and no 'unit', since the file does not clearly say what to multiply them by. "
        "'mbconform read' shows them as the registers hold them, until you add those keys.",
        drafter.scales_in_doubt));
  }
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
                                         map.rows.size(), drafter.entries, unusable, map.headings));
  return imported;
}

}  // namespace mbconform
