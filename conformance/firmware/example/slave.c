/* RTU framing: the UART interrupt collects bytes, and the timer ends the frame. */
#include "slave.h"

#include "planted.h"
#include "requests.h"

static uint8_t frame[MAX_FRAME];
static size_t frame_length;
static bool frame_is_spoilt;
static uint32_t last_byte_at;
static uint8_t own_unit;
static uint32_t character_us;
static uint32_t inner_gap_us; /* t1.5 */
static uint32_t frame_gap_us; /* t3.5 */

void slave_init(uint8_t unit, uint32_t baud) {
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

void slave_timer_interrupt(void) {
  uint8_t reply[MAX_FRAME];
  const size_t received = frame_is_spoilt ? 0 : frame_length;
  /* On a slow chip, the next frame may begin while a long one is being checked. */
  frame_length = 0;
  frame_is_spoilt = false;
  const size_t length = requests_serve_frame(own_unit, frame, received, reply);
  if (length > 0) board_send(reply, length);
}
