#include "conformance/import/column_sample.h"

#include <cmath>
#include <map>
#include <utility>

#include "conformance/import/cell_text.h"

namespace mbconform {
namespace {

constexpr std::size_t kMostDifferentCells = 120;
constexpr std::size_t kLongestKeyword = 40;
constexpr double kMost = 0.5;
constexpr double kTwoThirds = 0.66;
constexpr double kNearlyAll = 0.8;

bool has_a_digit(std::string_view cell) { return cell.find_first_of(kDigits) != std::string_view::npos; }
bool is_numeric(std::string_view cell) { return parse_number(cell, DecimalMark::kPoint).has_value(); }
bool is_a_wording(std::string_view cell) {
  return !is_numeric(cell) && !parse_yes_or_no(cell) && !parse_limits(cell, DecimalMark::kPoint);
}
bool is_a_table(std::string_view cell) { return cell.size() <= 2 * kLongestKeyword && parse_table(cell); }
bool is_a_type(std::string_view cell) { return cell.size() <= kLongestKeyword && parse_type(cell); }
bool is_an_access(std::string_view cell) { return cell.size() <= kLongestKeyword && parse_access(cell); }
bool is_a_range(std::string_view cell) { return parse_limits(cell, DecimalMark::kPoint).has_value(); }
bool is_a_scale(std::string_view cell) { return parse_scale(cell, DecimalMark::kPoint).has_value(); }

bool is_a_count(std::string_view cell) {
  const std::optional<WrittenNumber> number = parse_quantity(cell, DecimalMark::kPoint);
  return number && number->value >= 0 && number->value <= 2048;
}

// "W" and "S" alone are units too.
bool is_plainly_an_access(std::string_view cell) {
  return cell.size() < 16 && mentions(words_of(cell), "r|ro|rw|wr|wo|read|readonly|readwrite|write|只读|读写") &&
         !has_a_digit(cell) && !table_named_in(cell);
}

bool is_plainly_a_table(std::string_view cell) {
  return is_a_table(cell) && is_only_a_table(cell) &&
         (table_named_in(cell) || mentions(words_of(cell), "4x|3x|4xxxx|3xxxx|hr|ir"));
}

bool is_a_common_unit(std::string_view cell) {
  return cell.size() < 10 &&
         mentions(' ' + plain(cell) + ' ',
                  "v|a|w|hz|kw|kwh|wh|va|var|kva|kvar|%|°c|℃|°f|k|s|ms|min|h|rpm|bar|pa|ppm|mm|ma|mv");
}

bool is_a_power_of_ten(std::string_view cell) {
  const double exponent = std::log10(parse_scale(cell, DecimalMark::kPoint).value_or(2));
  return std::abs(exponent - std::round(exponent)) < 1e-9;
}

}  // namespace

ColumnSample::ColumnSample(std::string_view header, std::span<const SheetRow> rows, std::size_t place)
    : header_{header}, rows_{rows}, place_{place} {
  std::map<std::string_view, std::size_t> counts;
  for (const SheetRow& row : rows) {
    const std::string_view text = row.cell(place);
    if (text.empty() || (counts.size() < kMostDifferentCells && !counts.contains(text) && is_placeholder(text)))
      continue;
    ++filled_;
    if (counts.size() == kMostDifferentCells) continue;
    ++counts[text];
    ++counted_;
  }
  counts_.assign(counts.begin(), counts.end());
  const auto has_bare_letters = [](std::string_view text) {
    return text.size() == 4 && has_a_digit(text.substr(0, 1)) && !parse_address(text, false) &&
           parse_address(text, true);
  };
  is_hex_ = !header_.mentions("dec|decimal|dez|十进制") &&
            (header_.mentions("hex|hexadecimal|十六进制|16进制") || share(has_bare_letters) > 0.1);
}

std::optional<WrittenAddress> ColumnSample::address_in(std::size_t row) const {
  return parse_address(cell(row), is_hex_);
}

double ColumnSample::variety() const {
  return counted_ == 0 ? 0 : static_cast<double>(counts_.size()) / static_cast<double>(counted_);
}

double ColumnSample::share(const std::function<bool(std::string_view)>& fits) const {
  std::size_t fitting = 0;
  for (const auto& [text, count] : counts_) fitting += fits(text) ? count : 0;
  return counted_ == 0 ? 0 : static_cast<double>(fitting) / static_cast<double>(counted_);
}

double ColumnSample::share_of_addresses() const {
  return share([&](std::string_view text) { return parse_address(text, is_hex_).has_value(); });
}

bool ColumnSample::rises() const {
  std::array<std::size_t, 2> steps{};  // Down, and up.
  std::optional<std::int64_t> last;
  for (std::size_t row = 0; row < rows(); ++row) {
    const auto address = address_in(row);
    if (address && last && address->first != *last) ++steps[address->first > *last ? 1 : 0];
    if (address) last = address->first;
  }
  return steps[1] > 2 * steps[0];
}

bool ColumnSample::counts_rows() const {
  std::int64_t expected = 1;
  for (std::size_t row = 0; row < rows(); ++row) {
    const auto address = address_in(row);
    if (address && address->first != expected && address->first != 1) return false;
    if (address) expected = address->first + 1;
  }
  return true;
}

bool ColumnSample::allows(Column column) const {
  if (counted_ == 0) return column != Column::kAddress;
  switch (column) {
    case Column::kAddress:
      return share_of_addresses() >= kMost && (counts_.size() > 1 || counted_ < 17) &&
             !(header_.may_count_rows() && counts_rows());
    case Column::kEnd:
      return share_of_addresses() >= kMost;
    case Column::kTable:
      return share(is_a_table) >= kMost && (variety() < kMost || share(is_only_a_table) >= kMost);
    case Column::kAccess:
      return share([&](std::string_view text) { return is_an_access(text) || parse_yes_or_no(text); }) >= kMost &&
             (share(is_an_access) > 0.2 || header_.asks_whether_writable() || header_.asks_whether_read_only());
    case Column::kType:
      return share([](std::string_view text) { return is_a_type(text) || is_plainly_a_table(text); }) >= 0.4 &&
             share(is_a_type) > share(is_plainly_a_table);
    case Column::kLength:
      return share(is_a_count) >= kMost;
    case Column::kBit:
      return share([](std::string_view text) { return parse_bit(text).has_value(); }) >= kMost &&
             share([](std::string_view text) { return text == "16" || text == "32" || text == "64"; }) < kMost;
    case Column::kMin:
    case Column::kMax:
      return share(has_a_digit) >= kMost;
    case Column::kScale:
      return header_.counts_decimals()
                 ? share([](std::string_view text) { return text.size() == 1 && text[0] <= '6'; }) >= kNearlyAll
                 : share(has_a_digit) >= kMost;
    case Column::kValues:
      // "Value" may be a reading.
      return header_.suggests(column, kPlainRank) ||
             share([](std::string_view text) { return is_a_range(text) || !enumerated_values(text).empty(); }) > 0;
    default:
      return share(is_numeric) < kNearlyAll;
  }
}

bool ColumnSample::proves(Column column) const {
  if (header_.is_another_thing()) return false;
  switch (column) {
    case Column::kAddress:
      return counts_.size() > 1 && share_of_addresses() >= kNearlyAll && share(is_a_range) < kMost && rises() &&
             !(header_.may_count_rows() && counts_rows());
    case Column::kTable:
      return share(is_plainly_a_table) > 0 && share([](std::string_view text) {
                                                return is_a_table(text) && !is_numeric(text) && is_only_a_table(text);
                                              }) >= kNearlyAll &&
             (counts_.size() <= 4 || variety() < kMost);
    case Column::kAccess:
      return share(is_plainly_an_access) >= kMost && share(is_an_access) >= kTwoThirds;
    case Column::kType:
      return share(is_only_a_type) >= kTwoThirds;
    case Column::kUnit:
      return share(is_a_common_unit) >= kMost;
    case Column::kName:
    case Column::kDescription:
      return share(is_a_wording) >= kNearlyAll && (variety() >= kMost || counts_.size() > 20) &&
             (column == Column::kDescription || 2 * filled_ >= rows());
    default:
      return false;
  }
}

bool ColumnSample::resembles(Column column) const {
  if (counted_ == 0 || header_.is_another_thing() || (counted_ == 1 && rows() > 2)) return false;
  switch (column) {
    case Column::kAccess:
      return share([](std::string_view text) { return text.size() < 4 && mentions(words_of(text), "r|w|rw"); }) >=
                 kNearlyAll ||
             proves(column) ||
             (share([](std::string_view text) { return !is_numeric(text) && parse_yes_or_no(text); }) >= kNearlyAll);
    case Column::kTable:
      return share([](std::string_view text) { return is_a_table(text) && is_only_a_table(text); }) >= kNearlyAll &&
             share([](std::string_view text) { return text == "1" || text == "2"; }) < kMost;
    case Column::kScale:
      return share(is_a_scale) >= kNearlyAll && share(is_a_power_of_ten) >= kNearlyAll &&
             share([](std::string_view text) { return text == "1"; }) < 1;
    case Column::kValues:
      return share(is_a_range) >= 0.3;
    default:
      return ((column == Column::kAddress && variety() >= kMost) || column == Column::kType) && proves(column);
  }
}

double ColumnSample::share_beside(const ColumnSample& addresses,
                                  const std::function<bool(std::int64_t, std::int64_t, std::int64_t)>& fits) const {
  if (share_of_addresses() < kMost || (2 * filled_ < rows() && filled_ < 5)) return 0;
  double compared = 0;
  double fitting = 0;
  for (std::size_t row = 0; row + 1 < std::min(rows(), kMostDifferentCells); ++row) {
    const auto own = address_in(row);
    const auto first = addresses.address_in(row);
    const auto next = addresses.address_in(row + 1);
    if (!own || !first || !next || next->first <= first->first) continue;
    ++compared;
    fitting += fits(own->first, first->first, next->first) ? 1 : 0;
  }
  return compared > 0 ? fitting / compared : 0;
}

bool ColumnSample::ends(const ColumnSample& addresses) const {
  const auto lies_before_the_next = [](auto own, auto first, auto next) { return own >= first && own < next; };
  const auto is_just_before_it = [](auto own, auto /*first*/, auto next) { return own + 1 == next; };
  return share_beside(addresses, lies_before_the_next) >= 0.9 && share_beside(addresses, is_just_before_it) >= kMost &&
         !agrees_with(addresses, Column::kAddress);
}

bool ColumnSample::measures(const ColumnSample& addresses) const {
  const auto counts_in = [&](std::int64_t per_address) {
    const auto is_the_gap = [=](auto own, auto first, auto next) { return own == per_address * (next - first); };
    const auto overlaps = [=](auto own, auto first, auto next) { return own > per_address * (next - first); };
    return share_beside(addresses, is_the_gap) >= kMost && share_beside(addresses, overlaps) < 0.05;
  };
  return (counts_in(1) || counts_in(2) || counts_in(16)) && !header_.may_count_rows();
}

std::size_t ColumnSample::widths_that_fit(const ColumnSample& addresses) const {
  std::size_t count = 0;
  for (std::size_t row = 0; row + 1 < std::min(rows(), kMostDifferentCells); ++row) {
    const auto type = parse_type(cell(row));
    const auto first = addresses.address_in(row);
    const auto next = addresses.address_in(row + 1);
    count += type && first && next && std::cmp_equal(type->registers(), next->first - first->first) ? 1U : 0U;
  }
  return count;
}

bool ColumnSample::only_marks() const {
  return share([](std::string_view text) {
           return parse_access(text).value_or(WrittenAccess::kWrite) != WrittenAccess::kWrite;
         }) == 0;
}

bool ColumnSample::repeats(const ColumnSample& addresses) const {
  std::map<std::int64_t, std::size_t> differences;
  std::size_t compared = 0;
  for (std::size_t row = 0; row < std::min(rows(), kMostDifferentCells); ++row) {
    const auto own = address_in(row);
    const auto other = addresses.address_in(row);
    if (!own || !other) continue;
    ++compared;
    // A reference's first digit names the table.
    const std::int64_t difference = (std::abs(own->first - other->first) + 1) % 10'000 - 1;
    if (std::abs(difference) <= 1) ++differences[difference];
  }
  return std::any_of(differences.begin(), differences.end(), [&](const auto& item) {
    return static_cast<double>(item.second) >= kTwoThirds * static_cast<double>(compared);
  });
}

bool ColumnSample::agrees_with(const ColumnSample& other, Column column) const {
  const auto says_the_same = [&](std::string_view one, std::string_view two, std::size_t row) {
    if (column == Column::kAddress)
      return address_in(row).value_or(WrittenAddress{}).first == other.address_in(row).value_or(WrittenAddress{}).first;
    if (column == Column::kTable) return parse_table(one) == parse_table(two);
    if (column == Column::kType)
      return parse_type(one).value_or(WrittenType{}).registers() == parse_type(two).value_or(WrittenType{}).registers();
    return column == Column::kAccess && parse_access(one) && parse_access(one) == parse_access(two);
  };
  for (std::size_t row = 0; row < rows(); ++row) {
    const std::string_view one = cell(row);
    const std::string_view two = other.cell(row);
    if (one != two && !is_placeholder(one) && !is_placeholder(two) && !says_the_same(one, two, row)) return false;
  }
  return true;
}

}  // namespace mbconform
