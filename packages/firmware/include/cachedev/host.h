/* What the built-in headers and a plugin's own may ask of the host. */
#pragma once
#include <stdint.h>

#ifndef __BEGIN_DECLS
#ifdef __cplusplus
#define __BEGIN_DECLS extern "C" {
#define __END_DECLS }
#else
#define __BEGIN_DECLS
#define __END_DECLS
#endif
#endif

__BEGIN_DECLS
/* Ends the program with an `expectation` finding. */
__attribute__((noreturn)) void __cachedev_assertion(const char *expression);

/* Runs an instruction of the board's CPU, with the first `count` of the operands. */
uint32_t __cachedev_execute(const char *instruction, int count, uint32_t first, uint32_t second);

/* A register that no model has, such as an interrupt mask. Inline assembly sees the same value. */
uint32_t __cachedev_get_special(const char *name);
void __cachedev_set_special(const char *name, uint32_t value);
__END_DECLS
