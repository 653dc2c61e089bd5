/* RTU framing: the UART interrupt collects bytes, and the timer ends the frame. */
#include "slave.h"

#include "planted.h"
#include "requests.h"

enum { MAX_FRAME = 256, BROADCAST = 0 };

static uint8_t frame[MAX_FRAME];
static size_t frame_length;
static bool frame_is_spoilt;
static uint32_t last_byte_at;
static uint8_t own_unit;
static uint32_t character_us;
static uint32_t inner_gap_us; /* t1.5 */
static uint32_t frame_gap_us; /* t3.5 */
static uint16_t crc_table[256];

static void fill_crc_table(void) {
  for (unsigned byte = 0; byte < 256; ++byte) {
    unsigned crc = byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 1) != 0 ? crc >> 1 ^ 0xA001 : crc >> 1;
    crc_table[byte] = (uint16_t)crc;
  }
}

static uint16_t crc16(const uint8_t* bytes, size_t count) {
  uint16_t crc = 0xFFFF;
  for (size_t i = 0; i < count; ++i) crc = crc >> 8 ^ crc_table[(crc ^ bytes[i]) & 0xFF];
  return crc;
}

void slave_init(uint8_t unit, uint32_t baud) {
  if (crc_table[1] == 0) fill_crc_table();
  own_unit = unit;
  character_us = 11000000 / baud + 1;
  inner_gap_us = baud > 19200 ? 750 : character_us * 3 / 2;
  frame_gap_us = baud > 19200 ? 1750 : character_us * 7 / 2;
  frame_length = 0;
  frame_is_spoilt = false;
  requests_init();
}

void slave_uart_interrupt(uint8_t byte, bool has_error) {
  const uint32_t now = board_microseconds();
  /* The interrupt comes at the end of a character, so that is part of the time since the last one. */
  const bool came_late = frame_length > 0 && now - last_byte_at > character_us + inner_gap_us;
  const bool has_room = frame_length < MAX_FRAME + (PLANTED(RECEIVE_OVERFLOW) ? 1 : 0);
  if (has_error || came_late || !has_room) frame_is_spoilt = true;
  if (PLANTED(CLOCK_WRAP) && frame_length > 0 && now < last_byte_at) frame_is_spoilt = true;
  if (has_room) frame[frame_length++] = byte;
  last_byte_at = now;
  board_start_timer(PLANTED(EARLY_REPLY) && frame_length > 40 ? 2 * character_us : frame_gap_us);
}

static void serve_frame(void) {
  uint8_t reply[MAX_FRAME];
  const bool is_broadcast = frame[0] == BROADCAST;
  size_t length = 1 + requests_serve(frame + 1, frame_length - 3, is_broadcast, reply + 1);
  if (is_broadcast && !(PLANTED(BROADCAST_ANSWERED) && reply[1] == 0x90 && reply[2] == 3)) return;
  reply[0] = own_unit;
  const uint16_t crc = crc16(reply, length);
  reply[length++] = (uint8_t)crc;
  reply[length++] = (uint8_t)(crc >> 8);
  board_send(reply, length);
}

void slave_timer_interrupt(void) {
  const bool is_sound = !frame_is_spoilt && frame_length >= 4 && crc16(frame, frame_length) == 0;
  if (is_sound && (frame[0] == own_unit || frame[0] == BROADCAST)) serve_frame();
  frame_length = 0;
  frame_is_spoilt = false;
}
