#include "conformance/import/import_test_support.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;

TEST(Import, ReadsAddressesInEveryForm) {
  EXPECT_EQ(
      map_in("Address\n0x10\n20h\n48-49\n0x40~0x41 \n0x0050~51\n100..101\n\"1,000\"\n200.0\n300 (0x12C)\n400 to 401",
             kWireHolding),
      "holding 16,32,48-49,64-65,80-81,100-101,200,300,400-401,1000");
  EXPECT_EQ(map_in("Register\n00001\n10002\n30003\n40004-40005"), "coils 0 discrete 1 holding 3-4 input 2");
  EXPECT_EQ(map_in("Register\n400001\n465536\n300010"), "holding 0,65535 input 9");
  EXPECT_EQ(map_in("Reg\n4x0010\n3x00020"), "holding 9 input 19");
  EXPECT_EQ(map_in("Addr (hex)\n0000\n0010\n001A", {.table = Table::kInput}), "input 0,16,26");
}

TEST(Import, NeverGuessesTheBaseOrTheTable) {
  EXPECT_THAT(map_in("Address,Name\n1,a\n2,b"), AllOf(HasSubstr("--base"), HasSubstr("--table")));
  EXPECT_THAT(map_in("Address,Name\n0,a\n2,b"), AllOf(testing::Not(HasSubstr("--base")), HasSubstr("--table")));
  EXPECT_THAT(map_in("Address,Table\n0x10,holding"), HasSubstr("--base"));
  const std::string like_references = "ID,Name\n40004,a\n40009,b";
  EXPECT_THAT(map_in(like_references), HasSubstr("whether 40004 is a reference"));
  EXPECT_EQ(map_in(like_references, {.base = 1}), "holding 3,8");
  EXPECT_EQ(map_in(like_references, kWireHolding), "holding 40004,40009");
  EXPECT_EQ(map_in(like_references, {.base = 1, .table = Table::kHolding, .has_references = false}),
            "holding 40003,40008");
  EXPECT_EQ(map_in("Address,Type\n32000,Holding\n32001,Holding", {.base = 1}), "holding 31999-32000");
}

TEST(Import, TakesThemFromHeadersColumnsAndHeadings) {
  EXPECT_EQ(map_in("Address (1-based),FC\n5,03/06\n5,0x04\n5,1"), "coils 4 holding 4 input 4");
  EXPECT_EQ(map_in("Register,Address,Name\n40011,10,a\n30021,20,b"), "holding 10 input 20");
  EXPECT_EQ(map_in("Input registers\nAddress,Name\n0,a\n\nHolding registers\nName,Address\nb,3\nc,4"),
            "holding 3-4 input 0");
  EXPECT_EQ(map_in("a;7\nb;8", {.base = 0, .table = Table::kCoils, .columns = {{Column::kAddress, "2"}}}), "coils 7-8");
  EXPECT_THAT(map_in("Wo,Was\n1,a"), HasSubstr("--column address="));
  EXPECT_EQ(map_in("Wo,Was\n1,a", {.base = 1, .table = Table::kInput, .columns = {{Column::kAddress, "wo"}}}),
            "input 0");
}

TEST(Import, IsNotMisledByAWordOrAFirstDigit) {
  EXPECT_THAT(map_in("Solenoid coil driver\nAddress,Name\n0,a"), HasSubstr("--table"));
  EXPECT_EQ(map_in("Holding registers\nAddress,Name\n0,a\nCoil drive settings\n30,b"), "holding 0,30");
  EXPECT_THAT(map_in("Address,Name\n30051,a\n40631,b"), HasSubstr("whether 30051 is a reference"));
  EXPECT_EQ(map_in("Address,Name\n3x0001,a\n0x0010,b\n4:0022,c"), "coils 9 holding 21 input 0");
  EXPECT_EQ(map_in("Address,Function\n400001,FC=03\n16385,\"FC=01,05\""), "coils 16384 holding 0");
  EXPECT_EQ(map_in("Table,Address\nHolding,0\n,1\nInput,0\n,5"), "holding 0-1 input 0,5");
  EXPECT_EQ(map_in("Name,Address,\n,Hex,Dec\na,0000,0\nb,0010,16", kWireHolding), "holding 0,16");
  EXPECT_EQ(map_in("Address\n%M0\n%MW100\nDI3"), "coils 0 discrete 3 holding 100");
}

TEST(Import, HoldsADeviceToNothingThatTheFileLeavesOpen) {
  const Profile profile = imported(
      "Address,Name,Access,Range\n0,a,RW,0.0~600.0\n1,Reserved,,\n2,c,RW,\"Bit 0: run, Bit 1: dir\"\n3,d,not "
      "writable,\n4,e,RW,±50",
      kWireHolding);
  EXPECT_FALSE(holding_at(profile, 0).max);
  EXPECT_FALSE(holding_at(profile, 1).is_present());
  EXPECT_EQ(holding_at(profile, 2).accepts.value_or(ValueRange{0, 0xFFFF}).high, 0xFFFF);
  EXPECT_EQ(holding_at(profile, 3).access, Access::kReadOnly);
  EXPECT_EQ(holding_at(profile, 4).fixed_bounds().low, -50);
}

TEST(Import, SpansArraysAndJoinsTheHalvesOfAValue) {
  EXPECT_EQ(map_in("Address,Type\n0,UINT16[4]\n10,ARRAY[0..9] OF INT\n30,2 x float\n40,Doppelwort\n50,int32\n51,int32",
                   kWireHolding),
            "holding 0-3,10-19,30-33,40-41,50-51");
  EXPECT_TRUE(holding_at(imported("Register,Type\n40001.0,int16"), 0).is_signed);
}

TEST(Import, SpansRegistersByTypeAndMergesBits) {
  const Profile profile = imported(
      "Address,Type,Length,Bit\n0,float32\n2,UINT64\n10,string,4\n20,char[5]\n30,int16,3\n40,bool,,0\n40,bool,,1\n,"
      "bool,,2\n41.7,bit",
      kWireHolding);
  EXPECT_EQ(ranges_text(profile.present_runs(Table::kHolding)), "0-5,10-13,20-22,30,40-41");
  EXPECT_EQ(holding_at(profile, 2).item_size, 4);
  EXPECT_TRUE(holding_at(profile, 30).is_signed);
}

TEST(Import, ReadsAccessAndMarksNothingSafe) {
  const Profile profile =
      imported("Address;R/W\n0;R\n1;Read only\n2;R/-\n3;RW\n4;Read/Write\n5;r/w\n6;W\n7;", kWireHolding);
  std::vector<std::string_view> kinds;
  for (std::uint16_t address = 0; address < 8; ++address) {
    kinds.push_back(name_of(holding_at(profile, address).access));
    EXPECT_FALSE(holding_at(profile, address).level);
  }
  EXPECT_THAT(kinds, testing::ElementsAre("read-only", "read-only", "read-only", "read-write", "read-write",
                                          "read-write", "write-only", "maybe-writable"));
  Lab lab{"generic", Level::kIrreversible};
  lab.profile = profile;
  lab.device = reference_profile(profile);
  EXPECT_EQ(lab.run().writes.most_to_one_cell, 0U);
}

TEST(Import, TakesLimitsOnlyWhenItKnowsWhatTheyAreIn) {
  const std::string header = "Address;Access;Min;Max;Scale;Values\n";
  const Profile scaled =
      imported(header + "0;RW;-4,5;12,5;0,1\n1;RW;;;;5~9\n2;RW;;;;0=off, 1=on, 2=auto\n3;RW;0;0", kWireHolding);
  EXPECT_EQ(holding_at(scaled, 0).fixed_bounds().low, -45);
  EXPECT_EQ(holding_at(scaled, 0).fixed_bounds().high, 125);
  EXPECT_EQ(holding_at(scaled, 1).fixed_bounds().high, 9);
  EXPECT_EQ(holding_at(scaled, 2).accepts.value_or(ValueRange{}).high, 2);
  EXPECT_FALSE(holding_at(scaled, 3).max);
  const std::string unclear = header + "0;RW;0;50;0,1";
  EXPECT_FALSE(holding_at(imported(unclear, kWireHolding), 0).max);
  EXPECT_THAT(import_map(unclear, "", "map", kWireHolding).account, Contains(HasSubstr("--limits")));
  EXPECT_EQ(holding_at(imported(unclear, {.base = 0, .table = Table::kHolding, .limits = LimitUnits::kScaled}), 0)
                .fixed_bounds()
                .high,
            500);
}

TEST(Import, AccountsForEveryRowByItsLine) {
  const ImportedMap map =
      import_map("Title\nAddress,Name\n0,\"two\nlines\"\n\nTBD,b\n70000,c\n1,3/4\" valve\n2,\"open\n3,null\n", "",
                 "map", kWireHolding);
  EXPECT_THAT(map.account,
              AllOf(Contains(HasSubstr("line 1: a title")), Contains(HasSubstr("line 6: 'TBD' is not an address")),
                    Contains(HasSubstr("line 7: on the wire it would be 70000"))));
  EXPECT_EQ(map.account.back(), "4 rows imported, as 4 entries; 2 left out. Titles and headings: 1.");
  EXPECT_EQ(holding_at(profile_from(map.profile), 0).name, "two_lines");
}

TEST(Import, ReadsEachEncodingAndDelimiter) {
  const auto name_in = [](const std::string& bytes) { return holding_at(imported(bytes), 0).name; };
  EXPECT_EQ(name_in("\xEF\xBB\xBFREGISTER\tNAME\r\n40001\tK\xC3\xBChler\r\n"), "kuehler");
  EXPECT_EQ(name_in("sep=;\rregister;name\r40001;K\xFChler"), "kuehler");
  std::string wide = "\xFF\xFE";
  for (const char character : std::string{"Register,Name\n40001,K\xFChler"}) wide += {character, '\0'};
  EXPECT_EQ(name_in(wide), "kuehler");
  EXPECT_EQ(name_in(wide.substr(2)), "kuehler");
}

}  // namespace
}  // namespace mbconform
