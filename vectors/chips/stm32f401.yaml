# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: STM32F401, with the memory of the largest
source: 'RM0368, "Memory map"'
extends: stm32f446
fastest: 84000000
ram: [{at: 0x20000000, size: 0x18000}]
peripherals:
  {TIM6: null, TIM7: null, TIM8: null, TIM12: null, TIM13: null, TIM14: null, USART3: null, UART4: null, UART5: null,
   CAN1: null, CAN2: null, DAC: null, GPIOF: null, GPIOG: null, BKPSRAM: null, USB_OTG_HS: null, DCMI: null, FSMC: null}
