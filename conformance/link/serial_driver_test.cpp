#include "conformance/link/serial_driver.h"

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>

namespace mbconform {
namespace {

// Lays out a port's folder as the kernel does.
class DriverInSysfs : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(folder); }

  SerialDriver driver(const std::string& bus, const std::string& name) {
    std::filesystem::remove_all(folder);
    std::filesystem::create_directories(folder / "device");
    std::filesystem::create_symlink("../../bus/" + bus, folder / "device/subsystem");
    std::filesystem::create_symlink("../../bus/" + bus + "/drivers/" + name, folder / "device/driver");
    return SerialDriver{folder};
  }

  std::filesystem::path folder = testing::TempDir() + "mbconform-sysfs-" + std::to_string(getpid());
};

TEST_F(DriverInSysfs, EachCollectsAsManyBytesAsItReadsAtOnce) {
  EXPECT_EQ(driver("usb-serial", "cp210x").largest_batch(), 256);
  EXPECT_EQ(driver("usb", "cdc_acm").largest_batch(), 256);
  EXPECT_EQ(driver("usb-serial", "ch341-uart").largest_batch(), 32);
  EXPECT_EQ(driver("amba", "uart-pl011").largest_batch(), 16);
}

TEST_F(DriverInSysfs, AnFtdiHandsBytesOverByItsTimer) {
  const SerialDriver ftdi = driver("usb-serial", "ftdi_sio");
  std::ofstream{folder / "device/latency_timer"} << "1\n";
  EXPECT_EQ(ftdi.largest_batch(), 0);
  EXPECT_EQ(ftdi.resolution(1ms), 2ms);
}

TEST_F(DriverInSysfs, OnlyOneThatAcceptsAnySettingIsDoubted) {
  EXPECT_THAT(driver("usb", "cdc_acm").doubt_about({}), testing::HasSubstr("19200 8E1"));
  EXPECT_EQ(driver("usb-serial", "cp210x").doubt_about({}), "");
  const SerialDriver ch341 = driver("usb-serial", "ch341-uart");
  EXPECT_THAT(ch341.doubt_about({}), testing::HasSubstr("at 8N1"));
  EXPECT_EQ(ch341.doubt_about({.parity = Parity::kNone}), "");
  EXPECT_FALSE(ch341.hides_its_lack_of(3'000'000));
  EXPECT_TRUE(ch341.hides_its_lack_of(4'000'000));
}

}  // namespace
}  // namespace mbconform
