# SPDX-License-Identifier: Apache-2.0
# Made by bindingFiles() of @cache-device/devicetree.

description: "The ICACHE of an STM32U5 or H5, on the code bus of its Cortex-M33."
compatible: "st,stm32-icache"
include: ["zephyr,cache-device.yaml"]
properties:
  cache-line-size:
    enum: [16]
  cache-ways:
    enum: [2]
