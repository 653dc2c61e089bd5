#pragma once

#include "conformance/checks/check.h"

namespace mbconform {

// Keeps an eye on a write's target and its neighbours, so that no acknowledgement and no refusal is taken on trust.
class Watch {
 public:
  // Reads and saves the cells; any that this check saved earlier must still be as expected.
  // The margin defaults to two registers or sixteen bits.
  Watch(CheckContext& context, Table table, AddressRange target, std::optional<std::int64_t> margin = std::nullopt);

  // As one step of the check, sends the request and then verifies. A served write is held to its function's rule,
  // unless another is given.
  Response write(Bytes request, const Rule* rule_if_served = nullptr);
  // Reads the cells again: each must hold what the model expects after `what`.
  void verify(const Rule& rule, std::string_view what, std::optional<Function> function = std::nullopt);

 private:
  std::optional<Values> compare(AddressRange chunk, const Rule& rule, std::string_view what,
                                std::optional<Function> function, bool may_look_again = true);
  [[nodiscard]] Stray stray_shown_by(Cell cell, std::uint16_t seen) const;
  // What a cell that read wrongly does when it is read again, for a few seconds.
  enum class SecondLook : std::uint8_t { kSame, kRight, kMoves };
  SecondLook look_again(AddressRange chunk, Cell cell, std::uint16_t expected, std::uint16_t seen);
  std::optional<std::uint16_t> read_plainly(AddressRange chunk, Cell cell);
  struct WrongValue {
    std::uint16_t due;
    std::uint16_t seen;
    bool has_stayed;
    bool is_confirmed;  // By the plainest read of its address.
  };
  struct Occasion {
    Rule rule;
    std::string_view what;
    std::optional<Function> function;
  };
  void report_wrong_value(Cell cell, WrongValue value, const Occasion& occasion, std::vector<ExchangeRecord> exchanges);
  void report_misreading(Cell cell, std::uint16_t seen, std::uint16_t due,
                         const std::vector<ExchangeRecord>& exchanges) const;

  CheckContext& context_;
  Table table_;
  AddressRange target_;
  std::vector<AddressRange> chunks_;
  std::optional<AddressRange> acknowledged_;  // By the write that is being verified.
};

inline const Rule kRefusedChangesNothing{"A request that is refused or dropped changes no data.",
                                         "Application Protocol V1.1b3, 4.5; Serial Line V1.02, 2.4.2"};

}  // namespace mbconform
