/* How mbconform drives Modbus slave firmware on a PC, on virtual time. Plain C99.
 *
 * Define one of these:
 *   mbc_firmware_main, for a main loop that blocks, sleeps or busy-waits;
 *   mbc_firmware_reset, mbc_firmware_receive and mbc_firmware_poll, for a UART interrupt and a timer;
 *   mbc_firmware_reset and mbc_firmware_frame, for code that takes whole frames.
 * Before each power-up, mbconform restores the firmware's static data and its heap. */
#ifndef MBCONFORM_FIRMWARE_H
#define MBCONFORM_FIRMWARE_H

/* NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C. */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
#pragma GCC visibility push(default)
#endif

/* It grows only at its end. */
typedef struct mbc_host {
  uint32_t abi_version; /* 1 */
  uint32_t baud;
  uint8_t unit;
  uint8_t ascii; /* 0: RTU */
  void* context;
  /* Copies the bytes, and sends them from the current virtual time, or straight after those still being sent. */
  void (*transmit)(void* context, const uint8_t* bytes, size_t count);
  uint8_t parity; /* 0 none, 1 odd, 2 even */
  uint8_t stop_bits;
  /* Since power-up. Time passes between calls, so a busy-wait ends. */
  uint64_t (*now_us)(void* context);
  void (*sleep_us)(void* context, uint64_t duration_us);
  /* For mbc_firmware_main. Returns byte | line_errors << 8, or -1 if none has come in time. With 0 it does not wait,
   * and with UINT64_MAX it waits for ever. The first call switches the receiver on; from then on, bytes are queued. */
  int (*read_byte)(void* context, uint64_t timeout_us);
  /* Returns once the last stop bit has gone. */
  void (*flush)(void* context);
  /* Firmware that has line settings of its own says so at its start, and the run takes them over. */
  void (*use_line)(void* context, uint32_t baud, uint8_t parity, uint8_t stop_bits);
} mbc_host;

/* Runs from power-up, at time 0, and never returns. `host` outlives the run. */
void mbc_firmware_main(const mbc_host* host);

/* For the other two kinds: power-up, at time 0. `host` outlives the run. */
void mbc_firmware_reset(const mbc_host* host);

/* Byte level: what a UART interrupt and a timer would see. */

/* `now_us` is the end of the stop bit. `line_errors` has 1 for parity, 2 for framing and 4 for overrun. */
void mbc_firmware_receive(uint8_t byte, unsigned line_errors, uint64_t now_us);
/* Called after power-up, after each byte and at each deadline. Returns the next deadline, or UINT64_MAX. */
uint64_t mbc_firmware_poll(uint64_t now_us);

/* Frame level: whole frames both ways, with unit and checksum; in ASCII, the text from the colon to the end of line.
 * A request may be damaged, or of any length. Returns the reply's length, or 0 for silence. */
size_t mbc_firmware_frame(const uint8_t* request, size_t length, uint8_t* reply, size_t capacity);

/* Optional, for any kind: gives a value that no master can write, so that reads of it can be checked. `table` is the
 * function that reads it: 2 or 4. Returns 0, or -1 if there is no such address or the firmware changes it by itself. */
int mbc_firmware_set(uint8_t table, uint16_t address, uint16_t value);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,readability-identifier-naming) */

#endif
