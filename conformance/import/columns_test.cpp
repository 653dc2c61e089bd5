#include "conformance/import/import_test_support.h"

namespace mbconform {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

TEST(ImportColumns, IgnoreAHeadersCaseSpacingAndPlural) {
  for (const char* header :
       {"ADDRESSES,NAMES,DATATYPES,MINVALUE,MAXVALUE", "Ad dress,Na me,Data  types,Min. values,Max_Value",
        "RegisterAdressen,Bezeichnung,DATENTYP,Minimum,Maximum", "Regis ter NO.,tags,Type,mins,maxs"}) {
    const Profile profile = imported(std::string{header} + "\n3,Level,int16,-5,5\n4,Total,float,,", kWireHolding);
    EXPECT_EQ(ranges_text(profile.present_runs(Table::kHolding)), "3-5") << header;
    EXPECT_EQ(holding_at(profile, 3).name, "level") << header;
    EXPECT_EQ(holding_at(profile, 3).fixed_bounds().high, 5) << header;
  }
}

TEST(ImportColumns, AreKnownByTheirCellsUnderAnyHeader) {
  const std::string rows = "Fan,4,RW,hold_register,u32,0~9\nDoor,4,R,coil,bool,0~1\nHeat,6,RW,hold_register,s16,-3~3";
  for (const char* header : {"Mikä,Missä,Kuka,Laji,Muoto,Rajat\n", ""}) {
    const Profile profile = imported(header + rows, {.base = 0});
    EXPECT_EQ(map_in(header + rows, {.base = 0}), "coils 4 holding 4-6") << header;
    EXPECT_EQ(holding_at(profile, 6).name, "heat");
    EXPECT_EQ(holding_at(profile, 6).access, Access::kReadWrite);
    // Ranges may be pages of a manual.
    EXPECT_THAT(account_of(header + rows, {.base = 0}), HasSubstr("--column values=6"));
  }
  EXPECT_EQ(map_in("0;Spare;;\n1;ROOM;int16;10\n2;FAN;int16;1", kWireHolding), "holding 1-2");
}

TEST(ImportColumns, AreNotGivenARoleThatTheirCellsBelie) {
  EXPECT_EQ(
      map_in("Address,Type,Function\n5,u16,Chooses the digital input\n6,u16,Which input it follows", kWireHolding),
      "holding 5-6");
  EXPECT_EQ(map_in("Register,Enter a zone here to calculate its own address\n10,700\n11,701", kWireHolding),
            "holding 10-11");
  EXPECT_EQ(map_in("Register,Point Address\n>f,0\n<Q,2\n>2H,10\n>6s,20", kWireHolding), "holding 0-5,10-11,20-22");
  EXPECT_EQ(map_in("No.,Name,Offset\n1,a,30\n2,b,31", kWireHolding), "holding 30-31");
  EXPECT_EQ(map_in("Address,Registers\n0,2\n2,4\n6,1", kWireHolding), "holding 0-6");
  const Profile grouped =
      imported("Device name,Description,Address\nfan,Speed,0\nfan,Reserved,1-2\nfan,Load,3", kWireHolding);
  EXPECT_EQ(holding_at(grouped, 0).name, "speed");
  EXPECT_FALSE(holding_at(grouped, 1).is_present());
}

TEST(ImportColumns, AskWhereTwoFit) {
  const std::string phases = "Address L1,Address L2\n30001,30003\n30007,30009";
  EXPECT_THAT(map_in(phases), HasSubstr("give --column address=1 or --column address=2"));
  EXPECT_EQ(map_in(phases, {.base = 1, .columns = {{Column::kAddress, "address l2"}}}), "input 2,8");
  EXPECT_THAT(map_in("Address,Max 3kW,Max 5kW\n0,30,50", kWireHolding), HasSubstr("--column max=2 or --column max=3"));
  EXPECT_THAT(map_in("Address,Type A,Type B\n0,u16,u32", kWireHolding), HasSubstr("--column type=2"));
  EXPECT_EQ(map_in("Address,Type A,Type B\n0,u16,u32\n2,u16,u16", kWireHolding), "holding 0-2");
  EXPECT_EQ(map_in("Address,Max 3kW,Max 5kW\n0,30,30", kWireHolding), "holding 0");
}

TEST(ImportColumns, WithTheSameAddressesInTwoFormsGiveOneResult) {
  for (const int base : {0, 1}) {
    EXPECT_EQ(map_in("Register,Address\n11,10\n12,11", {.base = base, .table = Table::kInput}), "input 10-11");
    EXPECT_EQ(map_in("Address,Register\n10,30011\n11,30012", {.base = base}), "input 10-11");
  }
}

TEST(ImportColumns, FollowTheUser) {
  EXPECT_EQ(map_in("Index,Address\n0,1\n1,2", kWireHolding), "holding 1-2");
  EXPECT_EQ(map_in("0,1,a\n1,2,b", with_columns({{Column::kAddress, "2"}})), "holding 1-2");
  const std::string map = "Address,Other,Free,Table\n0,7,yes,coil\n1,8,no,coil";
  EXPECT_EQ(map_in(map, with_columns({{Column::kAddress, "OTHER"}, {Column::kTable, "none"}})), "holding 7-8");
  EXPECT_THAT(account_of(map), HasSubstr("--table does not apply to 2 rows"));
  const Profile profile = imported(map, with_columns({{Column::kAccess, "3"}, {Column::kTable, "none"}}));
  EXPECT_EQ(holding_at(profile, 0).access, Access::kReadWrite);
  EXPECT_EQ(holding_at(profile, 1).access, Access::kReadOnly);
  EXPECT_THAT(map_in(map, with_columns({{Column::kMin, "Lowest"}})), HasSubstr("there is no column 'Lowest'"));
  EXPECT_EQ(map_in("Input registers\nAddress,Name\n0,a", kWireHolding), "holding 0");
  EXPECT_EQ(map_in("Address,Name\n0,a\nInput registers\n0,b", kWireHolding), "holding 0 input 0");
}

TEST(ImportColumns, ThatAreNotUsedAreListedWithTheOptionForThem) {
  const std::string account = account_of(
      "Address,Name,A,B,C,D,E,F,G,Default\n0,a,2,yes,03,0.1,-5,7,north,1\n2,b,1,no,04,10,0,30,east,2\n"
      "3,c,4,no,04,1,3,50,up,3\n7,d,1,no,04,1,2,9,down,4");
  EXPECT_THAT(account, HasSubstr("Columns not used: 'A', 'B', 'C', 'D', 'E', 'F', 'G', 'Default'."));
  for (const char* option : {"length=3", "access=4", "table=5", "scale=6", "min=7", "max=8"})
    EXPECT_THAT(account, HasSubstr(std::string{"--column "} + option));
  EXPECT_THAT(account, AllOf(Not(HasSubstr("=9")), Not(HasSubstr("=10"))));
  EXPECT_THAT(map_in("a,04,7\nb,04,8", {.base = 0}), HasSubstr("--column table=2"));
}

TEST(ImportColumns, ReadYesAndNoByWhatTheHeaderAsks) {
  const auto access_in = [](const std::string& header, const std::string& cell) {
    return name_of(holding_at(imported("Address," + header + "\n0," + cell, kWireHolding), 0).access);
  };
  EXPECT_EQ(access_in("Settable (from the panel)", "yes"), "read-write");
  EXPECT_EQ(access_in("EDITABLE", "No"), "read-only");
  EXPECT_EQ(access_in("ReadOnly", "TRUE"), "read-only");
  EXPECT_EQ(access_in("read_only", "false"), "read-write");
  EXPECT_EQ(access_in("Customer write", "W"), "read-write");
}

TEST(ImportColumns, DoNotTakeALikeColumnForALimitOrAnEnd) {
  EXPECT_FALSE(holding_at(imported("Address,Access,Max poll time\n0,RW,20", kWireHolding), 0).max);
  const std::string mistyped = "Address,Hex\n10,0x0A\n11,0x0B\n12,0x12\n20,0x14";
  EXPECT_EQ(map_in(mistyped, kWireHolding), "holding 10-12,20");
  EXPECT_THAT(account_of(mistyped), HasSubstr("Check line 4: its two addresses differ"));
  EXPECT_EQ(map_in("Address,Bits\n0,16\n1,32\n3,16", kWireHolding), "holding 0-3");
  EXPECT_EQ(map_in("Address,Function\n0,1\n1,2", kWireHolding), "holding 0-1");
  EXPECT_EQ(map_in("Address\n40001\n40002\n4003\n40004", {.base = 1, .table = Table::kHolding}), "holding 0-1,3");
}

TEST(ImportColumns, GiveAccessByMarksAndByFunctionCodes) {
  const Profile marked = imported("Address,Read,Write\n0,x,\n1,x,x\n2,,x", kWireHolding);
  EXPECT_EQ(holding_at(marked, 1).access, Access::kReadWrite);
  EXPECT_EQ(holding_at(marked, 2).access, Access::kWriteOnly);
  EXPECT_EQ(holding_at(imported("Address,FC\n0,03/06"), 0).access, Access::kReadWrite);
  EXPECT_THAT(account_of("Address,Fest\n0,ja", with_columns({{Column::kAccess, "Fest"}})),
              HasSubstr("is taken to mean writable"));
  EXPECT_TRUE(holding_at(imported("Address,Name,Access\n0,Reserved capacity,RW", kWireHolding), 0).is_present());
}

TEST(ImportColumns, BeyondTheLimitAreNamed) {
  EXPECT_THAT(account_of("Address,Name" + std::string(255, ',') + "Type\n0,a"),
              HasSubstr("Only the first 256 columns are read, and line 1"));
  EXPECT_THAT(account_of("Address,Name" + std::string(300, ',') + "\n0,a"), Not(HasSubstr("256")));
  EXPECT_THAT(map_in("[\n {\"address\": 1}\n]"), HasSubstr("it is JSON"));
}

TEST(ImportRows, ThatAreNoRegistersStayOut) {
  EXPECT_EQ(map_in("Function code:,3 Holding registers\nPLC:,9\nAddress,Name,Type\n0,a,u16", kWireHolding),
            "holding 0");
  EXPECT_EQ(map_in("Name,Address\n#old,5\nnew,6", kWireHolding), "holding 6");
  EXPECT_EQ(map_in("Address,Name\n10-29,Settings\n10,a\n12,b\n14,c", kWireHolding), "holding 10,12,14");
  EXPECT_EQ(map_in("Address,Name,Type\n0,a,u16\n1,b,u16\nFault,Meaning\n7,hot\n8,cold", kWireHolding), "holding 0-1");
  EXPECT_EQ(map_in("poll,meter,1,9,2\nref,a,4,r,u16\nref,b,5,r,u16\nref,c,6,r,u16\nref,d,7,r,u16", kWireHolding),
            "holding 4-7");
  EXPECT_EQ(map_in("Address,Name,Type\n0,a,u32\n1-9,Reserved,", kWireHolding), "holding 0-1");
}

TEST(ImportRows, AreComparedWithTheirNeighbours) {
  EXPECT_THAT(account_of("Address\n0x0009\n0010\n0x0011"), HasSubstr("Check line 3: 0010 is taken to be decimal"));
  EXPECT_THAT(account_of("Address,Name\n0,\"a,\n1,b\n2,c\"\n3,d"), HasSubstr("Check line 2: a quote"));
  EXPECT_THAT(account_of("Address,Table\n5,holding\n6,input\n7,holding", {.base = 0}),
              HasSubstr("Check line 3: it is in the table input"));
  EXPECT_THAT(account_of("Address,Name\n4009,a\n410,b\n4011,c"),
              HasSubstr("Check line 3: its address 410 stands between 4009 and 4011"));
  EXPECT_THAT(account_of("Address,Name\n30001,a\n40001,b"), HasSubstr("Check the tables"));
  EXPECT_THAT(account_of("Address,Slave ID\n0,1\n1,2"), HasSubstr("names several devices"));
  EXPECT_THAT(map_in("Address,Name\n0,a\n1,b\nMeasurements\nAddress,Name\n0,c\n1,d", kWireHolding),
              HasSubstr("give 2 of the same addresses to different values"));
  EXPECT_THAT(account_of("Address,Name,Type,Access\n0,a,u16,R\n1,b,u32,R\n3,c,s16,RW"),
              AllOf(Not(HasSubstr("Check")), Not(HasSubstr("not used"))));
}

}  // namespace
}  // namespace mbconform
