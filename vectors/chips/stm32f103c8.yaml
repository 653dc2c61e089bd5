# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: STM32F103C8, as on the Blue Pill
source: 'STM32F103x8 data sheet, "Device overview"'
extends: stm32f103
flash: {size: 0x10000}
ram: [{at: 0x20000000, size: 0x5000}]
