# SPDX-License-Identifier: Apache-2.0
# Made by bindingFiles() of @cache-device/devicetree.

description: "The DCACHE of an STM32U5 or H5, between its Cortex-M33 and external memory."
compatible: "st,stm32-dcache"
include: ["zephyr,cache-device.yaml"]
properties:
  cache-line-size:
    enum: [16, 32]
  cache-ways:
    enum: [2, 4]
