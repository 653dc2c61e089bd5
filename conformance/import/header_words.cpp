#include "conformance/import/header_words.h"

#include "conformance/import/cell_text.h"

namespace mbconform {
namespace {

constexpr std::size_t kLongestHeader = 160;
constexpr std::size_t kMostWordsOfAName = 4;

constexpr std::string_view kDevice = "device id|slave|unit id|station|node|从机|从站|站号";
constexpr std::string_view kOtherThings =
    "write address|parameter number|default|def|signed|initial|init|step|version|firmware|is scale|write function|byte "
    "order|word "
    "order|"
    "写功能码|字符长度|默认|加系数";
constexpr std::string_view kReadOnlyWords =
    "read only|ro|write protected|locked|nur lesen|lecture seule|sola lettura|solo lectura|только "
    "чтение|schreibgeschützt|只读";
constexpr std::string_view kWritable =
    "writable|writeable|write|editable|settable|changeable|modifiable|adjustable|schreibbar|可写";
constexpr std::string_view kRowNumber = "no|nr|num|number|index|item|row|line|序号|编号";
// These add nothing to what a header says.
constexpr std::string_view kFillers =
    "modbus mb data value no nr num number of in the code start starting first raw level friendly point from based "
    "zero one "
    "pdu wire protocol hex hexadecimal dec decimal dez holding input discrete daten wert 数据 值 起始 测点";

struct RoleWords {
  Column column;
  std::string_view phrases;
  bool is_vague = false;
};

// The narrower come first: "register type" is more likely a table than a type, and no address.
constexpr auto kRoleWords = std::to_array<RoleWords>({
    {Column::kLength, "bit length|bit count|bit size|number of bit"},
    {Column::kBit, "bit|bit offset|位偏移"},
    {Column::kLength, "bit", true},
    {Column::kTable,
     "table|function|func|fc|funktion|register type|reg type|register typ|object type|modbus "
     "type|area|功能码|寄存器类型|функци"},
    {Column::kAccess,
     "access|r w|w r|rw|read write|write read|permission|zugriff|accès|acceso|accesso|权限|读写|доступ"},
    {Column::kAccess, kReadOnlyWords},
    {Column::kAccess, kWritable},
    {Column::kMin, "min|minimum|low limit|lower limit|最小|下限|мин"},
    {Column::kMax, "max|maximum|high limit|upper limit|最大|上限|макс"},
    {Column::kEnd, "end|ending|last|ende|结束"},
    {Column::kLength,
     "length|len|count|size|word|quantity|qty|width|of register|of reg|byte|anzahl|länge|长度|个数|数量|字节"},
    {Column::kType, "type|typ|tipo|类型|тип"},
    {Column::kScale,
     "scale|scaling|factor|multiplier|gain|resolution|divisor|divider|faktor|skalierung|系数|倍率|精度|decimal "
     "place|nachkommastelle|小数|множител"},
    {Column::kName,
     "name|title|tag|label|variable|signal|designation|bezeichnung|nom|nombre|nome|名称|наименование|название"},
    {Column::kDescription, "description|desc|meaning|beschreibung|descrizione|descripción|描述|описание"},
    {Column::kUnit, "unit|einheit|unité|单位"},
    {Column::kAddress, "address|addr|adr|adresse|dirección|direccion|indirizzo|adres|地址|адрес"},
    {Column::kValues, "range|enum|enumeration|coding|option|limit|scope|wertebereich|范围|диапазон"},
    {Column::kAddress, "register|reg|reference|ref|coil|registre|registro|寄存器|регистр"},
    {Column::kAddress, "offset|id|hex|dec|decimal|start|modbus|holding|no|nr|number|index", true},
    {Column::kScale, "decimal", true},
    {Column::kEnd, "to|bis", true},
    {Column::kAccess, "mode|attribute|属性", true},
    {Column::kType, "format|формат", true},
    {Column::kLength, "register|reg", true},
    {Column::kMin, "low|lower", true},
    {Column::kMax, "high|upper", true},
    {Column::kValues, "value|valid|allowed|permitted|wert|значени", true},
    {Column::kName, "parameter|point|item|object|function|参数", true},
    {Column::kDescription, "info|information|comment|note|remark|说明|备注", true},
});

const Vocabulary& header_vocabulary() {
  static const Vocabulary kWords = [] {
    Vocabulary words;
    for (const std::string_view list : {kDevice, kOtherThings, kRowNumber, kFillers}) words.add(list);
    for (const RoleWords& role : kRoleWords) words.add(role.phrases);
    return words;
  }();
  return kWords;
}

// "Regis ter NOs", "REGISTERNO" and "register_no" all give " register no ".
std::string known_words_of(std::string_view text) {
  const std::string words = words_of(text);
  const auto known_in = [](std::string_view letters) {
    std::vector<std::string_view> known = header_vocabulary().split(letters);
    // Single letters would spell anything.
    if (known.size() > 1 &&
        std::any_of(known.begin(), known.end(), [](std::string_view word) { return word.size() == 1; }))
      known.clear();
    return known;
  };
  std::vector<std::string_view> found;
  std::size_t unknown = 0;
  for (const std::string_view word : parts_of(words)) {
    const std::vector<std::string_view> known = known_in(word);
    known.empty() ? found.push_back(word) : static_cast<void>(found.insert(found.end(), known.begin(), known.end()));
    unknown += known.empty() ? 1U : 0U;
  }
  const std::string joined = replace_all(words, {{" ", ""}});
  if (unknown > 0 && !known_in(joined).empty()) found = known_in(joined);
  std::string result = " ";
  for (const std::string_view word : found) (result += word) += ' ';
  return result;
}

Clarity clarity_of(Column column, const std::string& words) {
  constexpr std::size_t kLongestWord = 36;
  const std::vector<std::string_view> parts = parts_of(words);
  const auto belongs = [&](std::string_view word) {
    const auto is_among = [&](std::string_view list) {
      const std::vector<std::string_view> listed = parts_of(list, " |");
      return std::find(listed.begin(), listed.end(), word) != listed.end();
    };
    // "Register name" is a name.
    return is_among(kFillers) || is_among("register reg") ||
           std::any_of(kRoleWords.begin(), kRoleWords.end(),
                       [&](const RoleWords& role) { return role.column == column && is_among(role.phrases); });
  };
  if (parts.size() > 2 * kMostWordsOfAName) return Clarity::kMention;
  if (std::all_of(parts.begin(), parts.end(), belongs)) return Clarity::kWhole;
  // "Max response time" is not the value's limit, though "Max 5 kW" is.
  const auto is_another_noun = [&](std::string_view word) {
    return word.size() > 3 && word[0] >= 'a' && word[0] <= 'z' && !belongs(word) &&
           !mentions(' ' + std::string{word} + ' ', "range|allowed|permitted|valid|setting|scaled|real|user");
  };
  if ((column == Column::kMin || column == Column::kMax) && std::any_of(parts.begin(), parts.end(), is_another_noun))
    return Clarity::kMention;
  const bool is_short =
      parts.size() <= kMostWordsOfAName &&
      std::none_of(parts.begin(), parts.end(), [](std::string_view word) { return word.size() > kLongestWord; });
  return is_short ? Clarity::kPart : Clarity::kMention;
}

}  // namespace

HeaderWords::HeaderWords(std::string_view text) : words_{known_words_of(text.substr(0, kLongestHeader))} {
  is_another_thing_ = names_the_device();
  // What stands in brackets only explains the rest.
  const std::string_view main =
      text.substr(0, std::min({text.find_first_of("([", 1), text.find("（", 1), kLongestHeader}));
  const std::string main_words = main.size() == text.size() ? words_ : known_words_of(main);
  is_another_thing_ = is_another_thing_ || mbconform::mentions(main_words, kOtherThings);
  if (is_another_thing_) return;
  for (const RoleWords& role : kRoleWords) {
    if (!mentions(role.phrases)) continue;
    const bool is_in_main = mbconform::mentions(main_words, role.phrases);
    roles_.push_back(
        {role.column, role.is_vague, is_in_main ? clarity_of(role.column, main_words) : Clarity::kMention});
  }
  std::stable_partition(roles_.begin(), roles_.end(),
                        [](const HeaderRole& role) { return role.clarity != Clarity::kMention; });
}

bool HeaderWords::mentions(std::string_view choices) const { return mbconform::mentions(words_, choices); }

bool HeaderWords::suggests(Column column, int least_rank) const {
  return std::any_of(roles_.begin(), roles_.end(),
                     [&](const HeaderRole& role) { return role.column == column && role.rank() >= least_rank; });
}

bool HeaderWords::names_the_device() const { return mentions(kDevice) && !mentions("register|reg|寄存器"); }
bool HeaderWords::asks_whether_read_only() const { return mentions(kReadOnlyWords); }
bool HeaderWords::asks_whether_writable() const {
  return !asks_whether_read_only() && mentions(kWritable) && !mentions("read|r w");
}
bool HeaderWords::counts_decimals() const { return mentions("decimal|nachkommastelle|小数"); }
bool HeaderWords::may_count_rows() const { return parts_of(words_).size() == 1 && mentions(kRowNumber); }

}  // namespace mbconform
