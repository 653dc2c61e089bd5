# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: ATmega2560, as on the Arduino Mega
source: 'ATmega2560 data sheet, "Register Summary" and "Interrupts"'
extends: atmega328p
core: atmega2560
fastest: 16000000
flash: {size: 0x40000}
ram: [{at: 0x200, size: 0x2000}]
vectors: 57
peripherals:
  PORTA: {model: gpio, at: 0x20, size: 3}
  PORTE: {model: gpio, at: 0x2C, size: 3}
  PORTF: {model: gpio, at: 0x2F, size: 3}
  PORTG: {model: gpio, at: 0x32, size: 3}
  PORTH: {model: gpio, at: 0x100, size: 3}
  PORTJ: {model: gpio, at: 0x103, size: 3}
  PORTK: {model: gpio, at: 0x106, size: 3}
  PORTL: {model: gpio, at: 0x109, size: 3}
  USART0: {interrupts: [25, 26, 27]}
  USART1: {model: uart, at: 0xC8, size: 7, interrupts: [36, 37, 38]}
  USART2: {model: uart, at: 0xD0, size: 7, interrupts: [51, 52, 53]}
  USART3: {model: uart, at: 0x130, size: 7, interrupts: [54, 55, 56]}
  TIMER0: {interrupts: [23, 21, 22]}
  TIMER1: {size: 14, interrupts: [20, 17, 18, 19, 16]}
  TIMER2: {interrupts: [15, 13, 14]}
  TIMER3: {model: timer, at: 0x90, size: 14, flags_at: 0x38, mask_at: 0x71, interrupts: [35, 32, 33, 34, 31]}
  TIMER4: {model: timer, at: 0xA0, size: 14, flags_at: 0x39, mask_at: 0x72, interrupts: [45, 42, 43, 44, 41]}
  TIMER5: {model: timer, at: 0x120, size: 14, flags_at: 0x3A, mask_at: 0x73, interrupts: [50, 47, 48, 49, 46]}
  WDT: {interrupts: [12]}
