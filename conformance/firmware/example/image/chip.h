/* What board.c needs of a microcontroller. avr.c and stm32.c provide it. */
#ifndef CHIP_H
#define CHIP_H

#include <stdbool.h>
#include <stdint.h>

/* Starts the clocks, the timer and the UART with 8 data bits and 1 stop bit, and enables the interrupts. */
void chip_init(uint32_t baud, bool has_odd_parity);
void chip_set_driver(bool is_on);
/* Returns once the UART has taken the byte, which is before it has gone. */
void chip_put(uint8_t byte);
void chip_await_last_stop_bit(void);
bool chip_timer_has_run_out(void);
void chip_feed_watchdog(void);

/* The chip calls this from its receive interrupt. */
void board_on_byte(uint8_t byte, bool has_error);

#endif
