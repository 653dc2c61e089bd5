// How many addresses each row covers. A type, a length and a range may each say so, in units that the file seldom
// names, and the next row's address tells which reading is right.

#include <fmt/format.h>

#include <cmath>

#include "conformance/import/cell_text.h"
#include "conformance/import/register_rows.h"

namespace mbconform {
namespace {

enum class Counted : std::uint8_t { kRegisters, kBytes, kElements, kBits };
constexpr auto kCountedNames = std::to_array<std::string_view>({"registers", "bytes", "elements of the type", "bits"});
constexpr std::array kAllCounted{Counted::kRegisters, Counted::kBytes, Counted::kElements, Counted::kBits};

std::optional<Counted> counted_in(const std::string& words) {
  if (mentions(words, "byte|bytes|字节")) return Counted::kBytes;
  if (mentions(words, "bit|bits")) return Counted::kBits;
  return mentions(words, "register|registers|reg|word|words|寄存器") ? std::optional{Counted::kRegisters}
                                                                     : std::nullopt;
}

bool is_in_a_table_of_bits(const RegisterRow& row) { return holds_bits(row.table.value_or(Table::kHolding)); }

// The votes of many rows for the unit of a number.
class UnitVotes {
 public:
  void add(Counted unit, int votes) { votes_[static_cast<std::size_t>(unit)] += votes; }
  [[nodiscard]] std::optional<Counted> winner() const {
    const auto* best = std::max_element(votes_.begin(), votes_.end());
    const bool all_agree = std::count(votes_.begin(), votes_.end(), *best) == std::ssize(votes_);
    return all_agree ? std::nullopt : std::optional{static_cast<Counted>(best - votes_.begin())};
  }

 private:
  std::array<int, kAllCounted.size()> votes_{};
};

class WidthFinder {
 public:
  explicit WidthFinder(RegisterRows& map) : map_{map}, gaps_(map.rows.size()) {
    for (std::size_t index = map.rows.size(); index-- > 1;) measure_gap(index - 1);
    for (std::size_t index = 0; index < map.rows.size(); ++index) vote(map.rows[index], gaps_[index]);
  }

  void settle() {
    for (std::size_t index = 0; index < map_.rows.size(); ++index) {
      RegisterRow& row = map_.rows[index];
      row.range =
          AddressRange{row.range.first(), Address{0xFFFF}}.head(std::max<std::size_t>(width_of(row, gaps_[index]), 1));
    }
    for (const auto& [label, tallies] : lengths_) {
      const std::optional<Counted> unit = tallies[0].winner();
      if (unit && unit != Counted::kRegisters) {
        map_.decisions.push_back(fmt::format("{} is taken to count {}, since that fits the addresses and types.", label,
                                             kCountedNames[static_cast<std::size_t>(*unit)]));
      }
    }
    if (in_type_names_.winner() == Counted::kRegisters) {
      map_.decisions.emplace_back(
          "The number in a text's type is taken to count registers, since that fits the addresses.");
    }
    note_even_steps();
  }

 private:
  // To the next value. A long one may list each of its registers, bare or with the same merged cells.
  void measure_gap(std::size_t index) {
    const RegisterRow& row = map_.rows[index];
    const RegisterRow& next = map_.rows[index + 1];
    if (next.table != row.table) return;
    const std::size_t step = next.range.first().value - row.range.first().value;
    gaps_[index] = step == 0 || (step == 1 && next.goes_on_from(row))
                       ? (gaps_[index + 1] > 0 ? step + gaps_[index + 1] : 0)
                       : step;
  }

  [[nodiscard]] std::optional<WrittenNumber> length_of(const RegisterRow& row) const {
    const std::optional<WrittenNumber> length = parse_quantity(row[Column::kLength], map_.decimal_mark);
    return length && length->value > 0 && length->value <= 0x20000 ? length : std::nullopt;
  }

  static std::size_t registers_of(double count, Counted unit, const RegisterRow& row) {
    const auto element = static_cast<double>(row.type && !row.holds_text() ? row.type->bits : 16);
    const std::array<double, kAllCounted.size()> bits{16, 8, element, 1};
    return static_cast<std::size_t>(std::ceil(count * bits[static_cast<std::size_t>(unit)] / 16));
  }

  static std::string length_label(const RegisterRow& row) {
    return row.columns->label(row.columns->places.at(Column::kLength).front().index);
  }

  static int votes_for(std::size_t width, std::size_t gap) {
    if (gap == 0 || width < gap) return 0;
    return width == gap ? 1 : -1;
  }

  void vote(const RegisterRow& row, std::size_t gap) {
    if (is_in_a_table_of_bits(row) || row.written.bit) return;
    if (row.range.count() > 1 || row.written.has_an_end) gap = row.range.count();
    const std::optional<WrittenNumber> length = length_of(row);
    if (length && !counted_in(row.columns->header_of(Column::kLength).words())) {
      for (const Counted unit : kAllCounted) {
        const std::size_t width = registers_of(length->value, unit, row);
        const bool fits_the_type = row.type && !row.holds_text() && row.type->states_its_bits &&
                                   width == row.type->registers() * row.type->elements;
        // Any length is one register in bits, which proves nothing.
        if (unit == Counted::kBits && std::fmod(length->value, 8) != 0) continue;
        lengths_[length_label(row)][row.holds_text() ? 1 : 0].add(unit,
                                                                  votes_for(width, gap) + (fits_the_type ? 1 : 0));
      }
    }
    if (row.holds_text() && row.type->elements > 1 && !row.type->states_its_bits) {
      for (const Counted unit : {Counted::kRegisters, Counted::kBytes})
        in_type_names_.add(unit, votes_for(registers_of(static_cast<double>(row.type->elements), unit, row), gap));
    }
  }

  // Zero if the column says nothing.
  std::size_t width_by_length(RegisterRow& row) {
    const std::optional<WrittenNumber> length = length_of(row);
    if (!length) row.ignore({Column::kLength}, "they are not a width");
    if (!length || is_in_a_table_of_bits(row)) return length ? static_cast<std::size_t>(length->value) : 0;
    std::optional<Counted> unit = counted_in(words_of(length->unit));
    if (!unit) unit = counted_in(row.columns->header_of(Column::kLength).words());
    const std::array<UnitVotes, 2>& tallies = lengths_[length_label(row)];
    if (!unit && row.holds_text()) unit = tallies[1].winner();
    return registers_of(length->value, unit.value_or(tallies[0].winner().value_or(Counted::kRegisters)), row);
  }

  // Zero if the type says nothing.
  std::size_t width_by_type(RegisterRow& row, std::size_t gap, bool is_known_otherwise) const {
    if (!row.type) return 0;
    const WrittenType& type = *row.type;
    if (!row.holds_text()) return type.states_its_bits || type.elements > 1 ? (type.bits * type.elements + 15) / 16 : 0;
    const std::size_t as_bytes = (type.elements * type.bits + 15) / 16;
    if (type.states_its_bits || is_known_otherwise) return type.states_its_bits ? as_bytes : 0;
    if (type.elements > 0 && (gap == type.elements || gap == as_bytes)) return gap;
    const bool counts_registers = in_type_names_.winner() == Counted::kRegisters && (gap == 0 || gap > type.elements);
    if (type.elements == 0) row.doubt = "nothing says how long the text is, so only its first register is listed";
    if (type.elements > 1 && in_type_names_.winner() != Counted::kBytes && !counts_registers)
      row.doubt = "the number in the type is taken to count characters, but may count registers";
    return counts_registers ? type.elements : as_bytes;
  }

  std::size_t width_of(RegisterRow& row, std::size_t gap) {
    const std::size_t by_range = row.range.count() > 1 || row.written.has_an_end ? row.range.count() : 0;
    const std::size_t by_length = width_by_length(row);
    if (is_in_a_table_of_bits(row)) {
      if (row.type && row.type->registers() > 1)
        row.ignore({Column::kType}, "the type is too wide for a table of bits");
      return by_range > 0 ? by_range : by_length;
    }
    const std::size_t by_type = width_by_type(row, gap, by_range + by_length > 0);
    const bool has_room = gap == 0 || gap > by_length;
    const bool counts_elements = by_length > 0 && lengths_[length_label(row)][0].winner() == Counted::kElements;
    // A length that is a multiple of the type, and that the next address leaves room for, makes an array.
    const bool is_an_array = by_type > 0 && by_length % by_type == 0 && by_length > 0 &&
                             (gap == by_length || (has_room && (row.holds_text() || counts_elements)));
    std::size_t width = by_range;
    const bool only_length_fits = by_length > 0 && by_length <= gap && gap < by_type;
    if (width == 0) width = by_type == 0 || is_an_array || only_length_fits ? by_length : by_type;
    if (by_length > 0 && by_length != width)
      row.ignore({Column::kLength}, "the length does not fit the width that the type or the addresses give");
    if (by_type > 0 && width % by_type != 0)
      row.ignore({Column::kType}, "the type does not fit the width that the length or the addresses give");
    return width;
  }

  // Many meters list only floats, and do not say so.
  void note_even_steps() {
    const auto has_a_width = [](const RegisterRow& row) {
      return (row.type && row.type->states_its_bits) || row.range.count() > 1 || is_in_a_table_of_bits(row);
    };
    const auto steps_of = [&](std::size_t size) { return std::count(gaps_.begin(), gaps_.end(), size); };
    if (std::any_of(map_.rows.begin(), map_.rows.end(), has_a_width) || steps_of(2) < 2 ||
        steps_of(2) < 4 * steps_of(1))
      return;
    map_.decisions.emplace_back(
        "Check the widths: the addresses rise in steps of 2, but the file does not say how wide the values are. "
        "If the values have 32 bits, give them a type such as int32 or float.");
  }

  RegisterRows& map_;
  std::vector<std::size_t> gaps_;                            // Zero if nothing follows.
  std::map<std::string, std::array<UnitVotes, 2>> lengths_;  // By the column's label: for numbers, and for text.
  UnitVotes in_type_names_;
};

// A row such as "100-199, Settings" is the heading of those inside it. Not all of its addresses need exist.
void leave_out_blocks(RegisterRows& map) {
  constexpr std::size_t kMostRowsToLookAt = 64;
  std::vector<RegisterRow>& rows = map.rows;
  std::size_t kept = 0;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    RegisterRow& row = rows[index];
    const auto is_a_value_inside = [&](const RegisterRow& other) {
      return other.table == row.table && other.range.first() != row.range.first() &&
             row.range.contains(other.range.first()) && !other.written.bit && !other.goes_on_from(row);
    };
    const std::span later = std::span{rows}.subspan(index + 1, std::min(kMostRowsToLookAt, rows.size() - index - 1));
    const bool is_a_block =
        row.range.count() > 2 && !row.type && std::count_if(later.begin(), later.end(), is_a_value_inside) > 1;
    is_a_block ? map.leave_out(row, "its range spans the rows of other values") : std::swap(rows[kept++], row);
  }
  rows.resize(kept);
}

}  // namespace

void settle_widths(RegisterRows& map) {
  std::stable_sort(map.rows.begin(), map.rows.end(), [](const RegisterRow& a, const RegisterRow& b) {
    if (a.table != b.table || a.range.first() != b.range.first())
      return std::pair{a.table, a.range.first()} < std::pair{b.table, b.range.first()};
    return !a.is_reserved() && b.is_reserved();
  });
  leave_out_blocks(map);
  WidthFinder{map}.settle();
}

}  // namespace mbconform
