/* How mbconform drives Modbus slave firmware on a PC, on virtual time. Plain C99.
 *
 * Define mbc_firmware_reset, and either mbc_firmware_receive with mbc_firmware_poll, or mbc_firmware_frame. */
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
} mbc_host;

/* Power-up, at time 0. It must restore all of the firmware's state. `host` outlives the run. */
void mbc_firmware_reset(const mbc_host* host);

/* Byte level: what a UART interrupt and a timer would see. */

/* `now_us` is the end of the stop bit. `line_errors` has 1 for parity, 2 for framing and 4 for overrun. */
void mbc_firmware_receive(uint8_t byte, unsigned line_errors, uint64_t now_us);
/* Called after each byte and at each deadline. Returns the next deadline, or UINT64_MAX. */
uint64_t mbc_firmware_poll(uint64_t now_us);

/* Frame level: whole frames both ways, with unit and checksum; in ASCII, the text from the colon to the end of line.
 * A request may be damaged, or of any length. Returns the reply's length, or 0 for silence. */
size_t mbc_firmware_frame(const uint8_t* request, size_t length, uint8_t* reply, size_t capacity);

#ifdef __GNUC__
#pragma GCC visibility pop
#endif
#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,readability-identifier-naming) */

#endif
