/* Register accesses by address. */
#pragma once
#include <stdint.h>

typedef uintptr_t mem_addr_t;
typedef uintptr_t mm_reg_t;

static inline uint32_t sys_read32(mem_addr_t address) { return *(volatile uint32_t *)address; }
static inline void sys_write32(uint32_t value, mem_addr_t address) { *(volatile uint32_t *)address = value; }
static inline void sys_set_bits(mem_addr_t address, uint32_t mask) { *(volatile uint32_t *)address |= mask; }
static inline void sys_clear_bits(mem_addr_t address, uint32_t mask) { *(volatile uint32_t *)address &= ~mask; }
