/* One function is at address 0, as code in ITCM is. The debug information of discarded functions says 0 too. */
ENTRY(reset)
SECTIONS {
  .zero 0 : { *(.text.at_zero) }
  .text 0x10000 : { KEEP(*(.vectors)) *(.text .text.* .rodata .rodata.*) }
  .eh_frame : { KEEP(*(.eh_frame)) }
  .data 0x20000000 : { *(.data .data.*) }
  .bss : { *(.bss .bss.* COMMON) }
  /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}
