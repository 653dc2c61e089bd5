/* An ATmega328P or ATmega2560 at 16 MHz. Modbus is on USART0, and PD2 turns the driver on. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/atomic.h>

#include "chip.h"
#include "slave.h"

#ifndef USART0_RX_vect
#define USART0_RX_vect USART_RX_vect
#endif

static const uint32_t clock_hz = 16000000;
enum { MICROSECONDS_PER_TICK = 4 };

static volatile uint16_t overflows;
static volatile bool has_run_out;

ISR(TIMER1_OVF_vect) { ++overflows; }

ISR(TIMER1_COMPA_vect) {
  TIMSK1 = _BV(TOIE1);
  has_run_out = true;
}

ISR(USART0_RX_vect) {
  const bool has_error = (UCSR0A & (_BV(FE0) | _BV(DOR0) | _BV(UPE0))) != 0;
  board_on_byte(UDR0, has_error);
}

uint32_t board_microseconds(void) {
  uint32_t ticks = 0;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    const uint16_t count = TCNT1;
    const bool has_just_overflowed = bit_is_set(TIFR1, TOV1) && count < 0x8000;
    ticks = (uint32_t)(overflows + has_just_overflowed) << 16 | count;
  }
  return ticks * MICROSECONDS_PER_TICK;
}

void board_start_timer(uint32_t microseconds) {
  OCR1A = (uint16_t)(TCNT1 + microseconds / MICROSECONDS_PER_TICK + 1);
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(TOIE1) | _BV(OCIE1A);
}

void chip_init(uint32_t baud, bool has_odd_parity) {
  DDRD |= _BV(PD2);
  TCCR1B = _BV(CS11) | _BV(CS10);
  TIMSK1 = _BV(TOIE1);
  UBRR0 = (uint16_t)((clock_hz / 16 + baud / 2) / baud - 1);
  UCSR0C = _BV(UPM01) | (has_odd_parity ? _BV(UPM00) : 0) | _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXCIE0) | _BV(RXEN0) | _BV(TXEN0);
  WDTCSR = _BV(WDCE) | _BV(WDE);
  WDTCSR = _BV(WDE) | _BV(WDP2) | _BV(WDP0); /* It bites after 0.5 s. */
  sei();
}

void chip_set_driver(bool is_on) {
  if (is_on) {
    PORTD |= _BV(PD2);
  } else {
    PORTD &= ~_BV(PD2);
  }
}

void chip_put(uint8_t byte) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UCSR0A = _BV(TXC0);
  UDR0 = byte;
}

void chip_await_last_stop_bit(void) { loop_until_bit_is_set(UCSR0A, TXC0); }

bool chip_timer_has_run_out(void) {
  if (!has_run_out) return false;
  has_run_out = false;
  return true;
}

void chip_feed_watchdog(void) { __asm__ volatile("wdr"); }
