/* The shape of a cache, whether it belongs to a CPU or to a memory controller. */
#pragma once
#include <stdint.h>

#define CACHE_INFO_TYPE_INSTRUCTION 1
#define CACHE_INFO_TYPE_DATA 2
#define CACHE_INFO_TYPE_UNIFIED 3

#define CACHE_INFO_ATTR_WRITE_THROUGH 0x1
#define CACHE_INFO_ATTR_WRITE_BACK 0x2
#define CACHE_INFO_ATTR_READ_ALLOCATE 0x4
#define CACHE_INFO_ATTR_WRITE_ALLOCATE 0x8

struct cache_info {
	uint8_t cache_type;
	uint8_t cache_level;
	uint16_t reserved;
	uint32_t line_size;
	uint32_t ways;
	uint32_t sets;
	uint32_t size;
	uint32_t attributes;
	/* The prototype has these two, and the RFC does not. */
	uint32_t id;
	uint32_t physical_line_partition;
};
