/* Arithmetic that says whether it overflowed. */
#pragma once

#define u32_add_overflow __builtin_add_overflow
#define u32_mul_overflow __builtin_mul_overflow
#define size_add_overflow __builtin_add_overflow
#define size_mul_overflow __builtin_mul_overflow
