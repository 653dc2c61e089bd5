/* The yardstick for the sequence target: libFuzzer's own byte mutation, and no oracle but a crash.
 * An input is frames, each after a byte that gives its length. */
#include <mbconform/firmware.h>

static void ignore(void* context, const uint8_t* bytes, size_t count) { (void)context, (void)bytes, (void)count; }

int LLVMFuzzerTestOneInput(const uint8_t* input, size_t size) { /* NOLINT(readability-identifier-naming) */
  static const mbc_host host = {1, 19200, 1, 0, NULL, ignore};
  const uint64_t character_us = 573;
  uint64_t now = 10000;
  mbc_firmware_reset(&host);
  for (size_t at = 0; at < size;) {
    uint64_t deadline = UINT64_MAX;
    /* The greatest length stands for all the rest, so that a frame can be too long. */
    const size_t length = input[at] == 0xFF ? size : input[at];
    for (const size_t end = ++at + length; at < end && at < size; ++at) {
      now += character_us;
      mbc_firmware_receive(input[at], 0, now);
      deadline = mbc_firmware_poll(now);
    }
    for (; deadline != UINT64_MAX; deadline = mbc_firmware_poll(now)) now = deadline;
    now += 1000000;
  }
  return 0;
}
