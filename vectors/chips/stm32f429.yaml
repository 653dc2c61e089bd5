# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: STM32F427, F429, F437 and F439
source: 'RM0090, "Memory map" and "Interrupt and exception vectors"'
extends: stm32f407
fastest: 180000000
flash: {size: 0x200000}
ram: [{at: 0x20000000, size: 0x30000}, {at: 0x10000000, size: 0x10000}]
peripherals:
  UART7: {model: uart, at: 0x40007800, interrupts: [82]}
  UART8: {model: uart, at: 0x40007C00, interrupts: [83]}
  SPI4: {at: 0x40013400}
  SPI5: {at: 0x40015000}
  SPI6: {at: 0x40015400}
  LTDC: {at: 0x40016800}
  GPIOJ: {model: gpio, at: 0x40022400}
  GPIOK: {model: gpio, at: 0x40022800}
  DMA2D: {at: 0x4002B000, size: 0xC00}
