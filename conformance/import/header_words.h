#pragma once

#include <string>
#include <vector>

#include "conformance/import/column.h"

namespace mbconform {

// How much of a header a role's words are.
enum class Clarity : std::uint8_t { kMention, kPart, kWhole };

struct HeaderRole {
  Column column;
  bool is_vague = false;  // "ID" may be an address, and much else.
  Clarity clarity = Clarity::kMention;

  // A vague word outranks only a mention in a sentence.
  [[nodiscard]] constexpr int rank() const {
    return clarity == Clarity::kMention ? 1 : (is_vague ? 1 : 3) + static_cast<int>(clarity);
  }
};

// The least ranks of a vague word in a short header, of a plain word there, and of a header with no other words.
inline constexpr int kTellingRank = HeaderRole{Column::kAddress, true, Clarity::kPart}.rank();
inline constexpr int kPlainRank = HeaderRole{Column::kAddress, false, Clarity::kPart}.rank();
inline constexpr int kWholeRank = HeaderRole{Column::kAddress, false, Clarity::kWhole}.rank();

// What a header says, whatever its case, spacing and plural.
class HeaderWords {
 public:
  explicit HeaderWords(std::string_view text = "");

  // In the singular, as words_of() gives them.
  [[nodiscard]] const std::string& words() const { return words_; }
  [[nodiscard]] bool mentions(std::string_view choices) const;
  // What it may mean, the narrowest first. The column's cells decide.
  [[nodiscard]] const std::vector<HeaderRole>& roles() const { return roles_; }
  [[nodiscard]] bool suggests(Column column, int least_rank = 1) const;
  // It names something that a profile has no place for, such as a default value.
  [[nodiscard]] bool is_another_thing() const { return is_another_thing_; }
  [[nodiscard]] bool names_the_device() const;
  [[nodiscard]] bool asks_whether_writable() const;
  [[nodiscard]] bool asks_whether_read_only() const;
  [[nodiscard]] bool counts_decimals() const;
  [[nodiscard]] bool may_count_rows() const;

 private:
  std::string words_;
  std::vector<HeaderRole> roles_;
  bool is_another_thing_ = false;
};

}  // namespace mbconform
