# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: STM32F407 and STM32F417
source: 'RM0090, "Memory map" and "Interrupt and exception vectors"'
family: stm32f4
clock: 8000000
fastest: 168000000
flash: {at: 0x08000000, size: 0x100000}
ram: [{at: 0x20000000, size: 0x20000}, {at: 0x10000000, size: 0x10000}]
peripherals:
  TIM2: {model: timer, at: 0x40000000, bits: 32, interrupts: [28]}
  TIM3: {model: timer, at: 0x40000400, interrupts: [29]}
  TIM4: {model: timer, at: 0x40000800, interrupts: [30]}
  TIM5: {model: timer, at: 0x40000C00, bits: 32, interrupts: [50]}
  TIM6: {model: timer, at: 0x40001000, interrupts: [54]}
  TIM7: {model: timer, at: 0x40001400, interrupts: [55]}
  TIM12: {model: timer, at: 0x40001800, interrupts: [43]}
  TIM13: {model: timer, at: 0x40001C00, interrupts: [44]}
  TIM14: {model: timer, at: 0x40002000, interrupts: [45]}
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
  I2C3: {at: 0x40005C00}
  CAN1: {at: 0x40006400}
  CAN2: {at: 0x40006800}
  PWR: {model: power, at: 0x40007000}
  DAC: {at: 0x40007400}
  TIM1: {model: timer, at: 0x40010000, interrupts: [25, 27]}
  TIM8: {model: timer, at: 0x40010400, interrupts: [44, 46]}
  USART1: {model: uart, at: 0x40011000, interrupts: [37]}
  USART6: {model: uart, at: 0x40011400, interrupts: [71]}
  ADC: {at: 0x40012000}
  SDIO: {at: 0x40012C00}
  SPI1: {at: 0x40013000}
  SYSCFG: {at: 0x40013800}
  EXTI: {at: 0x40013C00}
  TIM9: {model: timer, at: 0x40014000, interrupts: [24]}
  TIM10: {model: timer, at: 0x40014400, interrupts: [25]}
  TIM11: {model: timer, at: 0x40014800, interrupts: [26]}
  GPIOA: {model: gpio, at: 0x40020000}
  GPIOB: {model: gpio, at: 0x40020400}
  GPIOC: {model: gpio, at: 0x40020800}
  GPIOD: {model: gpio, at: 0x40020C00}
  GPIOE: {model: gpio, at: 0x40021000}
  GPIOF: {model: gpio, at: 0x40021400}
  GPIOG: {model: gpio, at: 0x40021800}
  GPIOH: {model: gpio, at: 0x40021C00}
  GPIOI: {model: gpio, at: 0x40022000}
  CRC: {at: 0x40023000}
  RCC: {model: clocks, at: 0x40023800}
  FLASH: {model: flash, at: 0x40023C00}
  BKPSRAM: {at: 0x40024000, size: 0x1000}
  DMA1: {model: dma, at: 0x40026000, interrupts: [11, 12, 13, 14, 15, 16, 17, 47]}
  DMA2: {model: dma, at: 0x40026400, interrupts: [56, 57, 58, 59, 60, 68, 69, 70]}
  ETH: {at: 0x40028000, size: 0x1400}
  USB_OTG_HS: {at: 0x40040000, size: 0x40000}
  USB_OTG_FS: {at: 0x50000000, size: 0x40000}
  DCMI: {at: 0x50050000}
  RNG: {at: 0x50060800}
  FSMC: {at: 0xA0000000, size: 0x1000}
