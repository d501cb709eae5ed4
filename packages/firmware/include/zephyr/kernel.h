/* There is no kernel here: only the attributes and helpers that a driver's buffer code tends to use. */
#pragma once
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <cachedev/host.h>
#include "sys/util.h"

#ifndef __aligned
#define __aligned(bytes) __attribute__((aligned(bytes)))
#endif
#ifndef __packed
#define __packed __attribute__((packed))
#endif
#define __nocache __attribute__((section(".nocache")))

__BEGIN_DECLS
int printf(const char *__restrict format, ...);
__END_DECLS
#define printk printf
