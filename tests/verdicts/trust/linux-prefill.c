/* A driver zeroes its buffer so that a short reply ends in a terminator. 32-bit Arm Linux discards those zeroes. */
#include <cachedev.h>
#include <linux/dma-mapping.h>
#include <string.h>

#ifdef FIXED
#define DIRECTION DMA_BIDIRECTIONAL
#else
#define DIRECTION DMA_FROM_DEVICE
#endif

static char reply[64] __attribute__((aligned(32)));

int main(void) {
  memset(reply, 0, sizeof reply);
  dma_addr_t handle = dma_map_single(NULL, reply, sizeof reply, DIRECTION);
  if (dma_mapping_error(NULL, handle)) return 1;
  cachedev_dma_write((void *)handle, "OK", 2);
  dma_unmap_single(NULL, handle, sizeof reply, DIRECTION);
  return strlen(reply) != 2; /* @length */
}
