// The bytes of other code pages are what Python's codecs give.

#include <unistd.h>

#include <fstream>

#include "conformance/load/stored_results.h"
#include "conformance/load/yaml_size.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

// The title of a file with these bytes, or the refusal.
std::string title_in(const std::string& bytes) {
  const std::filesystem::path path = testing::TempDir() + "mbconform-title-" + std::to_string(getpid()) + ".yaml";
  std::ofstream{path, std::ios::binary} << bytes;
  std::string result;
  try {
    result = read_document(path)["title"].text();
  } catch (const InputError& error) {
    result = error.what();
  }
  std::filesystem::remove(path);
  return result;
}

std::string titled(const std::string& title) { return title_in("schema: 1\ntitle: \"" + title + "\"\n"); }

std::string refusal_of(const std::string& lines) {
  try {
    profile_from("schema: 1\nextends: generic\n" + lines);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(Yaml, ByteOrderMarksAndWindowsLineEndsChangeNothing) {
  const std::string text = "schema: 1\r\ntitle: Oven\r\n";
  std::string utf16 = "\xFF\xFE";
  for (const char character : text) utf16 += std::string{character, '\0'};
  for (const std::string& variant : {text, "\xEF\xBB\xBF" + text, utf16}) EXPECT_EQ(title_in(variant), "Oven");
  EXPECT_THAT(title_in(utf16 + 'x'), HasSubstr("the file is UTF-16LE, but"));
}

TEST(Yaml, InAnotherCodePageIsReadRightly) {
  EXPECT_EQ(titled("K\xFChler, Gr\xF6\xDF"
                   "e 2, 5 m\xB3/h, 20 \xB0"
                   "C"),
            "Kühler, Größe 2, 5 m³/h, 20 °C");
  EXPECT_EQ(titled("\xCE\xC2\xB6\xC8\xBF\xD8\xD6\xC6\xC6\xF7\xB5\xC4\xCD\xA8\xD0\xC5\xD0\xAD\xD2\xE9\xBA\xCD\xB5\xD8"
                   "\xD6\xB7\xB1\xED"),
            "温度控制器的通信协议和地址表");
  EXPECT_EQ(titled("\x82\xB1\x82\xCC\x8B\x40\x94\x5C\x82\xCD\x95\x5C\x82\xCC\x82\xC6\x82\xA8\x82\xE8\x8E\x9F\x82\xCC"
                   "\x83\x5C\x83\x74\x83\x67\x82\xC5\x92\xBC\x82\xB5\x82\xDC\x82\xB7"),
            "この機能は表のとおり次のソフトで直します");
  EXPECT_EQ(titled("\xD0\xE5\xE3\xF3\xEB\xFF\xF2\xEE\xF0\x20\xF2\xE5\xEC\xEF\xE5\xF0\xE0\xF2\xF3\xF0\xFB\x20\xE4\xEB"
                   "\xFF\x20\xEA\xEE\xF2\xE5\xEB\xFC\xED\xEE\xE9"),
            "Регулятор температуры для котельной");
}

TEST(Yaml, WhoseCodePageIsNotClearIsRefusedAsNotUtf8) {
  EXPECT_THAT(titled("\x1B$B29EY\x1B(B"), HasSubstr(".yaml:2: this line is ISO-2022"));
  // Chinese, Russian, Czech, and UTF-8 with one byte of Latin-1.
  for (const char* title : {"\xCE\xC2\xB6\xC8", "\xCF\xE5\xF7\xFC",
                            "M\xEC\xF8"
                            "en\xED",
                            "Kühler 20 \xB0"
                            "C"})
    EXPECT_THAT(titled(title), HasSubstr(".yaml:2: this line is not UTF-8"));
  EXPECT_THAT(title_in("\xEF\xBB\xBFschema: 1\n\ntitle: K\xFChler"), HasSubstr(".yaml:3: the file is UTF-8, but"));
  EXPECT_EQ(title_in("schema: 1\n# \xCF\xE5\xF7\xFC\ntitle: \"Kühler\"  # \xCE\xC2"), "Kühler");
}

TEST(Yaml, NamesATabInTheIndentation) {
  for (const char* lines : {"line:\n  baud: 9600\n\tparity: even\n", "title: x\nline:\n\tbaud: 9600\n\tparity: even\n",
                            "line:\n  baud: 9600\n  \tparity: even\n"})
    EXPECT_THAT(refusal_of(lines), AllOf(HasSubstr("test.yaml:5: "), HasSubstr("a tab"))) << lines;
  EXPECT_EQ(refusal_of("title:\tOven\t# Tabs do no harm here.\nline: {baud: 9600,\n\tparity: even}\n"), "");
  EXPECT_THAT(refusal_of("line: {baud: 9600,\n\tparity: even}\ntitel: x"),
              AllOf(HasSubstr("titel"), Not(HasSubstr("tab "))));
}

TEST(Yaml, NamesAnInvisibleCharacterWithItsLine) {
  EXPECT_THAT(refusal_of("line:\n\u00A0\u00A0baud: 9600"),
              HasSubstr("line 4 has a no-break space (U+00A0) in column 1"));
  EXPECT_THAT(refusal_of("line:\n  baud:\u00A09600\n  parity: even"),
              HasSubstr("test.yaml:4: not valid YAML: column 8 has a no-break space"));
  EXPECT_THAT(refusal_of("line: {baud: 9600\u200B}"), HasSubstr("line 3 has a zero-width space (U+200B) in column 18"));
  EXPECT_THAT(refusal_of("\uFEFFtitle: x"), HasSubstr("line 3 has a byte-order mark"));
  EXPECT_THAT(refusal_of("holding:\n  a:\n  \u3000at: 1"), HasSubstr("line 5 has an ideographic space"));
  EXPECT_THAT(refusal_of("title: x\n\4holding: {}"), HasSubstr("line 4 has a control character (U+0004)"));
  EXPECT_EQ(refusal_of("title: Four à 200\u00A0°C"), "");
}

TEST(Yaml, RefusesAWaiverThatCouldNeverMatch) {
  const Node document = parse_document("schema: 1\nwhole: true\nprofiles: {generic: {passed: [a.b\u200B]}}", "b.yaml");
  EXPECT_THAT([&] { read_baseline(document); }, testing::ThrowsMessage<InputError>(HasSubstr("zero-width space")));
}

TEST(Yaml, HasItsValuesCountedBeforeItIsParsed) {
  // Each has six values.
  for (const char* text :
       {"a: [[1,1], ]\n\nb", "- {a: 1, 'b, c': \"d\\\", e\"}\n\n- f, g  # h, i", "[[[\n[[\n[", "[a,,,\n,\n,"}) {
    const std::string padded = std::string{text} + "    ";
    EXPECT_EQ(line_with_too_many_values(padded, 5), 3) << text;
    EXPECT_EQ(line_with_too_many_values(padded, 6), std::nullopt) << text;
  }
}

}  // namespace
}  // namespace mbconform
