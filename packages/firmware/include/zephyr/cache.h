/* The CPU's own caches. Each call does what Zephyr's does on the board's chip, and gives 0 or a negative errno. */
#pragma once
#include <cachedev/host.h>
#include <zephyr/cache_info.h>
#include <zephyr/kernel.h>

__BEGIN_DECLS
void sys_cache_data_enable(void);
void sys_cache_data_disable(void);
int sys_cache_data_flush_all(void);
int sys_cache_data_invd_all(void);
int sys_cache_data_flush_and_invd_all(void);
int sys_cache_data_flush_range(void *address, size_t size);
int sys_cache_data_invd_range(void *address, size_t size);
int sys_cache_data_flush_and_invd_range(void *address, size_t size);
size_t sys_cache_data_line_size_get(void);
int sys_cache_data_get_info(struct cache_info *info);

void sys_cache_instr_enable(void);
void sys_cache_instr_disable(void);
int sys_cache_instr_flush_all(void);
int sys_cache_instr_invd_all(void);
int sys_cache_instr_flush_and_invd_all(void);
int sys_cache_instr_flush_range(void *address, size_t size);
int sys_cache_instr_invd_range(void *address, size_t size);
int sys_cache_instr_flush_and_invd_range(void *address, size_t size);
size_t sys_cache_instr_line_size_get(void);
int sys_cache_instr_get_info(struct cache_info *info);
__END_DECLS

#define sys_cache_flush sys_cache_data_flush_range

/* Zephyr has these for chips that map all RAM twice. On any other they say no, or give the pointer back. */
#define sys_cache_is_ptr_cached(pointer) ((void)(pointer), false)
#define sys_cache_is_ptr_uncached(pointer) ((void)(pointer), false)
#define sys_cache_cached_ptr_get(pointer) ((void *)(pointer))
#define sys_cache_uncached_ptr_get(pointer) ((void *)(pointer))
