// The cells that say what a value is, and who may change it.

#include "conformance/import/cell_text.h"
#include "conformance/import/cells.h"

namespace mbconform {
namespace {

using TypeKind = WrittenType::Kind;

// As Python's struct module writes it: ">f", "<2H", ">8s".
std::optional<WrittenType> struct_type(std::string_view text) {
  Scanner in{text};
  if (!in.take({">", "<", "!", "="})) return std::nullopt;
  const auto count = static_cast<std::size_t>(whole_number(in.take_all_of(kDigits)).value_or(1));
  constexpr std::string_view kLetters = "bBhHiIlLqQfd?s";
  constexpr auto kBits = std::to_array<std::size_t>({8, 8, 16, 16, 32, 32, 32, 32, 64, 64, 32, 64, 1, 8});
  const std::size_t index = in.rest().size() == 1 ? kLetters.find(in.rest()) : std::string_view::npos;
  if (index == std::string_view::npos || count == 0 || count > 0xFFFF) return std::nullopt;
  if (index < kLetters.find('f')) return WrittenType{TypeKind::kInteger, kBits[index], true, index % 2 == 0, count};
  const TypeKind other = in.rest() == "s" ? TypeKind::kText : TypeKind::kBool;
  return WrittenType{index < kLetters.find('?') ? TypeKind::kFloat : other, kBits[index], true, std::nullopt, count};
}

// A type's name in lower case, without what may stand between its words.
class TypeName {
 public:
  explicit TypeName(std::string lower) : letters_{std::move(lower)} {
    std::erase_if(letters_, [](char c) { return c == ' ' || c == '_' || c == '-'; });
    const std::size_t digits_at = std::min(letters_.find_first_of(kDigits), letters_.size());
    Scanner in{std::string_view{letters_}.substr(digits_at)};
    number_ = static_cast<std::size_t>(whole_number(in.take_all_of(kDigits)).value_or(0));
    if (in.take({"byte", "字节"})) counts_ = 8;
    if (in.take({"word", "reg"})) counts_ = 16;
    is_short_form_ =
        digits_at == 1 && std::string_view{"uisf"}.find(letters_[0]) != std::string_view::npos && stated_bits();
  }

  [[nodiscard]] std::optional<WrittenType> type() const {
    if (has({"str", "ascii", "text", "utf", "字符", "строк"}) ||
        (has({"char"}) && (number_ > 1 || letters_ == "char") && !stated_sign())) {
      return WrittenType{TypeKind::kText, counts_ == 16 ? 16U : 8U, counts_ > 1, std::nullopt,
                         has({"utf"}) ? 0 : number_};
    }
    const std::optional<TypeKind> own = kind();
    if (!own) return std::nullopt;
    const std::optional<std::size_t> bits = stated_bits() ? stated_bits() : implied_bits(*own);
    return WrittenType{*own, bits.value_or(16), bits.has_value(), own == TypeKind::kInteger ? sign() : std::nullopt};
  }

 private:
  [[nodiscard]] bool has(std::initializer_list<std::string_view> parts) const {
    return std::any_of(parts.begin(), parts.end(),
                       [&](std::string_view part) { return letters_.find(part) != std::string::npos; });
  }

  [[nodiscard]] std::optional<TypeKind> kind() const {
    const bool is_double_integer = has({"doubleword", "doubleint"});
    if ((has({"float", "real", "double", "ieee", "single", "gleitkomma", "fließkomma", "fp32", "浮点"}) &&
         !is_double_integer) ||
        (is_short_form_ && letters_[0] == 'f'))
      return TypeKind::kFloat;
    if (has({"bcd", "flag"})) return TypeKind::kCoded;
    if ((has({"bool", "布尔"}) || letters_ == "bit") && number_ <= 1) return TypeKind::kBool;
    const bool is_an_integer = is_short_form_ || has({"int", "word", "short", "long", "bit", "bool", "byte", "signed",
                                                      "enum", "char", "acc", "wort", "sunssf", "整", "符号"});
    return is_an_integer ? std::optional{TypeKind::kInteger} : std::nullopt;
  }

  [[nodiscard]] std::optional<std::size_t> stated_bits() const {
    const std::size_t bits = number_ * counts_;
    return bits == 8 || bits == 16 || bits == 32 || bits == 48 || bits == 64 || bits == 128 ? std::optional{bits}
                                                                                            : std::nullopt;
  }

  [[nodiscard]] std::optional<std::size_t> implied_bits(TypeKind own) const {
    if (has({"lreal", "qword", "lword", "lint", "longlong"}) || (own == TypeKind::kFloat && has({"double"}))) return 64;
    if (own == TypeKind::kFloat || has({"dword", "dint", "long", "double", "doppelwort"}) || letters_ == "int2") {
      // "signed int" has "dint" in it.
      if (!has({"signedint"})) return 32;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<bool> stated_sign() const {
    if (letters_.starts_with('u') || letters_.ends_with('u') ||
        has({"unsigned", "uint", "notsigned", "nonsign", "sinsign", "senzasegn", "ohnevorzeichen", "无符号"}))
      return false;
    return has({"sign", "segno", "complement", "mitvorzeichen", "有符号"}) ? std::optional{true} : std::nullopt;
  }

  [[nodiscard]] std::optional<bool> sign() const {
    if (stated_sign()) return stated_sign();
    return has({"word", "bit", "bool", "byte", "enum", "acc", "wort", "整"}) ? std::nullopt : std::optional{true};
  }

  std::string letters_;
  std::size_t number_ = 0;
  std::size_t counts_ = 1;  // How many bits each of that number is.
  bool is_short_form_ = false;
};

// Leaves the element's type of "uint16[4]", "2 x uint16" or "array[0..9] of int". A text's length is left in it.
std::size_t take_array_length(std::string& lower) {
  const std::string whole = lower;
  if (TypeName{whole}.type().value_or(WrittenType{}).kind == TypeKind::kText) return 1;
  if (const std::size_t times = whole.find_last_of("x*"); times != std::string::npos && times > 2) {
    const std::int64_t count = whole_number(trimmed(std::string_view{whole}.substr(times + 1))).value_or(0);
    const bool is_a_count = count > 0 && count <= 0xFFFF && (whole[times] == '*' || whole[times - 1] <= '9');
    if (is_a_count) lower.resize(times);
    if (is_a_count) return static_cast<std::size_t>(count);
  }
  const std::size_t open = whole.find('[');
  Scanner in{std::string_view{whole}.substr(open == std::string::npos ? 0 : open + 1)};
  std::int64_t count = whole_number(in.take_all_of(kDigits)).value_or(0);
  if (in.take({".."})) count = whole_number(in.take_all_of(kDigits)).value_or(0) - count + 1;
  if (count < 1 || count > 0xFFFF || !(open == std::string::npos ? in.take({"x", "*"}) : in.take({"]"}))) return 1;
  lower = in.take({"of"}) || open == std::string::npos ? std::string{in.rest()} : whole.substr(0, open);
  return static_cast<std::size_t>(count);
}

bool has_only_type_words(std::string_view text) {
  static const Vocabulary kWords{
      "u s i f d l q t x un signed int integer word short long bit bool boolean byte enum enumeration mixed char acc "
      "wort doppel bcd "
      "flag float floating point real double single fp str string octet ascii text utf field map mask array of "
      "be le sw swap swapped big little endian abcd cdab badc dcba sunssf mit ohne vorzeichen 位 无 有 符号 整 型 "
      "数"};
  const std::string lower = replace_all(plain(text), {{"ieee754", "float"}, {"ieee 754", "float"}});
  const std::vector<std::string_view> parts = parts_of(lower, "0123456789 _-[]().,*");
  return std::all_of(parts.begin(), parts.end(), [](std::string_view word) { return !kWords.split(word).empty(); });
}

}  // namespace

std::optional<WrittenAccess> parse_access(std::string_view text) {
  using enum WrittenAccess;
  const std::string words = words_of(text);
  if (mentions(
          words,
          "not writable|not writeable|non writable|no write|write protected|nicht schreibbar|schreibgeschützt|不可写"))
    return kRead;
  // "R (W: no)" needs more than its words.
  if (mentions(words, "no|not|false") && mentions(words, "w|rw|write")) return std::nullopt;
  if (mentions(words, "r wc|les und schreibbar|rw|wr|readwrite|writable|writeable|rwp|rwe|both|读写|读 写|可读写"))
    return kBoth;
  const bool reads =
      mentions(words, "r|ro|rd|read|readonly|readable|lesen|lesbar|l|lecture|lectura|lettura|get|只读|读|чтен");
  const bool writes = mentions(
      words, "w|wo|write|writeonly|schreiben|schreibbar|s|e|écriture|ecriture|escritura|scrittura|set|只写|写|запис");
  if (!reads && !writes) return std::nullopt;
  return reads && writes ? kBoth : (reads ? kRead : kWrite);
}

std::optional<bool> parse_yes_or_no(std::string_view text) {
  const std::string words = words_of(text.substr(0, text.find('(')));
  if (parts_of(words).size() != 1) return std::nullopt;
  if (mentions(words, "no|n|false|0|nein|non|falsch|否|нет|✗")) return false;
  return mentions(words, "yes|y|true|x|1|ja|oui|si|wahr|是|да|✓|✔|√") ? std::optional{true} : std::nullopt;
}

std::optional<WrittenType> parse_type(std::string_view text) {
  if (const auto packed = struct_type(text)) return packed;
  std::string lower = plain(text);
  const std::size_t elements = take_array_length(lower);
  std::optional<WrittenType> type = TypeName{std::move(lower)}.type();
  if (type && type->kind != TypeKind::kText) type->elements = elements;
  if (type) type->has_other_words = type->kind == TypeKind::kInteger && !has_only_type_words(text);
  return type;
}

bool is_only_a_type(std::string_view text) {
  return text.size() <= 24 && (struct_type(text) || (has_only_type_words(text) && parse_type(text)));
}

}  // namespace mbconform
