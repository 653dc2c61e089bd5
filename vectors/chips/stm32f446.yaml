# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: STM32F446
source: 'RM0390, "Memory map"'
extends: stm32f407
fastest: 180000000
flash: {size: 0x80000}
ram: [{at: 0x20000000, size: 0x20000}]
peripherals: {ETH: null, RNG: null, GPIOI: null}
