# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: ATmega328P, as on the Arduino Uno and Nano
source: 'ATmega328P data sheet, "Register Summary" and "Interrupts"'
family: avr
core: atmega328p
clock: 16000000
fastest: 20000000
flash: {at: 0, size: 0x8000}
ram: [{at: 0x100, size: 0x800}]
vectors: 26
peripherals:
  PORTB: {model: gpio, at: 0x23, size: 3}
  PORTC: {model: gpio, at: 0x26, size: 3}
  PORTD: {model: gpio, at: 0x29, size: 3}
  USART0: {model: uart, at: 0xC0, size: 7, interrupts: [18, 19, 20]}
  TIMER0: {model: timer, at: 0x44, size: 5, bits: 8, flags_at: 0x35, mask_at: 0x6E, interrupts: [16, 14, 15]}
  TIMER1: {model: timer, at: 0x80, size: 12, flags_at: 0x36, mask_at: 0x6F, interrupts: [13, 11, 12, 10]}
  TIMER2:
    {model: timer, at: 0xB0, size: 5, bits: 8, flags_at: 0x37, mask_at: 0x70, interrupts: [9, 7, 8], fine_prescaler: true}
  WDT: {model: watchdog, at: 0x60, size: 1, interrupts: [6]}
  EXTINT: {at: 0x3B, size: 3}
  EEPROM: {at: 0x3F, size: 4}
  SPI: {at: 0x4C, size: 3}
  AC: {at: 0x50, size: 1}
  SPM: {at: 0x57, size: 1}
  CLKPR: {at: 0x61, size: 1}
  ADC: {at: 0x78, size: 5}
  ASSR: {at: 0xB6, size: 1}
  TWI: {at: 0xB8, size: 6}
