/* A receive buffer stays mapped while the CPU looks at each header. If the CPU only reads, it owes the device no sync. */
#include <cachedev.h>
#include <linux/dma-mapping.h>

static u8 packet[64] __attribute__((aligned(32)));

int main(void) {
  dma_addr_t handle = dma_map_single(NULL, packet, sizeof packet, DMA_FROM_DEVICE);
  if (dma_mapping_error(NULL, handle)) return 1;

  int headers = 0;
  for (int number = 1; number <= 3; number++) {
    cachedev_dma_fill((void *)handle, number, sizeof packet); /* @packet */
    dma_sync_single_for_cpu(NULL, handle, sizeof packet, DMA_FROM_DEVICE);
    headers += *(volatile u8 *)packet != 0; /* @header */
#ifdef MARK_SEEN
    *(volatile u8 *)packet = 0xff;
#endif
  }
  dma_unmap_single(NULL, handle, sizeof packet, DMA_FROM_DEVICE);
  return headers != 3;
}
