/* Stands in for the board, so that mbconform can run the slave on a PC. */
#include <mbconform/firmware.h>

#include "slave.h"

static const mbc_host* line;
static uint64_t clock_us;
static uint64_t timer_due_us = UINT64_MAX;

uint32_t board_microseconds(void) { return (uint32_t)clock_us; }
void board_start_timer(uint32_t microseconds) { timer_due_us = clock_us + microseconds; }
void board_send(const uint8_t* bytes, size_t count) { line->transmit(line->context, bytes, count); }

void mbc_firmware_reset(const mbc_host* host) {
  line = host;
  slave_init(host->unit, host->baud);
}

void mbc_firmware_receive(uint8_t byte, unsigned line_errors, uint64_t now_us) {
  clock_us = now_us;
  slave_uart_interrupt(byte, line_errors != 0);
}

uint64_t mbc_firmware_poll(uint64_t now_us) {
  clock_us = now_us;
  if (now_us >= timer_due_us) {
    timer_due_us = UINT64_MAX;
    slave_timer_interrupt();
  }
  return timer_due_us;
}
