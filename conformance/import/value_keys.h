#pragma once

#include "conformance/import/register_rows.h"

namespace mbconform {

// The keys of a profile's entry that say what a value may be and how it is shown. Each cell that gives none is noted
// in its row.
class ValueKeys {
 public:
  ValueKeys(const RegisterRows& map, const ImportOptions& options);

  // ", signed: true, min: -5, max: 5", for a row that has an entry to itself.
  std::string text_for(RegisterRow& row, AddressRange range, bool is_writable) const;
  // For a row that has only a part of an entry, or a bit.
  static void pass_over(RegisterRow& row);

 private:
  struct Limits {
    std::optional<WrittenNumber> low;
    std::optional<WrittenNumber> high;
  };

  [[nodiscard]] Limits written_limits(const RegisterRow& row) const;
  [[nodiscard]] std::optional<double> multiplier_of(const RegisterRow& row) const;
  std::optional<ValueRange> raw_limits(RegisterRow& row) const;
  std::string limits_text(RegisterRow& row, bool is_writable) const;
  std::string presentation_text(RegisterRow& row, AddressRange range) const;

  DecimalMark mark_;
  std::optional<LimitUnits> units_;
};

}  // namespace mbconform
