/* A small Modbus RTU slave, as it would run on a microcontroller. It knows nothing of mbconform. */
#ifndef SLAVE_H
#define SLAVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void slave_init(uint8_t unit, uint32_t baud);

/* The two interrupt handlers. */
void slave_uart_interrupt(uint8_t byte, bool has_error);
void slave_timer_interrupt(void);

/* What the board provides. */
uint32_t board_microseconds(void);
void board_start_timer(uint32_t microseconds); /* One shot; starting it again cancels the earlier one. */
void board_send(const uint8_t* bytes, size_t count);

#endif
