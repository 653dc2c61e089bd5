// From the numbers in a file to tables and wire addresses. Nothing is guessed: what the file leaves open, the user
// says.

#include <fmt/format.h>
#include <fmt/ranges.h>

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
bool is_nearly_all(std::size_t count, const RegisterRows& map) { return 10 * count >= 8 * map.rows.size(); }

bool may_be_references(const RegisterRows& map) {
  const auto is_long = [](const RegisterRow& row) {
    return (row.written.digits >= 5 || row.written.is_a_reference) && as_reference(row, row.written);
  };
  return count_rows(map, is_long) > 0 &&
         is_nearly_all(
             count_rows(map, [](const RegisterRow& row) { return as_reference(row, row.written).has_value(); }), map);
}

// Why the file's numbers must be references; empty if they need not be.
std::string proof_of_references(const RegisterRows& map) {
  // First digits of 3 and 4 alone prove nothing: some devices have those on the wire.
  bool is_confirmed = false;
  bool begins_at_one = false;
  for (const RegisterRow& row : map.rows) {
    const auto reference = as_reference(row, row.written);
    if (!reference || (row.written.digits < 5 && !row.written.is_a_reference)) continue;
    if (reference->number == 0) return "";
    const bool has_its_address_beside = row.also_written && row.also_written->first == reference->number - 1;
    is_confirmed = is_confirmed || has_its_address_beside || row.written.is_a_reference || row.table ||
                   mentions(row.columns->header_words(Column::kAddress), "reference|ref|4x|3x|4xxxx|plc|modicon");
    begins_at_one = begins_at_one || reference->number == 1;
  }
  if (begins_at_one) return "a table begins at its reference 1";
  return is_confirmed ? "their first digits agree with the tables" : "";
}

std::optional<int> base_in_header(const std::string& words) {
  if (mentions(words, "0 based|zero based|base 0|from 0|0 indexed|pdu|wire|protocol|offset|从0")) return 0;
  return mentions(words, "1 based|one based|base 1|from 1|1 indexed|从1") ? std::optional{1} : std::nullopt;
}

struct Numbering {
  bool has_references = false;
  int base = 0;
  std::string why;
};

std::optional<Numbering> numbering_of(const RegisterRows& map, const ImportOptions& options) {
  const std::string proof = may_be_references(map) ? proof_of_references(map) : "";
  if (options.has_references == true) return Numbering{true, options.base.value_or(1), "--references says so"};
  const bool is_marked = count_rows(map, [](const RegisterRow& row) { return row.written.is_a_reference; }) > 0;
  const bool may_be = options.has_references != false && may_be_references(map);
  if (options.base) return Numbering{may_be && (options.base == 1 || is_marked), *options.base, "--base says so"};
  if (const auto base = base_in_header(map.rows.front().columns->header_words(Column::kAddress)))
    return Numbering{may_be && base == 1, *base, "the header says so"};
  if (may_be && !proof.empty()) return Numbering{true, 1, proof};
  if (may_be) return std::nullopt;
  if (count_rows(map, [](const RegisterRow& row) { return row.written.first == 0; }) > 0)
    return Numbering{false, 0, "there is an address 0"};
  for (const std::int64_t step : {1, -1}) {
    const auto is_apart = [&](const RegisterRow& row) {
      return row.also_written && row.written.first - row.also_written->first == step;
    };
    if (count_rows(map, is_apart) == map.rows.size())
      return Numbering{false, step > 0 ? 1 : 0, "two columns differ by one"};
  }
  return std::nullopt;
}

// A second column of addresses may settle what the first leaves open, and references also give the table.
std::optional<Numbering> best_numbering(RegisterRows& map, const ImportOptions& options) {
  std::optional<Numbering> first = numbering_of(map, options);
  if ((first && first->has_references) || count_rows(map, [](const RegisterRow& row) { return !row.also_written; }) > 0)
    return first;
  RegisterRows other = map;
  auto columns = std::make_shared<Columns>(*map.rows.front().columns);
  std::vector<std::size_t>& places = columns->places[Column::kAddress];
  std::rotate(places.begin(), places.begin() + 1, places.end());
  for (RegisterRow& row : other.rows) {
    row.also_written = std::exchange(row.written, row.also_written.value_or(row.written));
    row.written.bit = row.also_written->bit;
    row.cells[0] = fmt::format(fmt::runtime(row.written.is_hex ? "0x{:X}" : "{}"), row.written.first);
  }
  other.rows.front().columns = columns;
  std::optional<Numbering> second = numbering_of(other, options);
  if (!second || (first && (options.base || !second->has_references))) return first;
  map = std::move(other);
  return second;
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
  throw InputError{fmt::format("the file does not say {}", fmt::join(needs, ", nor "))};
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
  const auto is_another = [](const RegisterRow& row) {
    // The same address in another form is at most one away, but for a reference's first digit.
    const auto differs_by = [&](std::int64_t power) {
      return std::abs(row.written.first % power - row.also_written->first % power) > 1;
    };
    return row.also_written && differs_by(10'000) && differs_by(100'000);
  };
  if (!is_nearly_all(count_rows(map, is_another), map)) return;
  for (const std::size_t index : std::span{first.columns->places.at(Column::kAddress)}.subspan(1)) {
    const std::size_t place = index + 1;
    map.decisions.push_back(fmt::format(
        "Column {} has other addresses, which are LEFT OUT; --column address={} imports those.", place, place));
  }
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
  RegisterRows told = map;
  for (RegisterRow& row : told.rows) row.table = row.table ? row.table : options.table;
  // With --table, numbers that cannot be its references are plain ones.
  if (options.table && !may_be_references(told)) map = std::move(told);
  const std::optional<Numbering> numbering = best_numbering(map, options);
  for (RegisterRow& row : map.rows) {
    if (!row.table && !(numbering && numbering->has_references)) row.table = options.table;
  }
  const bool lacks_table =
      !options.table && !(numbering && numbering->has_references) &&
      !is_nearly_all(count_rows(map, [](const RegisterRow& row) { return row.table.has_value(); }), map);
  if (!numbering || lacks_table) refuse_to_guess(map, !numbering, lacks_table);
  std::vector<RegisterRow> placed;
  for (RegisterRow& row : map.rows) {
    const std::string obstacle = place_on_the_wire(row, *numbering);
    obstacle.empty() ? placed.push_back(std::move(row)) : map.leave_out(row, obstacle);
  }
  map.rows = std::move(placed);
  if (map.rows.empty()) return;
  const RegisterRow& first = map.rows.front();
  map.decisions.push_back(fmt::format("The numbers are {}counted from {}, since {}: {} is {} on the wire.",
                                      numbering->has_references ? "references, " : "", numbering->base, numbering->why,
                                      first[Column::kAddress],
                                      describe(Cell{first.table.value_or(Table::kHolding), first.range.first()})));
}

}  // namespace mbconform
