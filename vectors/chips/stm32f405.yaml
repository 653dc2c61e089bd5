# yaml-language-server: $schema=../schema/chip.schema.json
schema: 1
title: STM32F405 and STM32F415
source: 'RM0090, "Memory map"'
extends: stm32f407
peripherals: {ETH: null, DCMI: null}
