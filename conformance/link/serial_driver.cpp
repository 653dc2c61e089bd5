// The figures are those of the drivers in Linux 6.1.

#include "conformance/link/serial_driver.h"

#include <fmt/format.h>

#include <fstream>

namespace mbconform {
namespace {

constexpr std::string_view kCh341 = "ch341-uart";
constexpr std::string_view kCdcAcm = "cdc_acm";

std::string name_behind(const std::filesystem::path& link) {
  std::error_code missing;
  return std::filesystem::read_symlink(link, missing).filename();
}

}  // namespace

SerialDriver::SerialDriver(const std::filesystem::path& folder)
    : device_{folder / "device"},
      name_{name_behind(device_ / "driver")},
      is_usb_{name_behind(device_ / "subsystem").starts_with("usb")} {}

std::optional<Duration> SerialDriver::latency_timer() const {
  int milliseconds = 0;
  if (std::ifstream{device_ / "latency_timer"} >> milliseconds) return std::chrono::milliseconds{milliseconds};
  return std::nullopt;
}

Duration SerialDriver::resolution(Duration character) const {
  // Another adapter may wait as long as an FTDI does by default, and a UART holds bytes in its FIFO.
  return latency_timer().value_or(is_usb_ ? 16ms : 12 * character) + 1ms;
}

int SerialDriver::largest_batch() const {
  constexpr int kUartFifo = 16;
  constexpr int kCh341Packet = 32;
  // cp210x and most others read this much at a time, and get it only when it is full or the adapter sends a short
  // packet.
  constexpr int kUsbTransfer = 256;
  if (latency_timer()) return 0;
  if (!is_usb_) return kUartFifo;
  return name_ == kCh341 ? kCh341Packet : kUsbTransfer;
}

bool SerialDriver::hides_its_lack_of(std::uint32_t baud) const { return name_ == kCh341 && baud > 3'000'000; }

std::string SerialDriver::doubt_about(LineSettings line) const {
  if (name_ == kCdcAcm) {
    return fmt::format("the cdc-acm driver accepts any setting, so check that the adapter can do {}", line.text());
  }
  if (name_ == kCh341 && (line.data_bits() != 8 || line.parity != Parity::kNone || line.stop_bits != 1)) {
    return fmt::format(
        "the ch341 driver leaves older CH340 and CH341 chips at 8N1 and does not say so; for {}, try another adapter",
        line.text());
  }
  return "";
}

}  // namespace mbconform
