/* Draws a frame of SIZE bytes in SDRAM, a half-word at a time, and sends each row to one line buffer. */
#include "rt1060.h"

enum { WIDTH = 2048 };

static volatile uint16_t row[WIDTH] LINES;

int main(void)
{
	volatile uint16_t(*frame)[WIDTH] = (void *)0x81000000;
	for (uint32_t y = 0; y < SIZE / sizeof row; y++)
		for (uint32_t x = 0; x < WIDTH; x++) frame[y][x] = x ^ y;
	for (uint32_t y = 0; y < SIZE / sizeof row; y++) transfer(row, frame[y], sizeof row);
	return row[0] != SIZE / sizeof row - 1;
}
