/* Lets 10,000 ticks of a millisecond pass, asleep with -DSLEEP and otherwise in a loop, and then makes one transfer. */
#include "rt1060.h"

static volatile uint32_t ticks LINES, from[8] LINES, to[8] LINES;

void on_tick(void) { ticks++; }

static __attribute__((noinline)) uint32_t now(void) { return ticks; }

int main(void)
{
	REG(uint32_t, 0xe000e014) = CYCLES_PER_TICK - 1;
	REG(uint32_t, 0xe000e010) = 7;
	while (now() < 10000) {
#ifdef SLEEP
		__asm__ volatile("wfi");
#endif
	}
	from[0] = ticks;
	transfer(to, from, sizeof to);
	return to[0] != from[0];
}
