/* Firmware at frame level, with eight holding registers. -D switches give it one way to go wrong. */
#include <mbconform/firmware.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef ON_REGISTER_5
#define ON_REGISTER_5
#endif
#ifndef ON_RESET
#define ON_RESET
#endif

static uint8_t unit;

static unsigned crc(const uint8_t* bytes, size_t count) {
  unsigned sum = 0xFFFF;
  for (size_t bit = 0; bit < 8 * count; ++bit)
    sum = sum >> 1 ^ ((sum ^ (unsigned)bytes[bit / 8] >> bit % 8) & 1) * 0xA001;
  return sum;
}

#ifndef WITHOUT_RESET
void mbc_firmware_reset(const mbc_host* host) {
  unit = host->unit;
  ON_RESET;
}
#endif

static size_t serve(const uint8_t* request, size_t length, uint8_t* reply) {
  if (request[1] != 3) return reply[2] = 1, 0;
  if (length != 8 || request[4] != 0 || request[5] < 1 || request[5] > 125) return reply[2] = 3, 0;
  if (request[2] != 0 || request[3] + request[5] > 8) return reply[2] = 2, 0;
  if (request[3] == 5 && request[5] == 3) {
    ON_REGISTER_5;
  }
  reply[2] = (uint8_t)(2 * request[5]);
  memset(reply + 3, 0x11, reply[2]); /* NOLINT(clang-analyzer-security.*) */
  return reply[2];
}

#ifndef WITHOUT_FRAME
size_t mbc_firmware_frame(const uint8_t* request, size_t length, uint8_t* reply, size_t capacity) {
  if (length < 4 || length > 256 || capacity < 256 || crc(request, length) != 0 || request[0] != unit) return 0;
  const size_t data = serve(request, length, reply);
  reply[0] = unit;
  reply[1] = data > 0 ? request[1] : request[1] | 0x80;
  const unsigned sum = crc(reply, 3 + data);
  reply[3 + data] = (uint8_t)sum;
  reply[4 + data] = (uint8_t)(sum >> 8);
  return 5 + data;
}
#endif
