#include "conformance/load/places.h"

#include <fmt/format.h>

#include <set>

#include "conformance/load/input_error.h"
#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

constexpr std::string_view kReferenceDigits = "0143";  // By table.
static_assert(kReferenceDigits[index_of(Table::kHolding)] == '4' && kReferenceDigits[index_of(Table::kInput)] == '3');

bool has_its_own_name(const Profile& profile, const Segment& segment) {
  const Entry& entry = profile.entry(segment);
  return segment.entry != Profile::kUnmapped && !entry.is_unlisted && !from_name<Table>(entry.name);
}

Cell cell_of_reference(std::string_view text) {
  constexpr std::size_t kShortForm = 5;
  // A coil's reference is often written without its zeros.
  const std::string digits = std::string(kShortForm - std::min(kShortForm, text.size()), '0') + std::string{text};
  const std::size_t table = kReferenceDigits.find(digits.front());
  const auto number = parse_digits<std::uint32_t>(std::string_view{digits}.substr(1)).value_or(0);
  if (table == std::string_view::npos || digits.size() > kShortForm + 1 || number < 1 || number > kAddressSpace) {
    throw InputError{fmt::format(
        "'{}' is not a reference. Coils begin at 00001, discrete inputs at 10001, input registers at 30001 and holding "
        "registers at 40001; the forms with six digits, such as 400001, work too",
        text)};
  }
  return {static_cast<Table>(table), Address{static_cast<std::uint16_t>(number - 1)}};
}

void add_references(std::string_view text, std::optional<Table> table, std::vector<Place>& places) {
  while (!text.empty()) {
    const std::string_view part = text.substr(0, text.find(','));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    const std::size_t dash = part.find('-');
    const Cell first = cell_of_reference(trimmed(part.substr(0, dash)));
    const Cell last = dash == std::string_view::npos ? first : cell_of_reference(trimmed(part.substr(dash + 1)));
    if (last.table != first.table || last.address < first.address)
      throw InputError{fmt::format("'{}' should be a rising range within one table, such as 40001-40010", part)};
    if (table.value_or(first.table) != first.table) {
      throw InputError{fmt::format("the reference {} is in the table '{}', not in '{}'", part, name_of(first.table),
                                   name_of(table.value_or(first.table)))};
    }
    places.push_back({first.table, {first.address, last.address}});
  }
}

void add_addresses(const std::string& text, std::optional<Table> table, std::vector<Place>& places) {
  if (!table) {
    throw InputError{fmt::format(
        "name the table before '{0}', as in 'holding {0}'. The tables are coils, discrete, holding and input. For "
        "references such as 40001, add --references",
        text)};
  }
  const auto ranges = parse_ranges(text);
  if (!ranges) {
    throw InputError{
        fmt::format("'{}' should be addresses from 0 to 65535, such as 10 or 0-9,20. For references such as 400001, "
                    "add --references",
                    text)};
  }
  for (const AddressRange range : *ranges) places.push_back({*table, range});
}

}  // namespace

std::optional<Table> table_named(std::string_view word) {
  using enum Table;
  constexpr auto kTableSpellings = std::to_array<std::pair<std::string_view, Table>>({{"coils", kCoils},
                                                                                      {"coil", kCoils},
                                                                                      {"discrete", kDiscrete},
                                                                                      {"discrete-inputs", kDiscrete},
                                                                                      {"di", kDiscrete},
                                                                                      {"holding", kHolding},
                                                                                      {"holding-registers", kHolding},
                                                                                      {"hr", kHolding},
                                                                                      {"input", kInput},
                                                                                      {"input-registers", kInput},
                                                                                      {"ir", kInput}});
  std::string plain = in_lower_case(word);
  std::replace(plain.begin(), plain.end(), '_', '-');
  for (const auto& [spelling, table] : kTableSpellings) {
    if (spelling == plain) return table;
  }
  return std::nullopt;
}

std::vector<Place> places_named(const Profile& profile, std::string_view name) {
  std::vector<Place> places;
  for (const Table table : kWireTables) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      if (profile.entry(segment).name == name && has_its_own_name(profile, segment))
        places.push_back({table, segment.range, true});
    }
  }
  return places;
}

std::string unknown_place_message(const Profile& profile, std::string_view name) {
  std::set<std::string_view> names;
  for (const Table table : kWireTables) {
    for (const Segment& segment : profile.maps[index_of(table)].segments()) {
      if (has_its_own_name(profile, segment)) names.insert(profile.entry(segment).name);
    }
  }
  const bool has_names = !names.empty();
  for (const Table table : kWireTables) names.insert(name_of(table));
  return unknown_name_message("table or name", name, std::vector<std::string_view>{names.begin(), names.end()}) +
         (has_names ? ""
                    : fmt::format(" (the profile {} has no names; give one that has with --profile)", profile.name));
}

std::string name_at(const Profile& profile, Cell cell) {
  const Segment& segment = profile.map(cell.table).at(cell.address);
  return has_its_own_name(profile, segment) ? profile.entry(segment).name : "";
}

std::string reference_text(Cell cell) {
  constexpr unsigned kLastShortForm = 9999;
  const unsigned number = cell.address.value + 1U;
  return fmt::format("{}{:0{}}", kReferenceDigits[index_of(cell.table)], number, number > kLastShortForm ? 5 : 4);
}

std::optional<Address> address_if_a_reference(Cell cell) {
  const int first = (kReferenceDigits[index_of(cell.table)] - '0') * 10'000 + 1;
  const std::optional<Address> meant = cell.address.plus(-first);
  return cell.table != Table::kCoils && meant && meant->value < 9999 ? meant : std::nullopt;
}

std::vector<Place> parse_places(const Profile& profile, const std::vector<std::string>& words, bool are_references) {
  std::vector<Place> places;
  std::optional<Table> table;
  std::size_t places_before_the_table = 0;
  const auto expect_addresses = [&] {
    if (table && places.size() == places_before_the_table)
      throw InputError{fmt::format("give the addresses after '{0}', as in '{0} 0-9'", name_of(*table))};
  };
  for (const std::string& word : words) {
    if (word.find_first_of("0123456789") == 0) {
      are_references ? add_references(word, table, places) : add_addresses(word, table, places);
    } else if (const std::vector<Place> named = places_named(profile, word); !named.empty()) {
      places.insert(places.end(), named.begin(), named.end());
    } else if (const std::optional<Table> next = table_named(word)) {
      expect_addresses();
      table = next;
      places_before_the_table = places.size();
    } else {
      throw InputError{unknown_place_message(profile, word)};
    }
  }
  expect_addresses();
  return places;
}

}  // namespace mbconform
