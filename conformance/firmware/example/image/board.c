/* The slave on a board with an RS-485 transceiver: unit 1, 19200 baud, even parity. */
#include "chip.h"
#include "planted.h"
#include "slave.h"

enum { UNIT = 1, BAUD = 19200 };

static volatile uint8_t bytes_of_this_frame;

static void pause(uint32_t microseconds) {
  const uint32_t start = board_microseconds();
  while (board_microseconds() - start < microseconds) {
  }
}

void board_on_byte(uint8_t byte, bool has_error) {
  slave_uart_interrupt(byte, has_error);
  if (PLANTED(SLOW_RECEIVER) && ++bytes_of_this_frame == 20) pause(2500);
}

void board_send(const uint8_t* bytes, size_t count) {
  chip_set_driver(!PLANTED(DRIVER_RAISED_LATE));
  for (size_t i = 0; i < count; ++i) {
    chip_put(bytes[i]);
    if (PLANTED(DRIVER_RAISED_LATE) && i == 1) chip_set_driver(true);
  }
  if (!PLANTED(DRIVER_DROPPED_EARLY)) chip_await_last_stop_bit();
  if (PLANTED(DRIVER_DROPPED_LATE)) pause(2500);
  chip_set_driver(false);
}

int main(void) {
  slave_init(UNIT, BAUD);
  chip_init(PLANTED(WRONG_DIVISOR) ? BAUD - BAUD / 30 : BAUD, PLANTED(WRONG_PARITY));
  for (;;) {
    chip_feed_watchdog();
    if (!chip_timer_has_run_out()) continue;
    bytes_of_this_frame = 0;
    chip_set_driver(PLANTED(DRIVER_WITHOUT_REPLY));
    slave_timer_interrupt();
    chip_set_driver(false);
  }
}
