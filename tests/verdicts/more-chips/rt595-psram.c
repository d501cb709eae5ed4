/* DMA goes through CACHE64, so its data waits there in dirty lines. The invalidate that a Cortex-M7 needs throws it away. */
#include "cortex_m.h"

#define CACHE64_REG0_TOP REG32(0x40034014) /* the second one, in front of the PSRAM */
#define CACHE64_POLSEL REG32(0x4003401c)
#define CACHE64_CCR REG32(0x40034800)
#define DMA_CTRL REG32(0x40104000)
#define DMA_SRAMBASE REG32(0x40104008)
#define DMA_ENABLESET REG32(0x40104020)
#define DMA_INTA REG32(0x40104058)
#define DMA_XFERCFG REG32(0x40104408) /* channel 0 */
enum { CFGVALID = BIT(0), SWTRIG = BIT(2), SETINTA = BIT(4), WORDS = 16 };

static const void *volatile channel_table[4] ALIGNED(1024);
static const uint32_t samples[WORDS] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53};
static uint32_t *const in_psram = (uint32_t *)0x28000000;

static void cache64_invalidate(void) {
  CACHE64_CCR |= BIT(31) | BIT(24) | BIT(26);
  while (CACHE64_CCR & BIT(31)) {
  }
}

int main(void) {
  cache64_invalidate();
  CACHE64_REG0_TOP = 0x07fffc00; /* the whole window */
  CACHE64_POLSEL = 2;            /* write-back */
  CACHE64_CCR = BIT(0);

  channel_table[1] = &samples[WORDS - 1]; /* The addresses are those of the last item. */
  channel_table[2] = &in_psram[WORDS - 1];
  dsb();
  DMA_SRAMBASE = (uint32_t)channel_table;
  DMA_CTRL = BIT(0);
  DMA_ENABLESET = BIT(0);
  DMA_XFERCFG = CFGVALID | SWTRIG | SETINTA | 2u << 8 | BIT(12) | BIT(14) | (WORDS - 1) << 16;
  while (!(DMA_INTA & BIT(0))) {
  }
#ifndef FIXED
  cache64_invalidate();
#endif
  dsb();
  return memcmp(in_psram, samples, sizeof samples) != 0; /* @compare */
}
