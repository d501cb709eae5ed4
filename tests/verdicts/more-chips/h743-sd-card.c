/* Writes a block to the SD card through SDMMC1's own DMA, and reads it back. Each macro brings in one usual mistake. */
#include "stm32h743.h"

#define SDMMC(offset) REG32(0x52007000 + (offset))
#define SDMMC_POWER SDMMC(0x00)
#define SDMMC_CLKCR SDMMC(0x04)
#define SDMMC_ARG SDMMC(0x08)
#define SDMMC_CMD SDMMC(0x0c)
#define SDMMC_RESP1 SDMMC(0x14)
#define SDMMC_DTIMER SDMMC(0x24)
#define SDMMC_DLEN SDMMC(0x28)
#define SDMMC_DCTRL SDMMC(0x2c)
#define SDMMC_STA SDMMC(0x34)
#define SDMMC_ICR SDMMC(0x38)
#define SDMMC_IDMACTRL SDMMC(0x50)
#define SDMMC_IDMABASE0 SDMMC(0x58)
enum { WITH_DATA = BIT(6), SHORT = 1 << 8, SHORT_NO_CRC = 2 << 8, LONG = 3 << 8, SEND = BIT(12) }; /* CMD */
enum { FROM_CARD = BIT(1), BLOCKS_OF_512 = 9 << 4 };                                                /* DCTRL */
enum { COMMAND_ENDS = BIT(0) | BIT(2) | BIT(6) | BIT(7), DATA_END = BIT(8), DATA_ERRORS = 0x3a };   /* STA */
enum { BLOCK_SIZE = 512 };

#ifdef IN_SRAM1
static uint8_t out[BLOCK_SIZE] ALIGNED(CACHE_LINE) SECTION(".sram1");
#else
static uint8_t out[BLOCK_SIZE] ALIGNED(CACHE_LINE);
#endif

static struct {
  volatile uint32_t polls;
#ifdef SHARED_LINE
  uint8_t block[BLOCK_SIZE];
#else
  uint8_t block[BLOCK_SIZE] ALIGNED(CACHE_LINE);
#endif
} disk ALIGNED(CACHE_LINE);

static uint32_t command(uint32_t index_and_flags, uint32_t argument) {
  SDMMC_ARG = argument;
  SDMMC_CMD = index_and_flags | SEND;
  while (!(SDMMC_STA & COMMAND_ENDS)) {
  }
  SDMMC_ICR = COMMAND_ENDS;
  return SDMMC_RESP1;
}

static void card_init(void) {
  clock_enable(&RCC_AHB3ENR, BIT(16));
  SDMMC_CLKCR = 4;
  SDMMC_POWER = 3;
  command(0, 0);
  command(8 | SHORT, 0x1aa);
  do command(55 | SHORT, 0);
  while (!(command(41 | SHORT_NO_CRC, 0x40100000) & BIT(31)));
  command(2 | LONG, 0);
  command(7 | SHORT, command(3 | SHORT, 0) & 0xffff0000);
}

static bool transfer(uint32_t direction, uint32_t block, void *buffer) {
  SDMMC_DTIMER = ~0u;
  SDMMC_DLEN = BLOCK_SIZE;
  SDMMC_DCTRL = direction | BLOCKS_OF_512;
  SDMMC_IDMABASE0 = (uint32_t)buffer;
  SDMMC_IDMACTRL = 1;
  command((direction == FROM_CARD ? 17 : 24) | SHORT | WITH_DATA, block);
  while (!(SDMMC_STA & (DATA_END | DATA_ERRORS))) disk.polls++;
  const bool succeeded = !(SDMMC_STA & DATA_ERRORS);
  SDMMC_ICR = DATA_END | DATA_ERRORS;
  return succeeded;
}

int main(void) {
  chip_init();
  caches_enable();
  card_init();

  for (unsigned i = 0; i < BLOCK_SIZE; i++) out[i] = i % 251;
#ifndef NO_CLEAN
  dcache_clean(out, sizeof out);
#endif
  if (!transfer(0, 7, out)) return 2; /* @write */

  dcache_clean_invalidate(disk.block, BLOCK_SIZE);
  if (!transfer(FROM_CARD, 7, disk.block)) return 3;
#ifndef NO_INVALIDATE
  dcache_invalidate(disk.block, BLOCK_SIZE);
#endif
  return memcmp(disk.block, out, BLOCK_SIZE) != 0; /* @compare */
}
