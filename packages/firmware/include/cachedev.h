/* Stands in for a peripheral's DMA and for the flash controller, in a test that `cachedev` runs. */
#pragma once
#include <cachedev/host.h>
#include <stddef.h>
#include <stdint.h>

__BEGIN_DECLS
/* Sets bytes aside in one of the board's memories or regions, right after what is already there. */
void *cachedev_alloc(const char *memory, size_t size, size_t align);

/* A device delivers bytes. The CPU's view of `bytes` is taken unchecked. */
void cachedev_dma_write(void *to, const void *bytes, size_t size);
void cachedev_dma_fill(void *to, int byte, size_t size);

/* A device consumes a buffer. */
void cachedev_dma_read(const void *from, size_t size);
void cachedev_dma_copy(void *to, const void *from, size_t size);

/* Programs the flash array, behind every cache. */
void cachedev_flash_write(void *to, const void *bytes, size_t size);
__END_DECLS
