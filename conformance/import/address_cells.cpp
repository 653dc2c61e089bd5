// The cells that say where a value is.

#include <cmath>

#include "conformance/import/cell_text.h"
#include "conformance/import/cells.h"

namespace mbconform {
namespace {

constexpr std::string_view kHexDigits = "0123456789abcdef";

// A spreadsheet that took the number for a quantity: 40,001 or 40001.0.
std::string without_number_format(std::string text) {
  if (text.starts_with("=\"") && text.ends_with('"')) text = text.substr(2, text.size() - 3);
  if (text.starts_with('\'')) text.erase(0, 1);
  if (text.size() > 3 && (text.ends_with(".00") || text.ends_with(",00"))) text.resize(text.size() - 3);
  if (text.size() > 2 && text.ends_with(",0")) text.resize(text.size() - 2);

  const bool has_thousands = text.size() >= 5 && text.size() <= 7 &&
                             std::string_view{".,' "}.find(text[text.size() - 4]) != std::string_view::npos;
  if (has_thousands && text.find_first_not_of(kDigits) == text.size() - 4 &&
      text.find_last_not_of(kDigits) == text.size() - 4)
    text.erase(text.size() - 4, 1);
  return text;
}

// `hex` becomes true if the number shows that it is.
std::optional<std::int64_t> take_address_number(Scanner& in, bool& hex, std::size_t& digit_count) {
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

}  // namespace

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
  if (in.take({"...", "..", "~", "-", "to", "bis", "至", "到", "/", ",", "&", "+"})) {
    WrittenAddress end{.is_hex = address.is_hex};
    take_table_prefix(in, end);
    address.last = take_address_number(in, end.is_hex, end.digits).value_or(-1);
    // 40001-10 ends at 40010.
    const auto power = static_cast<std::int64_t>(std::pow(address.is_hex ? 16 : 10, end.digits));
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

std::optional<int> parse_bit(std::string_view text) {
  const std::string lower = plain(text);
  Scanner in{lower};
  in.take({"bits", "bit", "b", "d"});
  const std::int64_t bit = whole_number(in.take_all_of(kDigits)).value_or(99);
  if (in.take({"...", "..", "-", "~", ":"})) in.take_all_of(kDigits);
  return bit < 64 && in.rest().empty() ? std::optional{static_cast<int>(bit)} : std::nullopt;
}

std::optional<Table> table_of_reference(std::int64_t prefix) {
  constexpr std::array<std::optional<Table>, 5> kTables{Table::kCoils, Table::kDiscrete, std::nullopt, Table::kInput,
                                                        Table::kHolding};
  return prefix >= 0 && prefix < std::ssize(kTables) ? kTables[static_cast<std::size_t>(prefix)] : std::nullopt;
}

std::optional<Table> table_named_in(std::string_view text) {
  const std::string words = words_of(text);
  const bool is_discrete =
      mentions(words, "discrete|discretes|discreteinput|discreteinputs|input status|input bits|diskrete|离散|дискретн");
  const bool is_coil = mentions(words, "coil|coils|discrete output|discrete outputs|线圈");
  const std::array named{is_coil, is_discrete && !is_coil,
                         mentions(words,
                                  "holding|holdings|holdingregister|holdingregisters|hold register|hold registers|hold "
                                  "reg|halteregister|保持|хранения"),
                         mentions(words,
                                  "input register|input registers|inputregister|inputregisters|input reg|input "
                                  "regs|eingangsregister|输入寄存器")};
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

bool is_only_a_table(std::string_view text) {
  static const Vocabulary kWords{
      "coil discrete holding hold input output register reg status bit read write single multiple preset force "
      "analog digital digitaler function code fc modbus only and or table spule ausgang eingang halte diskrete "
      "co do di hr ir hreg ireg 线圈 离散 保持 输入 输出 寄存器 状态 读 写 量 регистр ы хранения"};
  const std::string words = words_of(text);
  const std::vector<std::string_view> parts = parts_of(words);
  return std::all_of(parts.begin(), parts.end(), [](std::string_view word) {
    return word.size() == 1 || word.find_first_of(kDigits) != std::string_view::npos || !kWords.split(word).empty();
  });
}

std::optional<Table> parse_table(std::string_view text) {
  if (const auto named = table_named_in(text)) return named;
  const std::string words = words_of(text);
  constexpr std::array kShort{"0x|0xxxx|co|do|spule|spulen|digital output|digitaler ausgang",
                              "1x|1xxxx|di|digital input|digitaler eingang", "4x|4xxxx|hr|h|hreg|hold|analog output",
                              "3x|3xxxx|ir|input|inputs|i|ireg"};
  for (const Table table : kWireTables) {
    if (mentions(words, kShort[index_of(table)]) && is_only_a_table(text)) return table;
  }
  const std::string lower = plain(text);
  Scanner in{lower};
  in.take({"function", "fc", "f"});
  in.take({"=", ":"});
  bool hex = false;
  std::size_t digits = 0;
  const std::int64_t code = take_address_number(in, hex, digits).value_or(0);
  return code <= 0xFF && (in.rest().empty() || std::isalpha(static_cast<unsigned char>(in.rest()[0])) == 0 ||
                          in.take({"read", "write"}))
             ? facts_of(static_cast<Function>(code)).table
             : std::nullopt;
}

}  // namespace mbconform
