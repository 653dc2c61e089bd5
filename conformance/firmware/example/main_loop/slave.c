/* A slave that blocks on its UART. It also lets mbconform set its inputs. */
#include <mbconform/firmware.h>

#include "../requests.h"

static const mbc_host* board;
static uint64_t character_us;
static uint64_t inner_gap_us; /* t1.5 */
static uint64_t frame_gap_us; /* t3.5 */

/* Waits for a frame. Returns its length, or 0 if it is damaged. */
static size_t read_frame(uint8_t frame[MAX_FRAME]) {
  size_t length = 0;
  bool is_damaged = false;
  int byte = board->read_byte(board->context, UINT64_MAX);
  while (byte >= 0) {
    is_damaged = is_damaged || byte > 0xFF || length == MAX_FRAME;
    if (!is_damaged) frame[length++] = (uint8_t)byte;
    const uint64_t last_byte_at = board->now_us(board->context);
    byte = board->read_byte(board->context, frame_gap_us);
    /* A byte comes at the end of its character, so that is part of the time since the last one. */
    is_damaged =
        is_damaged || (byte >= 0 && board->now_us(board->context) - last_byte_at > character_us + inner_gap_us);
  }
  return is_damaged ? 0 : length;
}

void mbc_firmware_main(const mbc_host* host) {
  board = host;
  character_us = 11000000 / host->baud + 1;
  inner_gap_us = host->baud > 19200 ? 750 : character_us * 3 / 2;
  frame_gap_us = host->baud > 19200 ? 1750 : character_us * 7 / 2;
  requests_init();
  for (;;) {
    uint8_t frame[MAX_FRAME];
    uint8_t reply[MAX_FRAME];
    const size_t length = requests_serve_frame(host->unit, frame, read_frame(frame), reply);
    host->transmit(host->context, reply, length);
    host->flush(host->context);
  }
}

int mbc_firmware_set(uint8_t table, uint16_t address, uint16_t value) {
  return requests_set_input(table, address, value) ? 0 : -1;
}
