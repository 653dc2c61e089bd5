#include "conformance/firmware/adapter_advice.h"

#include <fmt/format.h>

namespace mbconform {
namespace {

std::string_view entry_point_of(FirmwareCall call) {
  if (call == FirmwareCall::kStart) return "mbc_firmware_reset";
  if (call == FirmwareCall::kReceive) return "mbc_firmware_receive";
  if (call == FirmwareCall::kPoll) return "mbc_firmware_poll";
  return call == FirmwareCall::kFrame ? "mbc_firmware_frame" : "a function of the adapter";
}

std::string advice_on_never_returning(EntryPoints::Style style, const Death& death, const Crash& crash) {
  if (style == EntryPoints::Style::kMainLoop) {
    return fmt::format(
        "The adapter does not let time pass: the firmware {}. Time passes only inside the host's functions, so each "
        "loop "
        "that waits must call now_us, sleep_us or read_byte. If the loop waits for an interrupt or a hardware flag, do "
        "that "
        "work in the adapter",
        crash.how);
  }
  return fmt::format(
      "The adapter does not fit this stack: {} never returned, because the firmware {}. If the stack blocks, "
      "busy-waits or "
      "has a main loop, let the adapter export mbc_firmware_main, and give the stack the host's now_us, sleep_us and "
      "read_byte. See docs/firmware.md",
      entry_point_of(death.note.call), crash.how);
}

std::string advice_on_silence(EntryPoints::Style style, const HostUse& use) {
  constexpr std::string_view kSettings = "the stack is started, with the host's baud rate and mode (--baud, --mode)";
  if (style == EntryPoints::Style::kWholeFrames) {
    return fmt::format(
        "The adapter never transmitted: mbc_firmware_frame returned 0 for each request. Check that it returns the "
        "length of "
        "the reply, that the stack expects the unit and the checksum in the frame, and that {}",
        kSettings);
  }
  if (style == EntryPoints::Style::kMainLoop && !use.has_listened) {
    return "The adapter never called read_byte, so the firmware got no request. Call it where the stack reads its "
           "UART. A "
           "sketch must read its serial port, mostly by polling its Modbus library in loop()";
  }
  if (style == EntryPoints::Style::kInterrupts && !use.has_given_a_deadline) {
    return "The adapter never called transmit, and mbc_firmware_poll never returned a deadline, so no timer can end a "
           "frame. "
           "Return the time at which the stack's timer expires, or that of its next tick";
  }
  return fmt::format(
      "The adapter got the requests, but never called transmit. Check that the stack's send function calls it, that "
      "each byte "
      "reaches the stack, that the stack's clock is the host's, and that {}",
      kSettings);
}

}  // namespace

std::optional<AdapterFault> find_adapter_fault(EntryPoints::Style style, const HostUse& use, const Death& death,
                                               const std::optional<Crash>& crash) {
  if (use.has_transmitted) return std::nullopt;
  if (!crash) return AdapterFault{advice_on_silence(style, use)};
  if (death.is_stuck()) return AdapterFault{advice_on_never_returning(style, death, *crash), true};
  if (death.has_status(kMainReturnedStatus)) {
    return AdapterFault{
        "The adapter returned from mbc_firmware_main, which must run for ever. Put the stack's poll in a loop. "
        "If it is in one, check that the stack starts without an error",
        true};
  }
  return AdapterFault{"Before its first reply, the firmware " + crash->how};
}

}  // namespace mbconform
