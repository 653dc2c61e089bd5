# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: Any STM32F103, with the memory of the largest
source: 'RM0008, "Memory map" and "Interrupt and exception vectors"'
family: stm32f1
clock: 8000000
fastest: 72000000
flash: {at: 0x08000000, size: 0x100000}
ram: [{at: 0x20000000, size: 0x18000}]
peripherals:
  TIM2: {model: timer, at: 0x40000000, interrupts: [28]}
  TIM3: {model: timer, at: 0x40000400, interrupts: [29]}
  TIM4: {model: timer, at: 0x40000800, interrupts: [30]}
  TIM5: {model: timer, at: 0x40000C00, interrupts: [50]}
  TIM6: {model: timer, at: 0x40001000, interrupts: [54]}
  TIM7: {model: timer, at: 0x40001400, interrupts: [55]}
  RTC: {at: 0x40002800}
  WWDG: {at: 0x40002C00}
  IWDG: {model: watchdog, at: 0x40003000}
  SPI2: {at: 0x40003800}
  SPI3: {at: 0x40003C00}
  USART2: {model: uart, at: 0x40004400, interrupts: [38]}
  USART3: {model: uart, at: 0x40004800, interrupts: [39]}
  UART4: {model: uart, at: 0x40004C00, interrupts: [52]}
  UART5: {model: uart, at: 0x40005000, interrupts: [53]}
  I2C1: {at: 0x40005400}
  I2C2: {at: 0x40005800}
  USB: {at: 0x40005C00, size: 0x800}
  CAN: {at: 0x40006400}
  BKP: {at: 0x40006C00}
  PWR: {model: power, at: 0x40007000}
  DAC: {at: 0x40007400}
  AFIO: {at: 0x40010000}
  EXTI: {at: 0x40010400}
  GPIOA: {model: gpio, at: 0x40010800}
  GPIOB: {model: gpio, at: 0x40010C00}
  GPIOC: {model: gpio, at: 0x40011000}
  GPIOD: {model: gpio, at: 0x40011400}
  GPIOE: {model: gpio, at: 0x40011800}
  GPIOF: {model: gpio, at: 0x40011C00}
  GPIOG: {model: gpio, at: 0x40012000}
  ADC1: {at: 0x40012400}
  ADC2: {at: 0x40012800}
  TIM1: {model: timer, at: 0x40012C00, interrupts: [25, 27]}
  SPI1: {at: 0x40013000}
  TIM8: {model: timer, at: 0x40013400, interrupts: [44, 46]}
  USART1: {model: uart, at: 0x40013800, interrupts: [37]}
  ADC3: {at: 0x40013C00}
  SDIO: {at: 0x40018000}
  DMA1: {model: dma, at: 0x40020000, interrupts: [11, 12, 13, 14, 15, 16, 17]}
  DMA2: {model: dma, at: 0x40020400, interrupts: [56, 57, 58, 59, 59]}
  RCC: {model: clocks, at: 0x40021000}
  FLASH: {model: flash, at: 0x40022000}
  CRC: {at: 0x40023000}
  FSMC: {at: 0xA0000000, size: 0x1000}
