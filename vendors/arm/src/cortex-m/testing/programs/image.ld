/* One RAM, whose address the command line gives, holds everything. Its second half is left to the tests. */
SECTIONS {
	.text RAM : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
	.ARM.exidx : { *(.ARM.exidx*) }
	.data : { *(.data*) *(.bss*) *(COMMON) }
	end = ALIGN(8);
	stack_top = RAM + 0x100000;
}
