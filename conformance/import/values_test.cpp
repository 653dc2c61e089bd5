#include "conformance/import/import_test_support.h"
#include "conformance/import/number_format.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

// "0 9", or nothing.
std::string bounds_in(const std::string& csv, const ImportOptions& options = kWireHolding) {
  const Profile profile = imported(csv, options);
  const Entry& entry = holding_at(profile, 0);
  return entry.max ? std::to_string(entry.fixed_bounds().low) + ' ' + std::to_string(entry.fixed_bounds().high) : "";
}

TEST(ImportNumbers, AreReadAsPeopleTypeThem) {
  using enum DecimalMark;
  for (const auto& [text, value] : std::vector<std::pair<const char*, double>>{{"12 000", 12000},
                                                                               {"12'000", 12000},
                                                                               {"1,000,000", 1e6},
                                                                               {"1.234,5", 1234.5},
                                                                               {"1,234.5", 1234.5},
                                                                               {"0,125", 0.125},
                                                                               {"−40", -40},
                                                                               {"- 40", -40},
                                                                               {"+5", 5},
                                                                               {"１２", 12},
                                                                               {"1e3", 1000},
                                                                               {"0xFF", 255},
                                                                               {"00FFH", 255},
                                                                               {".5", 0.5}})
    EXPECT_EQ(parse_number(text, kUnknown), value) << text;
  for (const char* text : {"12,000", "1.000", "1,2,3", "64H", "10k", "1 2", "OFF"})
    EXPECT_EQ(parse_quantity(text, kUnknown).has_value(), false) << text;
  EXPECT_EQ(parse_number("12,000", kPoint), 12000);
  EXPECT_EQ(parse_number("12,000", kComma), 12);
  EXPECT_EQ(parse_number("12.000", kComma), 12000);
  EXPECT_EQ(parse_scale("10^-2", kUnknown), 0.01);
}

TEST(ImportNumbers, TakeTheirMarksFromTheRestOfTheFile) {
  EXPECT_EQ(bounds_in("Address,Access,Min,Max\n0,RW,1,\"24,000\""), "1 24000");
  EXPECT_EQ(bounds_in("Address;Access;Min;Max;Scale\n0;RW;1;24.000;1\n1;R;;;0,1"), "1 24000");
  EXPECT_EQ(bounds_in("Address,Access,Min,Max\n0.0,RW,1.0,3.0"), "1 3");
  const std::string unclear = "Address;Access;Min;Max\n0;RW;1;24.000";
  EXPECT_EQ(bounds_in(unclear), "");
  EXPECT_THAT(account_of(unclear), HasSubstr("no clear number: line 2 (min '1', max '24.000')"));
}

TEST(ImportLimits, MayHaveUnitsAndRemarks) {
  const auto bounds_of = [](const std::string& range) { return bounds_in("Address;Access;Range\n0;RW;" + range); };
  for (const char* range :
       {"5~60 °C", "5°C...60°C", "5 - 60%", "range (5-60)", "5 to 60 (default 20)", "05h-3Ch", "5~60 (0,5~6,0 bar)"})
    EXPECT_EQ(bounds_of(range), "5 60") << range;
  for (const char* range : {"5 s - 60 min", "5-60, 255", "5-60 (x0.1)", "0 - 2 stop bits"})
    EXPECT_EQ(bounds_of(range), "") << range;
  EXPECT_EQ(bounds_in("Address;Access;Range;Scale\n0;RW;5~60 °C;0.1"), "50 600");
  // The next row adds a value.
  EXPECT_EQ(bounds_in("Address;Access;Range\n0;RW;5-60\n;;0 = off"), "");
}

TEST(ImportLimits, AreInTheBaseAndTheUnitThatTheFileSays) {
  EXPECT_EQ(bounds_in("Address,Access,Min (hex),Max (hex)\n0,RW,10,64"), "16 100");
  EXPECT_EQ(bounds_in("Address,Access,Min,Max\n0,RW,0010,0100\n1,RW,0000,00FF"), "16 256");
  EXPECT_EQ(bounds_in("Address,Access,Min,Max\n0,RW,3-9,"), "3 9");
  EXPECT_EQ(bounds_in("Address,Access,Unit,Range\n0,RW,ms,1-10 s"), "");
  EXPECT_EQ(bounds_in("Address,Access,Range\n0,RW,1-16 characters"), "");
  EXPECT_EQ(bounds_in("Address,Access,Min,Max,Scale,Offset\n0,RW,0,50.5,0.5,-40"), "");
}

TEST(ImportTypes, HaveTheirSignAndCountInManyWordings) {
  for (const char* name : {"16 bit not signed", "INT16 non signé", "Int senza segno"})
    EXPECT_EQ(parse_type(name).value_or(WrittenType{}).is_signed, false) << name;
  for (const char* name : {"16 bit two's complement", "16 bits signé"})
    EXPECT_EQ(parse_type(name).value_or(WrittenType{}).is_signed, true) << name;
  EXPECT_THAT(account_of("Address,Type\n0,INT16 bez znaku"), HasSubstr("words that import does not know"));
  EXPECT_EQ(map_in("Address,Type\n0,int16 x 3\n10,uint16*4\n20,float x2", kWireHolding), "holding 0-2,10-13,20-23");
}

TEST(ImportLimits, MustFitTheType) {
  const std::string header = "Address,Access,Type,Min,Max\n";
  EXPECT_TRUE(holding_at(imported(header + "0,RW,int16,50000,50100", kWireHolding), 0).is_signed);
  EXPECT_FALSE(holding_at(imported(header + "0,RW,uint16,-5,5", kWireHolding), 0).is_signed);
  for (const char* row : {"0,RW,int16,50000,50100", "0,RW,uint16,-5,5", "0,RW,uint16,0,65536"}) {
    EXPECT_EQ(bounds_in(header + row), "");
    EXPECT_THAT(account_of(header + row), HasSubstr("the limits do not fit the type: line 2"));
  }
  EXPECT_EQ(bounds_in(header + "0,RW,word,-5,5"), "-5 5");
  EXPECT_EQ(bounds_in(header + "0,RW,uint16,,9"), "0 9");
}

TEST(ImportLimits, WaitForAScaleThatMayBeInAnUnusedColumn) {
  const std::string map = "Address,Access,Min,Max,Teiler\n0,RW,5,30,10\n1,RW,,,100";
  EXPECT_EQ(bounds_in(map), "");
  EXPECT_EQ(bounds_in(map, with_columns({{Column::kScale, "none"}})), "5 30");
  EXPECT_EQ(bounds_in("Address,Access,Min,Max,Decimals\n0,RW,0.5,30,1"), "5 300");
}

TEST(ImportWidths, FollowTheNextAddressWhereTheUnitIsNotStated) {
  EXPECT_EQ(map_in("Address,Type\n0,string[4]\n4,u16\n10,string[8]", kWireHolding), "holding 0-4,10-17");
  EXPECT_EQ(map_in("Address,Type\n0,string[4]\n2,u16\n10,string[8]", kWireHolding), "holding 0-2,10-13");
  EXPECT_THAT(account_of("Address,Type\n0,string[4]"), HasSubstr("may count registers: line 2"));
  EXPECT_EQ(map_in("Address,Size\n0,4\n2,2\n3,8", kWireHolding), "holding 0-6");
  EXPECT_EQ(map_in("Address,Size\n0,32\n2,16\n3,64", kWireHolding), "holding 0-6");
  EXPECT_EQ(map_in("Address,Type,Count\n0,float,2\n4,u32,1\n6,u32,3", kWireHolding), "holding 0-11");
  EXPECT_EQ(map_in("Start,End,Name\n0,3,a\n10,10,b", kWireHolding), "holding 0-3,10");
  EXPECT_EQ(map_in("0,3,a\n4,4,b\n5,6,c\n7,7,d", kWireHolding), "holding 0-7");
  EXPECT_EQ(map_in("Address,Type\n0,unsigned int\n5,signed int", kWireHolding), "holding 0,5");
}

TEST(ImportWidths, ThatDoNotFitAreNamed) {
  EXPECT_THAT(account_of("Address,Name,Type\n0,Volt,float\n1,Amp,float"),
              HasSubstr("Check line 2: it is 2 addresses wide"));
  EXPECT_THAT(account_of("Address,Name,Type\n0,a,float\n1,b,u16"),
              HasSubstr("Check line 2: it is 2 addresses wide, but line 3 begins 1 after it"));
  EXPECT_THAT(account_of("Address,Name\n0,a\n2,b\n4,c"), HasSubstr("steps of 2"));
  const std::string listed = "Address,Name,Type,Bytes,Access\n0,Tag,string,6,R\n1,,,,\n2,,,,\n3,b,u16,2,R";
  EXPECT_THAT(account_of(listed), AllOf(Not(HasSubstr("Check")), HasSubstr("4 rows imported, as 2 entries")));
}

TEST(ImportCells, WithNoEffectAreEachNoted) {
  const std::string map =
      "Address,Type,Access,Length,Min,Max,Scale,Bit,Values\n0,u16,RW,1,0,9,1,,0-9\n1,u16,R,1,0,9,1,3,\n"
      "2,T7,maybe,long,OFF,9,see page 4,top,\n3,float,R,2,1,2,1,,\n5,u16,R,1,,,1,,any\n6,BOOL,R,,,,,,";
  const std::string account = account_of(map);
  for (const char* cell : {"type 'T7'", "access 'maybe'", "length 'long'", "min 'OFF'", "scale 'see page 4'",
                           "bit 'top'", "line 3 (min '0', max '9'", "line 5 (min '1', max '2')", "values 'any'",
                           "may be a coil or a discrete input: line 7"})
    EXPECT_THAT(account, HasSubstr(cell));
  EXPECT_THAT(import_map(map, "", "map", kWireHolding).profile,
              HasSubstr("not used: access maybe, bit, type, length long"));
}

TEST(NumberFormats, ShowACellAsASpreadsheetDoes) {
  EXPECT_EQ(shown_number(0.255, "0%"), "25.5%");
  EXPECT_EQ(shown_number(17, "00000"), "00017");
  EXPECT_EQ(shown_number(10, "\"0x\"0000"), "0x0010");
  EXPECT_EQ(shown_number(-5, "0.0\\ \"°C\";[Red]-0.0"), "-5.0 °C");
  EXPECT_EQ(shown_number(12000, "#,##0_)"), "12000");
  EXPECT_EQ(shown_number(0.30000000000000004, "General"), "0.3");
  EXPECT_EQ(parse_number(shown_number(1.125, "General")), 1.125);
  EXPECT_EQ(shown_number(45296, "d-mmm"), "a date or a time");
}

}  // namespace
}  // namespace mbconform
