/* The example's requests behind a main loop. -D switches choose how it waits, and give it ways to go wrong. */
#include <assert.h>
#include <mbconform/firmware.h>
#include <stdlib.h>

#include "requests.h"

#ifndef AT_START
#define AT_START
#endif
#ifndef ON_FRAME
#define ON_FRAME
#endif
#ifndef ON_REPLY
#define ON_REPLY
#endif

static const mbc_host* board;
static uint64_t frame_gap_us;
static uint8_t frame[MAX_FRAME + 1];

/* Each returns the next byte, or -1 after 3.5 characters of silence. */
#if defined(BUSY_WAITS)
static int next_byte(void) {
  const uint32_t start = (uint32_t)board->now_us(board->context);
  int byte = -1;
  while (byte < 0 && (uint32_t)board->now_us(board->context) - start < frame_gap_us)
    byte = board->read_byte(board->context, 0);
  return byte;
}
#elif defined(COUNTS_SLEEPS)
static int next_byte(void) {
  for (uint64_t slept = 0; slept <= frame_gap_us; slept += 20) {
    const int byte = board->read_byte(board->context, 0);
    if (byte >= 0) return byte;
    board->sleep_us(board->context, 20);
  }
  return -1;
}
#elif defined(COUNTS_TICKS)
static int next_byte(void) {
  static uint64_t next_tick;
  for (uint64_t ticks = 0; ticks <= frame_gap_us / 100 + 1;) {
    const int byte = board->read_byte(board->context, 0);
    for (const uint64_t now = board->now_us(board->context); next_tick <= now; next_tick += 100)
      ++*(volatile uint64_t*)&ticks;
    if (byte >= 0) return byte;
  }
  return -1;
}
#else
static int next_byte(void) { return board->read_byte(board->context, frame_gap_us); }
#endif

static size_t read_frame(void) {
  size_t length = 0;
  bool is_damaged = false;
  for (int byte = next_byte(); byte >= 0; byte = next_byte()) {
    is_damaged = is_damaged || byte > 0xFF;
    if (length < sizeof frame) frame[length++] = (uint8_t)byte;
  }
  return is_damaged ? 0 : length;
}

void mbc_firmware_main(const mbc_host* host) {
  board = host;
  frame_gap_us = host->baud > 19200 ? 1750 : 38500000 / host->baud + 1;
  AT_START;
  requests_init();
  for (;;) {
    uint8_t reply[MAX_FRAME];
    const size_t length = read_frame();
    if (length == 0) continue;
    ON_FRAME;
    size_t size = requests_serve_frame(host->unit, frame, length, reply);
    ON_REPLY;
    for (const uint8_t* byte = reply; size > 0; --size) {
      host->transmit(host->context, byte++, 1);
      host->flush(host->context);
    }
  }
}

#ifdef SET
int mbc_firmware_set(uint8_t table, uint16_t address, uint16_t value) {
  const bool is_set = requests_set_input(table, address, value);
  return SET;
}
#endif
