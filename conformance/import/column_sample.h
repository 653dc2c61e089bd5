#pragma once

#include <functional>

#include "conformance/import/cells.h"
#include "conformance/import/header_words.h"
#include "conformance/import/sheet.h"

namespace mbconform {

// A column's header and its first cells, which together say what it holds.
class ColumnSample {
 public:
  ColumnSample(std::string_view header, std::span<const SheetRow> rows, std::size_t place);

  [[nodiscard]] const HeaderWords& header() const { return header_; }
  [[nodiscard]] std::size_t filled() const { return filled_; }
  // Whether its addresses are hex even without a mark.
  [[nodiscard]] bool is_hex() const { return is_hex_; }
  [[nodiscard]] std::optional<WrittenAddress> address_in(std::size_t row) const;
  [[nodiscard]] std::string_view cell(std::size_t row) const { return rows_[row].cell(place_); }
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::size_t different() const { return counts_.size(); }
  // The share of its cells that differ.
  [[nodiscard]] double variety() const;

  // Whether it only marks some rows with a W, and never says what can be read.
  [[nodiscard]] bool only_marks() const;

  // Whether the cells go with a header that suggests this. Blank ones go with all but an address.
  [[nodiscard]] bool allows(Column column) const;
  // Whether they show it whatever the header says.
  [[nodiscard]] bool proves(Column column) const;
  // Whether they could be meant so, which is for the user to say.
  [[nodiscard]] bool resembles(Column column) const;

  // Whether these are the last addresses, or the widths, of values that begin at those.
  [[nodiscard]] bool ends(const ColumnSample& addresses) const;
  [[nodiscard]] bool measures(const ColumnSample& addresses) const;
  // Of its types: how many are as wide as the step to the next address.
  [[nodiscard]] std::size_t widths_that_fit(const ColumnSample& addresses) const;
  // Whether it has the same addresses in another form, such as 40011 for 10.
  [[nodiscard]] bool repeats(const ColumnSample& addresses) const;
  // Whether, read as `column`, the two never say different things of one row.
  [[nodiscard]] bool agrees_with(const ColumnSample& other, Column column) const;

 private:
  [[nodiscard]] double share(const std::function<bool(std::string_view)>& fits) const;
  [[nodiscard]] double share_of_addresses() const;
  [[nodiscard]] bool rises() const;
  [[nodiscard]] bool counts_rows() const;
  // Of the rows where it has a number and `addresses` has one too, with the next larger address.
  [[nodiscard]] double share_beside(
      const ColumnSample& addresses,
      const std::function<bool(std::int64_t own, std::int64_t first, std::int64_t next)>& fits) const;

  HeaderWords header_;
  std::span<const SheetRow> rows_;
  std::size_t place_;
  std::vector<std::pair<std::string_view, std::size_t>> counts_;  // Of its first different cells.
  std::size_t counted_ = 0;
  std::size_t filled_ = 0;
  bool is_hex_ = false;
};

}  // namespace mbconform
