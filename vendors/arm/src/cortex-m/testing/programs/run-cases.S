/*
 * Runs the cases that cases.ts lays out after this program, and writes their data pages to the console.
 * A case is a page of data and a page of code, and the MPU forbids all else, so any instruction is safe to try: a wild
 * access or branch faults, and shows its address. Each case starts by a return from HardFault and ends by entering it.
 */
	.syntax unified
	.thumb

	.equ PAGE, 1024
	.equ CASE_COUNT, RAM + PAGE
	.equ CURRENT_CASE, CASE_COUNT + 4
	.equ FIRST_CASE, RAM + 4 * PAGE
	.equ SCB, 0xe000ed00
	.equ CCR, 0x14
	.equ CFSR, 0x28
	.equ HFSR, 0x2c
	.equ MMFAR, 0x34
	.equ CPACR, 0x88
	.equ MPU_CTRL, 0x94
	.equ MPU_RNR, 0x98
	.equ MPU_RBAR, 0x9c
	.equ MPU_MAIR0, 0xc0
	.equ FPCCR, 0x234

	.section .vectors, "ax"
	.word stack_top, reset, 0, hard_fault

	.thumb_func
reset:
	ldr r1, =SCB
	mov r0, 0xf00000
	str r0, [r1, CPACR]
	mov r0, 0
	str r0, [r1, FPCCR]
	/* The first fault ends no case, so its results go to a spare page. */
	ldr r0, =FIRST_CASE - 2 * PAGE
	ldr r1, =CURRENT_CASE
	str r0, [r1]
	udf 0

	.thumb_func
hard_fault:
	ldr lr, =CURRENT_CASE
	ldr lr, [lr]
	stm lr!, {r0-r12}
	ldr r11, =SCB
	mrs r0, psp
	mrs r1, msp
	mrs r2, control
	mrs r3, primask
	mrs r4, basepri
	vmrs r5, fpscr
	ldr r6, [r11, CFSR]
	ldr r7, [r11, HFSR]
	ldr r8, [r11, MMFAR]
	stm lr!, {r0-r8}
	vstm lr, {s0-s31}
	str r6, [r11, CFSR]
	str r7, [r11, HFSR]
	mov r0, 0
	str r0, [r11, MMFAR]
	msr basepri, r0
	cpsid i

	ldr r0, =CURRENT_CASE
	ldr lr, [r0]
	add lr, 2 * PAGE
	str lr, [r0]
	ldr r0, =CASE_COUNT
	ldr r0, [r0]
	ldr r1, =FIRST_CASE
	add r5, r1, r0, lsl 11
	cmp lr, r5
	beq finish

	/* Region 0 is the data, which cannot run, and region 1 the code, which cannot be written. */
#if __ARM_ARCH >= 8
	mov r0, 0x44
	str r0, [r11, MPU_MAIR0]
	mov r0, 0
	str r0, [r11, MPU_RNR]
	add r0, lr, 0b011
	add r1, lr, PAGE - 32 + 1
	add r2, lr, PAGE + 0b110
	add r3, lr, 2 * PAGE - 32 + 1
#else
	add r0, lr, 0x10
	ldr r1, =0x13080013
	add r2, lr, PAGE + 0x11
	ldr r3, =0x06080013
#endif
	add r4, r11, MPU_RBAR
	stm r4, {r0-r3}
	mov r0, 1
	str r0, [r11, MPU_CTRL]

	add r0, lr, PAGE / 2
	msr msp, r0
	ldm lr!, {r0-r3, r12}
	msr psp, r0
	msr control, r1
	vmsr fpscr, r2
	str r3, [r11, CCR]
#if __ARM_ARCH >= 8
	msr psplim, r12
#endif
	ldm lr!, {r4-r11}
	vldm lr, {s0-s31}
	mvn lr, 2
	bx lr

finish:
	ldr sp, =stack_top
	mov r4, r1
	adr r0, console
	mov r1, 4
	mov r2, 3
	push {r0-r2}
	mov r0, 1
	mov r1, sp
	bkpt 0xab
	mov r2, PAGE
	push {r0-r2}
1:	str r4, [sp, 4]
	mov r0, 5
	mov r1, sp
	bkpt 0xab
	add r4, 2 * PAGE
	cmp r4, r5
	bne 1b
	mov r0, 0x18
	ldr r1, =0x20026
	bkpt 0xab

	.align 2
console:
	.asciz ":tt"
