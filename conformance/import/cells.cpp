#include "conformance/import/cells.h"

#include <charconv>
#include <cmath>

#include "conformance/load/numbers.h"

namespace mbconform {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kHexDigits = "0123456789abcdef";

// In lower case, with typographic signs as plain ones.
std::string plain(std::string_view text) {
  std::string lower{text};
  std::transform(lower.begin(), lower.end(), lower.begin(),
                 [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  for (const auto& [fancy, simple] : {std::pair<std::string_view, std::string_view>{"–", "-"},
                                      {"—", "-"},
                                      {"−", "-"},
                                      {"…", ".."},
                                      {"～", "~"},
                                      {"×", "x"},
                                      {"’", "'"}}) {
    for (std::size_t at = 0; (at = lower.find(fancy, at)) != std::string::npos;)
      lower.replace(at, fancy.size(), simple);
  }
  return lower;
}

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_{trimmed(text)} {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  bool take(std::initializer_list<std::string_view> choices) {
    const auto* found = std::find_if(choices.begin(), choices.end(),
                                     [&](std::string_view choice) { return rest_.starts_with(choice); });
    if (found != choices.end()) rest_ = trimmed(rest_.substr(found->size()));
    return found != choices.end();
  }
  std::string_view take_all_of(std::string_view characters) {
    const std::string_view taken = rest_.substr(0, rest_.find_first_not_of(characters));
    rest_ = trimmed(rest_.substr(taken.size()));
    return taken;
  }

 private:
  std::string_view rest_;
};

std::optional<long> whole_number(std::string_view digits, int base = 10) {
  long value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, base);
  return error == std::errc{} && end == digits.end() && digits.size() <= 8 ? std::optional{value} : std::nullopt;
}

// A spreadsheet that took the number for a quantity: 40,001 or 40001.0.
std::string without_number_format(std::string text) {
  if (text.starts_with("=\"") && text.ends_with('"')) text = text.substr(2, text.size() - 3);
  if (text.starts_with('\'')) text.erase(0, 1);

  const bool has_thousands = text.size() >= 5 && text.size() <= 7 &&
                             std::string_view{".,' "}.find(text[text.size() - 4]) != std::string_view::npos;
  if (has_thousands && text.find_first_not_of(kDigits) == text.size() - 4 &&
      text.find_last_not_of(kDigits) == text.size() - 4)
    text.erase(text.size() - 4, 1);
  return text;
}

// `hex` becomes true if the number shows that it is.
std::optional<long> take_address_number(Scanner& in, bool& hex, std::size_t& digit_count) {
  hex = in.take({"0x", "$", "&h", "16#", "#"}) || hex;
  Scanner ahead = in;
  const std::string_view as_hex = ahead.take_all_of(kHexDigits);
  const bool has_suffix = ahead.rest().starts_with('h') &&
                          (ahead.rest().size() == 1 || std::isalpha(static_cast<unsigned char>(ahead.rest()[1])) == 0);
  hex = hex || has_suffix;
  const std::string_view digits = hex ? as_hex : in.take_all_of(kDigits);
  if (hex) in = ahead;
  if (has_suffix) in.take({"h"});
  digit_count = digits.size();
  return whole_number(digits, hex ? 16 : 10);
}

void take_table_prefix(Scanner& in, WrittenAddress& address) {
  for (const auto& [prefix, table] : {std::pair{"4x", Table::kHolding},
                                      {"3x", Table::kInput},
                                      {"1x", Table::kDiscrete},
                                      {"hr", Table::kHolding},
                                      {"ir", Table::kInput},
                                      {"di", Table::kDiscrete},
                                      {"4:", Table::kHolding},
                                      {"3:", Table::kInput}}) {
    // "4:2" is a bit of address 4.
    if (address.table || (prefix[1] == ':' && in.rest().size() < 6) || !in.take({prefix})) continue;
    address.table = table;
    address.is_a_reference = std::isdigit(prefix[0]) != 0;
  }
}

// Of one element. `lower` is in lower case.
std::optional<WrittenType> element_type(std::string lower) {
  std::erase_if(lower, [](char c) { return std::string_view{" _-"}.find(c) != std::string_view::npos; });
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::any_of(parts.begin(), parts.end(),
                       [&](std::string_view part) { return lower.find(part) != std::string::npos; });
  };
  const std::size_t digits_at = std::min(lower.find_first_of(kDigits), lower.size());
  const long number = whole_number(Scanner{std::string_view{lower}.substr(digits_at)}.take_all_of(kDigits)).value_or(0);
  if (has({"str", "ascii", "text", "utf"}) || (has({"char"}) && number > 1)) {
    return WrittenType{has({"utf"}) ? 0 : static_cast<std::size_t>(number + 1) / 2, false, true, false};
  }
  const bool is_a_float = has({"float", "real", "double", "ieee", "single", "gleitkomma", "fließkomma"}) ||
                          lower == "f32" || lower == "f64" || lower == "fp32";
  const bool is_short_form = digits_at == 1 && std::string_view{"uisf"}.find(lower[0]) != std::string_view::npos;
  if (!is_a_float && !is_short_form &&
      !has({"int", "word", "short", "long", "bit", "bool", "byte", "signed", "enum", "bcd", "char", "flag", "acc",
            "wort"}))
    return std::nullopt;
  long bits = is_a_float || has({"dword", "dint", "long", "doppelwort"}) || lower == "int2" ? 32 : 16;
  if (has({"double", "lreal", "qword", "lword", "lint", "longlong"}) && !has({"doubleword", "doubleint"})) bits = 64;
  if (number == 16 || number == 32 || number == 48 || number == 64 || number == 128) bits = number;
  const bool is_unsigned =
      lower.starts_with('u') ||
      has({"unsigned", "uint", "word", "bit", "bool", "byte", "enum", "bcd", "flag", "acc", "wort"}) ||
      lower.ends_with('u');
  return WrittenType{static_cast<std::size_t>(bits / 16),
                     (!is_unsigned || (has({"signed", "mitvorzeichen"}) && !has({"unsigned"}))) && !is_a_float, false,
                     bits == 16 && !is_a_float && !has({"bcd", "flag"})};
}

// Leaves the element's type of "uint16[4]", "2 x uint16" or "array[0..9] of int". A text's length is left in it.
std::size_t take_array_length(std::string& lower) {
  const std::string whole = lower;
  if (element_type(whole).value_or(WrittenType{}).is_text) return 1;
  const std::size_t open = whole.find('[');
  Scanner in{std::string_view{whole}.substr(open == std::string::npos ? 0 : open + 1)};
  long count = whole_number(in.take_all_of(kDigits)).value_or(0);
  if (in.take({".."})) count = whole_number(in.take_all_of(kDigits)).value_or(0) - count + 1;
  if (count < 1 || count > 0xFFFF || !(open == std::string::npos ? in.take({"x", "*"}) : in.take({"]"}))) return 1;
  lower = in.take({"of"}) || open == std::string::npos ? std::string{in.rest()} : whole.substr(0, open);
  return static_cast<std::size_t>(count);
}

}  // namespace

std::string words_of(std::string_view text) {
  std::string words = " ";
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto character = static_cast<unsigned char>(text[at]);
    const bool begins_a_hump =
        at > 1 && std::isupper(character) != 0 && std::islower(static_cast<unsigned char>(text[at - 1])) != 0;
    const bool is_a_letter = character >= 0x80 || std::isalnum(character) != 0;
    if ((!is_a_letter || begins_a_hump) && words.back() != ' ') words += ' ';
    if (is_a_letter) words += static_cast<char>(std::tolower(character));
  }
  return words.back() == ' ' ? words : words + ' ';
}

bool mentions(const std::string& words, std::string_view choices) {
  for (std::size_t end = 0; !choices.empty(); choices.remove_prefix(std::min(end + 1, choices.size()))) {
    end = std::min(choices.find('|'), choices.size());
    const std::string phrase{choices.substr(0, end)};
    if (words.find((phrase[0] & 0x80) != 0 ? phrase : ' ' + phrase + ' ') != std::string::npos) return true;
  }
  return false;
}

std::optional<WrittenAddress> parse_address(std::string_view text, bool column_is_hex) {
  const std::string lower = without_number_format(plain(text));
  Scanner in{lower};
  WrittenAddress address{.is_hex = column_is_hex};
  take_table_prefix(in, address);
  // A PLC's memory words are its holding registers.
  if (in.take({"%mw", "%md", "%mf"})) address.table = Table::kHolding;
  if (in.take({"%m"})) address.table = Table::kCoils;
  const auto first = take_address_number(in, address.is_hex, address.digits);
  if (!first) return std::nullopt;
  address.first = address.last = *first;
  if (Scanner same = in; address.is_hex && same.take({"/"}) && whole_number(same.rest()) == first) return address;
  if (in.take({"...", "..", "~", "-", "to", "bis", "/", ",", "&", "+"})) {
    WrittenAddress end{.is_hex = address.is_hex};
    take_table_prefix(in, end);
    address.last = take_address_number(in, end.is_hex, end.digits).value_or(-1);
    // 40001-10 ends at 40010.
    const auto power = static_cast<long>(std::pow(address.is_hex ? 16 : 10, end.digits));
    if (address.last >= 0 && end.digits < address.digits && address.last < address.first)
      address.last += address.first / power * power;
    const bool is_a_pair = lower.find_first_of("/,&+") != std::string::npos;
    if (address.last < address.first || (is_a_pair && address.last != address.first + 1)) return std::nullopt;
  } else if (in.take({".bit", ".b", ".", ":", "bits", "bit", "b"})) {
    address.bit = whole_number(in.take_all_of(kDigits)).value_or(99);
    if (in.take({"..", "-", "~"})) in.take_all_of(kDigits);
    if (address.bit > 31) return std::nullopt;
  }
  // The same again in another form, or a remark.
  return in.rest().empty() || in.take({"(", "[", "*"}) ? std::optional{address} : std::nullopt;
}

std::optional<Table> table_of_reference(long prefix) {
  constexpr std::array<std::optional<Table>, 5> kTables{Table::kCoils, Table::kDiscrete, std::nullopt, Table::kInput,
                                                        Table::kHolding};
  return prefix >= 0 && prefix < std::ssize(kTables) ? kTables[static_cast<std::size_t>(prefix)] : std::nullopt;
}

std::optional<Table> table_named_in(std::string_view text) {
  const std::string words = words_of(text);
  const bool is_discrete = mentions(words, "discrete|discretes|discreteinput|input status|input bits|diskrete|离散");
  const bool is_coil = mentions(words, "coil|coils|discrete output|discrete outputs|线圈");
  const std::array named{
      is_coil, is_discrete && !is_coil, mentions(words, "holding|holdings|holdingregister|halteregister|保持"),
      mentions(words, "input register|input registers|inputregister|input reg|input regs|eingangsregister|输入寄存器")};
  if (std::count(named.begin(), named.end(), true) != 1) return std::nullopt;
  return static_cast<Table>(std::find(named.begin(), named.end(), true) - named.begin());
}

std::optional<Table> table_of_heading(std::string_view text) {
  // "Coil drive settings" are not coils.
  const std::string words = words_of(text);
  const bool is_a_mere_word = mentions(words, "coil|holding|discrete") &&
                              std::count(words.begin(), words.end(), ' ') > 2 &&
                              !mentions(words,
                                        "coils|coil status|coil table|coil map|coil addresses|coil registers|holding "
                                        "register|holding registers|holding regs|discrete input|discrete "
                                        "inputs|discrete output|discrete outputs|fc|function|0x|1x|4x");
  return is_a_mere_word ? std::nullopt : table_named_in(text);
}

std::optional<Table> parse_table(std::string_view text) {
  if (const auto named = table_named_in(text)) return named;
  const std::string words = words_of(text);
  constexpr std::array kShort{"0x|0xxxx|co|do|spule|spulen|digital output|digitaler ausgang",
                              "1x|1xxxx|di|digital input|digitaler eingang", "4x|4xxxx|hr|h|hreg",
                              "3x|3xxxx|ir|input|inputs|i|ireg"};
  for (const Table table : kWireTables) {
    if (mentions(words, kShort[index_of(table)])) return table;
  }
  const std::string lower = plain(text);
  Scanner in{lower};
  in.take({"function", "fc", "f"});
  in.take({"=", ":"});
  bool hex = false;
  std::size_t digits = 0;
  const long code = take_address_number(in, hex, digits).value_or(0);
  return code <= 0xFF && (in.rest().empty() || std::isalpha(static_cast<unsigned char>(in.rest()[0])) == 0 ||
                          in.take({"read", "write"}))
             ? facts_of(static_cast<Function>(code)).table
             : std::nullopt;
}

std::optional<WrittenAccess> parse_access(std::string_view text, bool is_yes_or_no) {
  using enum WrittenAccess;
  const std::string words = words_of(text);
  if (is_yes_or_no && mentions(words, "yes|y|true|x|1|ja|✓")) return kBoth;
  if (is_yes_or_no && mentions(words, "no|n|false|0|nein")) return kRead;
  if (mentions(words,
               "not writable|not writeable|non writable|no write|write protected|nicht schreibbar|schreibgeschützt"))
    return kRead;
  if (mentions(words, "r wc|les und schreibbar|rw|wr|readwrite|writable|writeable|rwp|rwe|both|读写|读 写|可读写"))
    return kBoth;
  const bool reads =
      mentions(words, "r|ro|rd|read|readonly|readable|lesen|lesbar|l|lecture|lectura|lettura|get|只读|读");
  const bool writes = mentions(
      words, "w|wo|write|writeonly|schreiben|schreibbar|s|e|écriture|ecriture|escritura|scrittura|set|只写|写");
  if (!reads && !writes) return std::nullopt;
  return reads && writes ? kBoth : (reads ? kRead : kWrite);
}

std::optional<WrittenType> parse_type(std::string_view text) {
  std::string lower = plain(text);
  const std::size_t elements = take_array_length(lower);
  std::optional<WrittenType> type = element_type(std::move(lower));
  if (type) type->elements = elements;
  return type;
}

std::optional<double> parse_number(std::string_view text) {
  std::string lower = plain(trimmed(text));
  if (lower.starts_with("0x")) return parse_integer(lower);
  if (lower.starts_with('+')) lower.erase(0, 1);
  const std::size_t mark = lower.find_first_of(".,");
  const bool may_be_thousands =
      mark != std::string::npos && lower.size() - mark == 4 && !lower.starts_with('0') && !lower.starts_with("-0");
  if (mark != std::string::npos) lower[mark] = '.';
  double value = 0;
  const auto [end, error] = std::from_chars(lower.data(), lower.data() + lower.size(), value);
  const bool is_whole_text = error == std::errc{} && end == lower.data() + lower.size();
  return is_whole_text && !may_be_thousands && std::abs(value) < 1e15 ? std::optional{value} : std::nullopt;
}

std::optional<std::pair<double, double>> parse_limits(std::string_view text) {
  std::string lower = plain(text);
  std::erase_if(lower, [](char c) { return c == '[' || c == ']'; });
  constexpr std::string_view kEitherSide = "±";
  if (const auto size = lower.starts_with(kEitherSide) ? parse_number(lower.substr(kEitherSide.size())) : std::nullopt)
    return std::pair{-*size, *size};
  for (const std::string_view between : {"~", "...", "..", " to ", " bis ", ", ", "-"}) {
    const std::size_t at = lower.find(between, 1);
    // "0, 5" is a list, and "[0, 5]" an interval.
    const auto low = at != std::string::npos && (between != ", " || text.starts_with('['))
                         ? parse_number(lower.substr(0, at))
                         : std::nullopt;
    const auto high = low ? parse_number(lower.substr(at + between.size())) : std::nullopt;
    if (low && high) return std::pair{*low, *high};
  }
  return std::nullopt;
}

std::optional<double> parse_scale(std::string_view text) {
  const std::string lower = plain(text);
  Scanner in{lower};
  const bool divides = in.take({"1/", "/", "÷", "1:"});
  if (!divides) in.take({"*", "x"});
  const double value = parse_number(in.rest()).value_or(0);
  return value > 1e-12 ? std::optional{divides ? 1 / value : value} : std::nullopt;
}

std::vector<int> enumerated_values(std::string_view text) {
  std::vector<int> values;
  if (mentions(words_of(text), "bit|bits|bit0|bit1")) return values;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (at > 0 && std::string_view{" ,;|/{\"("}.find(text[at - 1]) == std::string_view::npos) continue;
    Scanner in{text.substr(at, 40)};
    const long value = whole_number(in.take_all_of(kDigits)).value_or(0x10000);
    in.take({"\""});
    const bool names_it = in.take({"="}) || (in.take({":", "- "}) && !in.rest().empty() &&
                                             kDigits.find(in.rest()[0]) == std::string_view::npos);
    if (value <= 0xFFFF && names_it && (values.empty() || values.back() != value))
      values.push_back(static_cast<int>(value));
  }
  return values.size() > 1 ? values : std::vector<int>{};
}

}  // namespace mbconform
