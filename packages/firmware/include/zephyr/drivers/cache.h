/* What a driver of the CPU's own caches implements. Where a program defines one, its sys_cache call goes there. */
#pragma once
#include <zephyr/cache.h>
#include <zephyr/irq.h>
#include <zephyr/spinlock.h>

__BEGIN_DECLS
void cache_data_enable(void);
void cache_data_disable(void);
int cache_data_flush_all(void);
int cache_data_invd_all(void);
int cache_data_flush_and_invd_all(void);
int cache_data_flush_range(void *address, size_t size);
int cache_data_invd_range(void *address, size_t size);
int cache_data_flush_and_invd_range(void *address, size_t size);
size_t cache_data_line_size_get(void);
int cache_data_get_info(struct cache_info *info);

void cache_instr_enable(void);
void cache_instr_disable(void);
int cache_instr_flush_all(void);
int cache_instr_invd_all(void);
int cache_instr_flush_and_invd_all(void);
int cache_instr_flush_range(void *address, size_t size);
int cache_instr_invd_range(void *address, size_t size);
int cache_instr_flush_and_invd_range(void *address, size_t size);
size_t cache_instr_line_size_get(void);
int cache_instr_get_info(struct cache_info *info);
__END_DECLS
