/* A setting is rewritten in flash by FlexSPI commands. They work behind CACHE64, which still holds the old value. */
#include "cortex_m.h"

#define FLASH_START 0x08000000u
#define CACHE64_REG0_TOP REG32(0x40033014)
#define CACHE64_POLSEL REG32(0x4003301c)
#define CACHE64_CCR REG32(0x40033800)
#define CACHE64_CLCR REG32(0x40033804)
#define CACHE64_CSAR REG32(0x40033808)
#define FLEXSPI_INTR REG32(0x40134014)
#define FLEXSPI_IPCR0 REG32(0x401340a0)
#define FLEXSPI_IPCR1 REG32(0x401340a4)
#define FLEXSPI_IPCMD REG32(0x401340b0)
#define FLEXSPI_TFDR REG32(0x40134180)
#define FLEXSPI_LUT(word) REG32(0x40134200 + 4 * (word))
enum { IPCMDDONE = BIT(0), IPTXWE = BIT(6) };                            /* INTR */
enum { COMMAND = 0x0400, ADDRESS = 0x0820, WRITE = 0x2004, SEQUENCE = 8 }; /* the look-up table */
enum { WRITE_ENABLE = 0x06, ERASE_SECTOR = 0x21, PROGRAM_PAGE = 0x12 };

static const volatile uint32_t *const setting = (uint32_t *)(FLASH_START + 0x200000);

static void cache64_enable(void) {
  CACHE64_CCR = BIT(31) | BIT(24) | BIT(26); /* invalidate both ways */
  while (CACHE64_CCR & BIT(31)) {
  }
  CACHE64_CCR = BIT(0);
  CACHE64_REG0_TOP = 0x07fffc00; /* the whole window */
  CACHE64_POLSEL = 1;            /* write-through */
  dsb();
}

/* On a chip, this would also run from RAM and wait until the flash is no longer busy. */
static void flash_command(uint32_t first_word, uint32_t second_word, const uint32_t *data) {
  FLEXSPI_LUT(4 * SEQUENCE) = first_word;
  FLEXSPI_LUT(4 * SEQUENCE + 1) = second_word;
  FLEXSPI_INTR = IPCMDDONE;
  FLEXSPI_IPCR0 = (uint32_t)setting - FLASH_START;
  FLEXSPI_IPCR1 = SEQUENCE << 16 | (data ? sizeof *data : 0);
  FLEXSPI_IPCMD = 1;
  if (data) {
    FLEXSPI_TFDR = *data;
    FLEXSPI_INTR = IPTXWE;
  }
  while (!(FLEXSPI_INTR & IPCMDDONE)) {
  }
}

static void save(uint32_t value) {
  flash_command(COMMAND | WRITE_ENABLE, 0, NULL);
  flash_command(COMMAND | ERASE_SECTOR | ADDRESS << 16, 0, NULL);
  flash_command(COMMAND | WRITE_ENABLE, 0, NULL);
  flash_command(COMMAND | PROGRAM_PAGE | ADDRESS << 16, WRITE, &value);
#ifdef FIXED
  CACHE64_CLCR = BIT(26) | BIT(24); /* invalidate, by physical address */
  CACHE64_CSAR = (uint32_t)setting | BIT(0);
  while (CACHE64_CSAR & BIT(0)) {
  }
#endif
}

int main(void) {
  cache64_enable();
  for (uint32_t volume = 10; volume <= 20; volume += 10) {
    save(volume);
    if (*setting != volume) return 1; /* @load */
  }
  return 0;
}
