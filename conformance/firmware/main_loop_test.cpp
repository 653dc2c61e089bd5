#include <fmt/format.h>

#include "conformance/firmware/firmware_device.h"
#include "conformance/link/virtual_link.h"
#include "conformance/test_support.h"

namespace mbconform {
namespace {

// At 10,000 baud with no parity, a character takes a millisecond.
class MainLoop : public testing::Test {
 protected:
  void start(std::function<void(const mbc_host&)> body) {
    main_body = std::move(body);
    link_.power_cycle();
  }

  // "bytes at the microsecond at which they began", or nothing.
  std::string heard_within(Duration time) {
    WireBytes bytes;
    const std::optional<Arrival> arrival = link_.receive(bytes, link_.now() + time);
    return arrival ? fmt::format("{} at {}", to_hex(bytes), arrival->start.time_since_epoch() / 1us) : "";
  }

  static void send_low_byte(const mbc_host& host, int value) {
    const auto byte = static_cast<std::uint8_t>(value);
    host.transmit(host.context, &byte, 1);
  }

  static inline std::function<void(const mbc_host&)> main_body;
  LineSettings line_{10'000, Parity::kNone};
  std::unique_ptr<FirmwareDevice> device_ = make_firmware_device({{.main =
                                                                       [](const mbc_host* host) {
                                                                         for (;;) main_body(*host);
                                                                       }}},
                                                                 line_, Unit{1});
  VirtualLink link_{*device_, line_};
};

TEST_F(MainLoop, AReadReturnsAtTheEndOfItsByteOrOfItsTimeout) {
  start([](const mbc_host& host) { send_low_byte(host, host.read_byte(host.context, 30'000)); });
  EXPECT_EQ(heard_within(5ms), "");
  link_.send(hex("42"), LineError::kNone);
  EXPECT_EQ(heard_within(1s), "42 at 6000");
  EXPECT_EQ(heard_within(1s), "FF at 36000");
}

TEST_F(MainLoop, BytesAreQueuedWithTheirErrorsDuringASleep) {
  start([](const mbc_host& host) {
    host.read_byte(host.context, 0);
    host.sleep_us(host.context, 9'999);
    for (int byte = 0; (byte = host.read_byte(host.context, 0)) >= 0;) send_low_byte(host, byte + (byte >> 8) * 0x10);
  });
  link_.send(hex("01 02 03"), LineError::kFraming);
  EXPECT_EQ(heard_within(1s), "01 22 03 at 10000");
}

TEST_F(MainLoop, AFlushReturnsWhenTheLastStopBitHasGone) {
  start([](const mbc_host& host) {
    send_low_byte(host, host.read_byte(host.context, UINT64_MAX));
    host.flush(host.context);
    host.sleep_us(host.context, 500);
    send_low_byte(host, 0x55);
  });
  link_.send(hex("42"), LineError::kNone);
  EXPECT_EQ(heard_within(1s), "42 at 1000");
  EXPECT_EQ(heard_within(1s), "55 at 2500");
}

TEST_F(MainLoop, AnIdleLoopGoesRoundRarelyAndStillSeesAByteAtOnce) {
  std::size_t rounds = 0;
  start([&](const mbc_host& host) {
    ++rounds;
    host.now_us(host.context);
    if (const int byte = host.read_byte(host.context, 0); byte >= 0) send_low_byte(host, byte);
  });
  EXPECT_EQ(heard_within(10s), "");
  EXPECT_LT(rounds, 21'000U);
  link_.send(hex("42"), LineError::kNone);
  EXPECT_THAT(heard_within(1s), testing::MatchesRegex("42 at 1000100[01]"));
}

TEST_F(MainLoop, ABusyWaitEndsWithinTwoPercent) {
  start([](const mbc_host& host) {
    const int byte = host.read_byte(host.context, UINT64_MAX);
    for (const std::uint64_t start = host.now_us(host.context); host.now_us(host.context) - start < 9'000;) {
    }
    send_low_byte(host, byte);
  });
  link_.send(hex("42"), LineError::kNone);
  EXPECT_THAT(heard_within(1s), testing::MatchesRegex("42 at 10[01][0-9][0-9]"));
}

}  // namespace
}  // namespace mbconform
