/* Start-up for QEMU's mps2-an500, with no call frame information. */
  .syntax unified
  .thumb
  .equ STACK_TOP, 0x20010000
  .equ DUMP_SIZE, 1024

  .section .vectors, "a"
vectors:
  .fill 11, 4, 0
  .word on_svc

  .text
  .globl reset, snapshot
  .type reset, %function
reset:
  ldr r0, =0xe000ed08 /* VTOR */
  ldr r1, =vectors
  str r1, [r0]
  ldr sp, =STACK_TOP
  bl main
  b .
  .size reset, . - reset

/* Prints the top of the stack by semihosting, then r0 to r12, lr and sp, and ends the run. */
  .type snapshot, %function
snapshot:
  ldr r12, =STACK_TOP
  stmia r12, {r0-r12, lr}
  str sp, [r12, #56]
  movs r0, #1 /* SYS_OPEN */
  adr r1, open_console
  bkpt 0xab
  ldr r1, =STACK_TOP - DUMP_SIZE
  ldr r2, =DUMP_SIZE + 60
  sub sp, #DUMP_SIZE
  push {r0-r2}
  movs r0, #5 /* SYS_WRITE */
  mov r1, sp
  bkpt 0xab
  movs r0, #0x18 /* SYS_EXIT */
  ldr r1, =0x20026
  bkpt 0xab
  .size snapshot, . - snapshot

  .balign 4
open_console:
  .word console_name, 4, 3
console_name:
  .asciz ":tt"
  .balign 4

/* Variables with neither type nor size. */
  .bss
  .globl untyped_buffer
untyped_buffer:
  .space 48
untyped_flag:
  .space 4
