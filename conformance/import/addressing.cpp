// From the numbers in a file to tables and wire addresses. Nothing is guessed: what the file leaves open, the user
// says.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <utility>

#include "conformance/import/register_rows.h"
#include "conformance/load/input_error.h"
#include "core/pdu/describe.h"

namespace mbconform {
namespace {

struct Reference {
  Table table;
  std::int64_t number;
};

// The address as a reference such as 40001 or 300001, if it could be one of its row's table.
std::optional<Reference> as_reference(const RegisterRow& row, const WrittenAddress& address) {
  if (address.is_a_reference) return Reference{row.table.value_or(Table::kHolding), address.first};
  if (address.is_hex || address.table || address.digits > 6) return std::nullopt;
  // A spreadsheet drops the zeros of a coil's 00001, or 016385.
  if (address.digits < 5 || (address.digits == 5 && address.first >= 10'000 && row.table == Table::kCoils)) {
    return row.table.value_or(Table::kCoils) == Table::kCoils ? std::optional{Reference{Table::kCoils, address.first}}
                                                              : std::nullopt;
  }
  const std::int64_t power = address.digits == 5 ? 10'000 : 100'000;
  const auto table = table_of_reference(address.first / power);
  return table && row.table.value_or(*table) == table ? std::optional{Reference{*table, address.first % power}}
                                                      : std::nullopt;
}

template <class Test>
std::size_t count_rows(const RegisterRows& map, Test test) {
  return static_cast<std::size_t>(std::count_if(map.rows.begin(), map.rows.end(), test));
}

// Nearly all of them, so that one mistyped row is left out and does not unsettle the rest.
bool is_nearly_all(std::size_t count, const RegisterRows& map) {
  return 10 * count >= 8 * map.rows.size() || (count >= 2 && count + 1 == map.rows.size());
}

bool may_be_references(const RegisterRows& map) {
  const auto is_long = [](const RegisterRow& row) {
    return (row.written.digits >= 5 || row.written.is_a_reference) && as_reference(row, row.written);
  };
  return count_rows(map, is_long) > 0 &&
         is_nearly_all(
             count_rows(map, [](const RegisterRow& row) { return as_reference(row, row.written).has_value(); }), map);
}

// Why the file's numbers must be references; empty if they need not be.
std::string proof_of_references(const RegisterRows& map, const HeaderWords& header) {
  // First digits of 3 and 4 alone prove nothing: some devices have those on the wire.
  bool is_confirmed = false;
  bool begins_at_one = false;
  for (const RegisterRow& row : map.rows) {
    const auto reference = as_reference(row, row.written);
    if (!reference || (row.written.digits < 5 && !row.written.is_a_reference)) continue;
    if (reference->number == 0) return "";
    const bool has_its_address_beside = row.also_written && row.also_written->first == reference->number - 1;
    is_confirmed = is_confirmed || has_its_address_beside || row.written.is_a_reference || row.table ||
                   header.mentions("reference|ref|4x|3x|4xxxx|plc|modicon");
    begins_at_one = begins_at_one || reference->number == 1;
  }
  if (begins_at_one) return "a table begins at its reference 1";
  return is_confirmed ? "their first digits agree with the tables" : "";
}

std::optional<int> base_in_header(const HeaderWords& header) {
  if (header.mentions("0 based|zero based|base 0|from 0|0 indexed|pdu|wire|protocol|offset|从0")) return 0;
  return header.mentions("1 based|one based|base 1|from 1|1 indexed|从1") ? std::optional{1} : std::nullopt;
}

struct Numbering {
  bool has_references = false;
  int base = 0;
  std::string why;
};

std::optional<Numbering> numbering_of(const RegisterRows& map, const HeaderWords& header,
                                      const ImportOptions& options) {
  const std::string proof = may_be_references(map) ? proof_of_references(map, header) : "";
  if (options.has_references == true) return Numbering{true, options.base.value_or(1), "--references says so"};
  const bool is_marked = count_rows(map, [](const RegisterRow& row) { return row.written.is_a_reference; }) > 0;
  const bool may_be = options.has_references != false && may_be_references(map);
  if (options.base) return Numbering{may_be && (options.base == 1 || is_marked), *options.base, "--base says so"};
  if (const auto base = base_in_header(header)) return Numbering{may_be && base == 1, *base, "the header says so"};
  if (may_be && !proof.empty()) return Numbering{true, 1, proof};
  if (may_be) return std::nullopt;
  if (count_rows(map, [](const RegisterRow& row) { return row.written.first == 0; }) > 0)
    return Numbering{false, 0, "there is an address 0"};
  return std::nullopt;
}

// Makes each row's second address its first, and the other way round.
void swap_addresses(RegisterRows& map) {
  for (RegisterRow& row : map.rows) {
    if (!row.also_written) continue;
    std::swap(row.written, *row.also_written);
    std::swap(row.written.bit, row.also_written->bit);
    // Only the first column's may have been a range.
    row.written.last = row.written.first +
                       std::max(row.written.last - row.written.first, row.also_written->last - row.also_written->first);
  }
}

// Where one column is the other plus one, as a number or as a reference, the two leave nothing open.
std::optional<Numbering> numbering_of_pairs(RegisterRows& map) {
  const auto is_one_more = [](const RegisterRow& row) {
    return row.also_written && row.written.first == row.also_written->first + 1;
  };
  const auto is_its_reference = [](const RegisterRow& row) {
    const auto reference = row.also_written ? as_reference(row, row.written) : std::nullopt;
    return reference && reference->number == row.also_written->first + 1;
  };
  for (int turn = 0; turn < 2; ++turn, swap_addresses(map)) {
    if (count_rows(map, is_its_reference) > count_rows(map, is_one_more) &&
        is_nearly_all(count_rows(map, is_its_reference), map))
      return Numbering{true, 1, "another column has them as addresses"};
    if (count_rows(map, is_one_more) == map.rows.size())
      return Numbering{false, 1, "another column has them one lower"};
  }
  return std::nullopt;
}

// A second column of addresses may settle what the first leaves open, and references also give the table.
std::optional<Numbering> best_numbering(RegisterRows& map, const ImportOptions& options) {
  const std::vector<Columns::Place> places = map.rows.front().columns->places.at(Column::kAddress);
  // --base may be about either column, but only if both are surely addresses.
  const auto is_named_so = [](const Columns::Place& place) {
    return place.header.suggests(Column::kAddress, kPlainRank);
  };
  const bool has_the_user_said =
      options.has_references || (options.base && !std::all_of(places.begin(), places.end(), is_named_so));
  if (auto paired = has_the_user_said ? std::nullopt : numbering_of_pairs(map)) return paired;
  std::optional<Numbering> first = numbering_of(map, places.front().header, options);
  if ((first && first->has_references) || count_rows(map, [](const RegisterRow& row) { return !row.also_written; }) > 0)
    return first;
  swap_addresses(map);
  std::optional<Numbering> second = numbering_of(map, places[1].header, options);
  if (second && (!first || (!options.base && second->has_references))) return second;
  swap_addresses(map);
  return first;
}

[[noreturn]] void refuse_to_guess(const RegisterRows& map, bool lacks_base, bool lacks_table) {
  const RegisterRow& row = map.rows.front();
  std::vector<std::string> needs;
  if (const auto reference = may_be_references(map) ? as_reference(row, row.written) : std::nullopt;
      lacks_base && reference && reference->number > 0) {
    needs.push_back(fmt::format(
        "whether {} is a reference, to {} address {} (give --base 1), or the address on the wire (give --base 0{})",
        row[Column::kAddress], name_of(reference->table), reference->number - 1,
        std::exchange(lacks_table, false) ? " and --table" : ""));
  } else if (lacks_base) {
    needs.push_back(
        fmt::format("whether {} is the address on the wire (give --base 0), or one more than that (give --base 1)",
                    row[Column::kAddress]));
  }
  if (lacks_table) needs.emplace_back("which table it lists (give --table holding, input, coils or discrete)");
  const auto hint = lacks_table ? row.columns->hints.find(Column::kTable) : row.columns->hints.end();
  throw InputError{fmt::format("the file does not say {}{}", fmt::join(needs, ", nor "),
                               hint == row.columns->hints.end() ? "" : ". " + hint->second)};
}

// Beside 3x and 4x references, 0x is one too.
void take_0x_for_coils(RegisterRows& map) {
  if (count_rows(map, [](const RegisterRow& row) { return row.written.is_a_reference; }) == 0) return;
  for (RegisterRow& row : map.rows) {
    const std::string& text = row[Column::kAddress];
    const auto coil = text.starts_with("0x") && !row.table ? parse_address("1" + text.substr(1), false) : std::nullopt;
    if (!coil) continue;
    row.written = *coil;
    row.table = row.written.table = Table::kCoils;
  }
}

void note_doubts(RegisterRows& map) {
  const auto is_padded = [](const RegisterRow& row) {
    return !row.written.is_hex && row.written.digits == 4 && !row.written.table;
  };
  const RegisterRow& first = map.rows.front();
  if (count_rows(map, is_padded) == map.rows.size() && first[Column::kAddress].starts_with('0') &&
      !first.also_written) {
    map.decisions.emplace_back(
        "The addresses are taken to be decimal; if they are hex, put that word in their header.");
  }
}

// The user's table outranks what a heading suggests. But a file that names several tables has said more than --table.
void follow_the_users_table(RegisterRows& map, Table table) {
  using enum RegisterRow::TableSource;
  std::set<Table> named;
  for (const RegisterRow& row : map.rows) {
    if (row.table) named.insert(*row.table);
  }
  const bool has_rows_without = count_rows(map, [](const RegisterRow& row) { return !row.table; }) > 0;
  for (RegisterRow& row : map.rows) {
    const bool is_a_guess = row.table_source == kSentence || row.table_source == kHeading;
    if (is_a_guess && named.size() == 1 && !has_rows_without) row.table.reset();
    // The numbers under "Function" need not be function codes.
    if (row.table_source == kBareNumber && !named.contains(table)) row.table.reset();
    if (!row.table) row.table_source = kNone;
  }
  const auto set_all = [&](std::optional<Table> to) {
    for (RegisterRow& row : map.rows) row.table = row.table_source == kNone ? to : row.table;
  };
  // Numbers that cannot be its references are plain ones.
  set_all(table);
  if (may_be_references(map)) set_all(std::nullopt);
}

void note_other_tables(RegisterRows& map, Table table) {
  const auto is_elsewhere = [&](const RegisterRow& row) { return row.table != table; };
  const auto first = std::find_if(map.rows.begin(), map.rows.end(), is_elsewhere);
  if (first == map.rows.end()) return;
  map.decisions.push_back(
      fmt::format("--table does not apply to {} rows, since the file names another table for them, such as {} for {}. "
                  "With --column "
                  "table=none it would.",
                  count_rows(map, is_elsewhere), name_of(first->table.value_or(table)), first->place));
}

// As its column has it, which may be the second.
std::string text_of(const RegisterRow& row) {
  const auto own = parse_address(row[Column::kAddress], row.written.is_hex);
  if (!row.also_written || (own && own->first == row.written.first)) return row[Column::kAddress];
  return fmt::format(fmt::runtime(row.written.is_hex ? "0x{:X}" : "{}"), row.written.first);
}

void take_end_address(RegisterRow& row) {
  const auto start = parse_address(row[Column::kAddress], row.columns->places.at(Column::kAddress).front().is_hex);
  const auto end = row.columns->has(Column::kEnd)
                       ? parse_address(row[Column::kEnd], row.columns->places.at(Column::kEnd).front().is_hex)
                       : std::nullopt;
  if (!start || !end || end->first < start->first || end->first - start->first > 0xFFFF)
    return row.ignore({Column::kEnd}, "the end is no address at or after the start");
  row.written.last = row.written.first + end->first - start->first;
  row.written.has_an_end = true;
}

// Returns why not, or nothing.
std::string place_on_the_wire(RegisterRow& row, const Numbering& numbering) {
  const auto reference = numbering.has_references ? as_reference(row, row.written) : std::nullopt;
  if (numbering.has_references && !reference) return "it is not a reference to its table, as the others are";
  if (reference) row.table = reference->table;
  if (!row.table) return "nothing says which table it is in";
  const std::int64_t first = (reference ? reference->number : row.written.first) - numbering.base;
  const auto start = Address{}.plus(first);
  const auto end = Address{}.plus(first + row.written.last - row.written.first);
  if (!start || !end) {
    return fmt::format("on the wire it would be {}, outside 0 to 65535",
                       start ? first + row.written.last - row.written.first : first);
  }
  row.range = {*start, *end};
  return "";
}

}  // namespace

void settle_addresses(RegisterRows& map, const ImportOptions& options) {
  if (map.rows.empty()) return;
  take_0x_for_coils(map);
  note_doubts(map);
  for (RegisterRow& row : map.rows) take_end_address(row);
  if (options.table) follow_the_users_table(map, *options.table);
  const std::optional<Numbering> numbering = best_numbering(map, options);
  for (RegisterRow& row : map.rows) {
    if (!row.table && !(numbering && numbering->has_references)) row.table = options.table;
  }
  const bool lacks_table =
      !options.table && !(numbering && numbering->has_references) &&
      !is_nearly_all(count_rows(map, [](const RegisterRow& row) { return row.table.has_value(); }), map);
  if (!numbering || lacks_table) refuse_to_guess(map, !numbering, lacks_table);
  // A short number among references is a coil's, unless it stands alone or the user has named another table.
  const auto is_short = [](const RegisterRow& row) { return row.written.digits < 5 && !row.table; };
  const bool has_no_coils = options.table.value_or(Table::kCoils) != Table::kCoils ||
                            (count_rows(map, is_short) == 1 && !is_short(map.rows.front()));
  std::size_t kept = 0;
  for (RegisterRow& row : map.rows) {
    const bool is_mistyped = numbering->has_references && has_no_coils && is_short(row);
    const std::string obstacle = is_mistyped ? "it is too short for a reference" : place_on_the_wire(row, *numbering);
    obstacle.empty() ? std::swap(map.rows[kept++], row) : map.leave_out(row, obstacle);
  }
  map.rows.resize(kept);
  if (options.table) note_other_tables(map, *options.table);
  if (map.rows.empty()) return;
  const RegisterRow& first = map.rows.front();
  map.decisions.push_back(fmt::format("The numbers are {}counted from {}, since {}: {} is {} on the wire.",
                                      numbering->has_references ? "references, " : "", numbering->base, numbering->why,
                                      text_of(first),
                                      describe(Cell{first.table.value_or(Table::kHolding), first.range.first()})));
}

}  // namespace mbconform
