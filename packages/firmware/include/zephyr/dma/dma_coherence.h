/* The maintenance around a DMA transfer, on every level of cache and in the right order. */
#pragma once
#include <zephyr/cache.h>
#include <zephyr/drivers/cache_device.h>

enum dma_direction { DMA_TO_DEVICE, DMA_FROM_DEVICE, DMA_BIDIRECTIONAL };

__BEGIN_DECLS
/* Call after the CPU's last access to the buffer, before the device starts. */
int dma_cache_prepare(void *address, size_t size, enum dma_direction direction);

/* Call after the device has finished, before the CPU's next access to the buffer. */
int dma_cache_complete(void *address, size_t size, enum dma_direction direction);
__END_DECLS
