/*
 * Receives more frames than the ring holds, with descriptors and buffers in cached RAM. That works if each descriptor
 * has a cache line to itself. With PACKED they share lines, so handing one back can undo the DMA's write to the next.
 */
#include "stm32h743.h"

#define ETH_DMACCR REG32(0x40029100)
#define ETH_DMACRCR REG32(0x40029108)
#define ETH_DMACRDLAR REG32(0x4002911c)
#define ETH_DMACRDTPR REG32(0x40029128)
#define ETH_DMACRDRLR REG32(0x40029130)
enum { BUFFER_VALID = BIT(24), LENGTH_MASK = 0x7fff, BUFFER_SIZE = 1536, RING_LENGTH = 4 };

typedef struct {
  eth_descriptor_t words;
#ifndef PACKED
  uint32_t gap[4];
#endif
} slot_t;

static eth_descriptor_t send_ring[4] ALIGNED(CACHE_LINE);
static slot_t ring[RING_LENGTH] ALIGNED(CACHE_LINE);
static uint8_t buffers[RING_LENGTH][BUFFER_SIZE] ALIGNED(CACHE_LINE);

static void hand_over(unsigned n) {
  dcache_invalidate(buffers[n], BUFFER_SIZE);
  ring[n].words.buffer = (uint32_t)buffers[n];
  ring[n].words.status = ETH_OWN | BUFFER_VALID;
  dcache_clean(&ring[n], sizeof ring[n]);
  ETH_DMACRDTPR = (uint32_t)&ring[n];
}

static uint32_t wait_for(unsigned n) {
  uint32_t status;
  do dcache_invalidate(&ring[n], sizeof ring[n]);
  while ((status = ring[n].words.status) & ETH_OWN);
  return status & LENGTH_MASK;
}

int main(void) {
  chip_init();
  caches_enable();
  eth_init(send_ring, COUNT(send_ring));
  ETH_DMACCR = (sizeof(slot_t) - sizeof(eth_descriptor_t)) / 4 << 18;
  ETH_DMACRDRLR = RING_LENGTH - 1;
  ETH_DMACRDLAR = (uint32_t)ring;
  for (unsigned n = 0; n < RING_LENGTH; n++) hand_over(n);
  ETH_DMACRCR = BUFFER_SIZE << 1 | BIT(0);
  ETH_MACCR |= BIT(0);

  uint32_t sum = 0;
  for (unsigned frame = 0; frame < 2 * RING_LENGTH; frame++) {
    const unsigned n = frame % RING_LENGTH;
    const uint32_t length = wait_for(n);
#ifndef NO_INVALIDATE
    dcache_invalidate(buffers[n], length);
#endif
    for (unsigned i = 0; i < length; i++) sum += buffers[n][i]; /* @frame */
    hand_over(n);
  }
  return sum == 0;
}
