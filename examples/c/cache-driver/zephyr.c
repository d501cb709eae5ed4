/* The fixed functions under Zephyr's names, which `cachedev conform` finds by itself. */
#define FIXED
#include "dcache.c"

int cache_data_flush_range(void *start, size_t size) {
  dcache_clean(start, size);
  return 0;
}

int cache_data_invd_range(void *start, size_t size) {
  dcache_invalidate(start, size);
  return 0;
}
