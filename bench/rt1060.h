/* What the small programs of the benchmark share. Each runs on the i.MX RT1060, as an image or as a C program. */
#include <stdint.h>

#define REG(type, address) (*(volatile type *)(address))
#define LINES __attribute__((aligned(32)))
#ifdef __CACHEDEV__
#define BARRIER()
#else
#define BARRIER() __asm__ volatile("dsb; isb" ::: "memory")
#endif

#define CCR REG(uint32_t, 0xe000ed14)
#define DCIMVAC REG(uint32_t, 0xe000ef5c)
#define DCISW REG(uint32_t, 0xe000ef60)
#define DCCMVAC REG(uint32_t, 0xe000ef68)
#define DCCISW REG(uint32_t, 0xe000ef74)
enum { CCR_DC = 1 << 16, SETS = 256, WAYS = 4, LINE = 32 };

static inline void for_each_set_and_way(volatile uint32_t *operation)
{
	BARRIER();
	for (uint32_t set = 0; set < SETS; set++)
		for (uint32_t way = 0; way < WAYS; way++) *operation = way << 30 | set << 5;
	BARRIER();
}

static inline void for_each_line(volatile uint32_t *operation, volatile void *start, uint32_t size)
{
	BARRIER();
	for (uint32_t offset = 0; offset < size; offset += LINE) *operation = (uint32_t)start + offset;
	BARRIER();
}

static inline void enable_data_cache(void)
{
	for_each_set_and_way(&DCISW);
	CCR |= CCR_DC;
	BARRIER();
}

static inline void disable_data_cache(void)
{
	CCR &= ~CCR_DC;
	for_each_set_and_way(&DCCISW);
}

/* Copies whole lines with the eDMA's first channel, and does the maintenance that this needs. */
static inline void transfer(volatile void *to, volatile void *from, uint32_t size)
{
	enum { TCD = 0x400e9000, START = 0x01, DONE = 0x80 };
	for_each_line(&DCCMVAC, from, size);
	REG(uint32_t, TCD) = (uint32_t)from;
	REG(uint32_t, TCD + 0x04) = 0x02020004;
	REG(uint32_t, TCD + 0x08) = size;
	REG(uint32_t, TCD + 0x10) = (uint32_t)to;
	REG(uint32_t, TCD + 0x14) = 0x00010004;
	REG(uint16_t, TCD + 0x1e) = 1;
	REG(uint16_t, TCD + 0x1c) = START;
	while (!(REG(uint16_t, TCD + 0x1c) & DONE)) {}
	for_each_line(&DCIMVAC, to, size);
}

#ifndef __CACHEDEV__
int main(void);
void on_tick(void) __attribute__((weak));

void reset(void)
{
	enable_data_cache();
	uint32_t block[2] = {0x20026, main()};
	register uint32_t call __asm__("r0") = 0x20, *argument __asm__("r1") = block;
	__asm__ volatile("bkpt 0xab" ::"r"(call), "r"(argument) : "memory");
	for (;;) {}
}

__attribute__((section(".vectors"), used)) static void *const vectors[] = {(void *)0x20020000, reset, [15] = on_tick};
#endif
