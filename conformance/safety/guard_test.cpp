#include "conformance/safety/guard.h"

#include "conformance/test_support.h"
#include "core/model/refine.h"

namespace mbconform {
namespace {

class GuardRig {
 public:
  explicit GuardRig(Profile profile, Mode mode = Mode::kRtu)
      : profile_{std::move(profile)}, guard{profile_, ledger, {Level::kWrite, mode}} {
    guard.add_own_unit(Unit{1});
    guard.set_plant_is_idle(true);
  }

  // `frame` is a unit and a PDU.
  [[nodiscard]] std::string_view level(std::string_view frame) const {
    return name_of(guard.hazard_of(sealed(frame)).level);
  }
  void expect(std::initializer_list<std::pair<std::string_view, std::string_view>> cases) const {
    for (const auto& [frame, due] : cases) EXPECT_EQ(level(frame), due) << frame;
  }
  static WireBytes sealed(std::string_view frame) {
    const ByteString bytes = hex(frame);
    return encode_frame(Mode::kRtu, {Unit{bytes[0]}, Bytes{bytes}.subspan(1)});
  }

 private:
  Profile profile_;

 public:
  Ledger ledger;
  Guard guard;
};

Profile generic_with_scratch() {
  Profile profile = builtin("generic");
  set_whole_table(profile, Table::kHolding, std::array{range(0, 99)});
  set_scratch(profile, Table::kHolding, std::array{range(90, 99)});
  return profile;
}

TEST(Guard, GivesEachFrameTheLevelOfWhatItWouldDoIfObeyed) {
  GuardRig{generic_with_scratch()}.expect({
      {"01 03 0000 0001", "read"},
      {"09 03 0000 0001", "read"},
      {"01 08 0000 A537", "read"},
      {"01 08 000B 0000", "read"},
      {"01 2B 0E 01 00", "read"},
      {"01 06 005A 1234", "write"},
      {"01 06 0059 1234", "never"},
      {"01 05 0000 FF00", "never"},
      {"09 06 005A 1234", "never"},
      {"01 10 0063 0001 04 1111 2222", "never"},  // The byte count reaches past the scratch range.
      {"01 06 00", "never"},                      // Its CRC would complete the address.
      {"01 15 09 06 0001 0000 0001 0000", "never"},
      {"00 03 0000 0001", "disruptive"},
      {"00 06 005A 1234", "disruptive"},
      {"01 08 0001 0000", "disruptive"},
      {"01 08 0004 0000", "never"},  // No restart is known to work yet.
      {"01 08 000A 0000", "irreversible"},
      {"01 08 0063 0000", "irreversible"},
      {"01 2B 0D 00 00", "irreversible"},
      {"01 41 0000", "irreversible"},
  });
}

TEST(Guard, FollowsTheProfilesLevels) {
  GuardRig{builtin("despatch-protocol-plus")}.expect({
      {"01 06 0000 00DE", "write"},
      {"01 06 0197 012C", "write"},
      {"01 06 0010 012C", "disruptive"},
      {"01 06 0192 0001", "disruptive"},
      {"01 05 0000 FF00", "disruptive"},
      {"01 08 000A 0000", "disruptive"},
      {"01 06 0009 0001", "irreversible"},
      {"01 06 0002 0000", "irreversible"},
      {"01 06 0471 0000", "never"},
      {"01 06 0470 0000", "never"},
  });
  GuardRig{builtin("westlock-intellis")}.expect({
      {"01 08 0002 0000", "read"},
      {"01 08 000A 0000", "irreversible"},
      {"01 09 0007 0000", "irreversible"},
      {"01 08 0004 0000", "never"},
  });
}

TEST(Guard, AWriteWithABadChecksumOrBehindNoiseIsStillAWrite) {
  const GuardRig rig{generic_with_scratch()};
  EXPECT_EQ(rig.guard.hazard_of(hex("01 06 00 5A 12 34 00 00")).level, Level::kWrite);
  EXPECT_EQ(rig.guard.hazard_of(WireBytes{hex("01 03")}.append(GuardRig::sealed("01 06 0000 0001"))).level,
            Level::kNever);
  EXPECT_EQ(rig.guard.hazard_of(WireBytes{hex("01 03")}.fill(255, 0x55)).level, Level::kDisruptive);
}

TEST(Guard, ReadsAsciiFrames) {
  const GuardRig rig{generic_with_scratch(), Mode::kAscii};
  EXPECT_EQ(rig.guard.hazard_of(bytes_of(":0103000000Z1FB\r\n")).level, Level::kRead);
  EXPECT_EQ(rig.guard.hazard_of(bytes_of(":0103:0106005a123459\r\n")).level, Level::kWrite);
  EXPECT_EQ(rig.guard.hazard_of(bytes_of(":\r\n")).level, Level::kIrreversible);
}

TEST(Guard, AllowsAWriteJustPastTheMapOnlyAfterAReadThereWasRefused) {
  GuardRig rig{generic_with_scratch()};
  EXPECT_EQ(rig.level("01 06 0064 0001"), "never");
  rig.guard.note_refused_read({Table::kHolding, Address{100}});
  rig.guard.note_refused_read({Table::kHolding, Address{101}});
  rig.expect({{"01 06 0064 0001", "write"}, {"01 06 0065 0001", "never"}});
}

TEST(Guard, AdmitsAWriteOnlyOnceTheOldValueIsSavedAndAtAnEdgeOnceItsAimIsProven) {
  GuardRig rig{generic_with_scratch()};
  const WireBytes write = GuardRig::sealed("01 06 005A 1234");
  EXPECT_THAT(rig.guard.admit(write).reason, testing::HasSubstr("not used near the edges"));
  rig.guard.set_aim_is_proven(Function::kWriteRegister, true);
  EXPECT_THAT(rig.guard.admit(write).reason, testing::HasSubstr("could not be read first"));
  rig.ledger.save({Table::kHolding, Address{90}}, 7);
  EXPECT_EQ(rig.guard.admit(write).reason, "");
  EXPECT_TRUE(rig.ledger.lines().begin()->second.was_sent_another_value);
}

TEST(Guard, ProtectsAPlantThatIsAtWork) {
  GuardRig rig{builtin("despatch-protocol-plus")};
  rig.guard.set_plant_is_idle(false);
  rig.expect({{"01 06 0000 00DE", "disruptive"}, {"01 06 0192 0000", "never"}, {"01 08 0001 0000", "never"}});
}

}  // namespace
}  // namespace mbconform
