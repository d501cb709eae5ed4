/* A frame's header and body go to a USART from a list. The clean covers the first descriptor, and the second is in the next line. */
#include "cortex_m.h"

#define USART1_CR REG32(0x40028000)
#define USART1_THR REG32(0x4002801c)
#define XDMAC_GE REG32(0x4007801c)
#define XDMAC_GS REG32(0x40078024)
#define XDMAC_CDA REG32(0x40078064) /* channel 0 from here on */
#define XDMAC_CNDA REG32(0x40078068)
#define XDMAC_CNDC REG32(0x4007806c)
#define XDMAC_CC REG32(0x40078078)
enum { TXEN = BIT(6) };
enum { FETCH = BIT(0), UPDATE_SOURCE = BIT(1) }; /* CNDC, and from bit 24 of a descriptor's length */
enum { TO_PERIPHERAL = BIT(0) | BIT(4), DESTINATION_ON_PORT_1 = BIT(14), SOURCE_RISES = BIT(16), USART1_TX = 9 << 24 }; /* CC */

typedef struct {
  const void *next;
  uint32_t length;
  const void *address;
} view0_t;

static view0_t first ALIGNED(CACHE_LINE), second ALIGNED(CACHE_LINE);
static char header[CACHE_LINE] ALIGNED(CACHE_LINE), body[CACHE_LINE] ALIGNED(CACHE_LINE);

int main(void) {
  caches_enable();
  USART1_CR = TXEN;

  memcpy(header, "log: ", 5);
  memcpy(body, "started\n", 8);
  first = (view0_t){&second, 5 | (FETCH | UPDATE_SOURCE) << 24, header};
  second = (view0_t){0, 8, body};
  dcache_clean(header, sizeof header);
  dcache_clean(body, sizeof body);
  dcache_clean(&first, sizeof first);
#ifdef FIXED
  dcache_clean(&second, sizeof second);
#endif

  XDMAC_CC = TO_PERIPHERAL | DESTINATION_ON_PORT_1 | SOURCE_RISES | USART1_TX;
  XDMAC_CDA = (uint32_t)&USART1_THR;
  XDMAC_CNDA = (uint32_t)&first;
  XDMAC_CNDC = FETCH | UPDATE_SOURCE;
  XDMAC_GE = BIT(0); /* @start */
  while (XDMAC_GS & BIT(0)) {
  }
  return 0;
}
