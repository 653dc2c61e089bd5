# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: STM32F411, as on the Black Pill
source: 'RM0383, "Memory map"'
extends: stm32f401
fastest: 100000000
ram: [{at: 0x20000000, size: 0x20000}]
