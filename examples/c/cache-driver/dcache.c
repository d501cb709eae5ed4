/* Range operations for the Cortex-M7's data cache. Without FIXED, one of them misses a line that a range straddles. */
#include <stddef.h>
#include <stdint.h>

#define LINE 32u
#define DCIMVAC (*(volatile uint32_t *)0xe000ef5c)
#define DCCMVAC (*(volatile uint32_t *)0xe000ef68)

void dcache_clean(const void *start, size_t size) {
  const uintptr_t end = (uintptr_t)start + size;
  for (uintptr_t line = (uintptr_t)start & -LINE; line < end; line += LINE) DCCMVAC = line;
}

void dcache_invalidate(void *start, size_t size) {
#ifdef FIXED
  size += (uintptr_t)start % LINE;
#endif
  for (size_t done = 0; done < size; done += LINE) DCIMVAC = (uintptr_t)start + done;
}
