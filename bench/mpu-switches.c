/* Makes 10,000 transfers. With -DSWITCH it moves a stack guard before each, as an RTOS does at a thread switch. */
#include "rt1060.h"

#define MPU_CTRL REG(uint32_t, 0xe000ed94)
#define MPU_RBAR REG(uint32_t, 0xe000ed9c)
#define MPU_RASR REG(uint32_t, 0xe000eda0)
enum { THREADS = 4, WORDS = 16 };

static volatile uint32_t from[WORDS] LINES, to[WORDS] LINES;
static uint32_t stacks[THREADS][256] LINES;

static void guard(uint32_t *stack)
{
	enum { VALID = 1 << 4, REGION = 7, NO_ACCESS_TO_32_BYTES = 1 << 28 | 4 << 1 | 1 };
	MPU_RBAR = (uint32_t)stack | VALID | REGION;
	MPU_RASR = NO_ACCESS_TO_32_BYTES;
	BARRIER();
}

int main(void)
{
	guard(stacks[0]);
	MPU_CTRL = 5;
	for (uint32_t round = 0; round < 10000; round++) {
#ifdef SWITCH
		guard(stacks[round % THREADS]);
#endif
		for (int i = 0; i < WORDS; i++) from[i] = round + i;
		transfer(to, from, sizeof to);
		if (to[WORDS - 1] != round + WORDS - 1) return 1;
	}
	return 0;
}
