#include "conformance/device/device.h"

#include "conformance/device/restore.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

// A device's parts on a reference slave, with no check and no runner above them.
struct DeviceRig {
  DeviceRig(const std::string& profile, Level level, const std::vector<std::string>& settings = {})
      : lab{profile, level, settings} {
    master.model.probe = Pdu{hex("04 0000 0001")};
  }

  Lab lab;
  Master master{lab.profile, lab.connect(), master_options(lab.options)};
  Device device{master, lab.options.settings.credentials};
};

constexpr Cell kGuardedSetting{Table::kHolding, Address{5}};
constexpr Cell kAlarmLimit{Table::kHolding, Address{0x0300}};

TEST(DeviceCells, ReadsWhatTheSlaveHolds) {
  DeviceRig rig{"pego-plusr-dl3", Level::kRead};
  rig.lab.cells().set(kAlarmLimit, 0xFFF0);
  EXPECT_EQ(rig.device.cells.read_one(kAlarmLimit), 0xFFF0);
  EXPECT_FALSE(rig.device.cells.set(kAlarmLimit, 0xFFE0));
  EXPECT_THAT(frames_beyond_reading(rig.lab.connect()), testing::IsEmpty());
}

TEST(DeviceBackup, SavesAValueBeforeItIsSetAndRestoringPutsItBack) {
  DeviceRig rig{"pego-plusr-dl3", Level::kDisruptive};
  rig.lab.cells().set(kAlarmLimit, 0xFFF0);
  EXPECT_TRUE(rig.device.cells.set(kAlarmLimit, 0xFFE0));
  EXPECT_EQ(rig.lab.cells().get(kAlarmLimit), 0xFFE0);
  EXPECT_EQ(rig.master.ledger.original(kAlarmLimit), 0xFFF0);
  const PhaseScope teardown{rig.master.phase, Phase::kTeardown};
  restore(rig.master, rig.device, RestoreAfter::kSuccess);
  EXPECT_THAT(rig.master.ledger.given_up_on(), testing::IsEmpty());
  EXPECT_EQ(rig.lab.cells().get(kAlarmLimit), 0xFFF0);
}

TEST(DeviceGates, LogInOnlyWithTheRightPasswordAndSayWhatIsNeeded) {
  for (const auto& [password, opens] : {std::pair{"password2=222", true}, {"password2=999", false}}) {
    DeviceRig rig{"despatch-protocol-plus", Level::kWrite, {password}};
    EXPECT_EQ(rig.device.cells.read_one(kGuardedSetting).has_value(), opens);
    EXPECT_EQ(rig.device.gates.is_rejected(rig.lab.options.settings.credentials.front().cell), !opens);
  }
  DeviceRig reader{"despatch-protocol-plus", Level::kRead, {"password2=222"}};
  EXPECT_FALSE(reader.device.cells.read_one(kGuardedSetting));
  EXPECT_THAT(reader.device.gates.closed_reason(reader.lab.profile.entry(kGuardedSetting).needs).reason,
              testing::HasSubstr("--allow write"));
}

TEST(DeviceInterlock, TellsTheGuardWhenThePlantIsAtWork) {
  for (const bool runs : {false, true}) {
    DeviceRig rig{"despatch-protocol-plus", Level::kWrite};
    rig.lab.cells().set({Table::kHolding, Address{402}}, runs);
    rig.device.interlock.watch_plant();
    EXPECT_EQ(rig.device.interlock.plant_is_at_work(), runs);
    EXPECT_EQ(rig.master.transport.allows(hex("06 0000 00DE")), !runs);
  }
}

}  // namespace
}  // namespace mbconform
