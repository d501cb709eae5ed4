/* The kernel's console is the program's stdout. */
#pragma once
#include <cachedev/host.h>

__BEGIN_DECLS
int printf(const char *__restrict format, ...);
__END_DECLS
#define printk printf
