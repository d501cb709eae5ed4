/* Switches the data cache off and on 1,000 times, as code that programs flash does, with a transfer after each. */
#include "rt1060.h"

static volatile uint32_t from[8] LINES, to[8] LINES;

int main(void)
{
	for (uint32_t round = 0; round < 1000; round++) {
		disable_data_cache();
		enable_data_cache();
		from[0] = round;
		transfer(to, from, sizeof to);
		if (to[0] != round) return 1;
	}
	return 0;
}
