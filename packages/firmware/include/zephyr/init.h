/* Functions that run before main. */
#pragma once
#include "sys/util.h"

/* A constructor's priority. It puts start-up in order, ahead of the program's own constructors. */
#define __CACHEDEV_LEVEL_EARLY 1000
#define __CACHEDEV_LEVEL_PRE_KERNEL_1 2000
#define __CACHEDEV_LEVEL_PRE_KERNEL_2 3000
#define __CACHEDEV_LEVEL_POST_KERNEL 4000
#define __CACHEDEV_LEVEL_APPLICATION 5000
#define __CACHEDEV_AT_START(name, level, priority) \
	__attribute__((constructor(__CACHEDEV_LEVEL_##level + (priority)))) static void name(void)

#define SYS_INIT(function, level, priority) \
	__CACHEDEV_AT_START(__CACHEDEV_JOIN(__cachedev_init_, function, , ), level, priority) { (void)function(); } \
	BUILD_ASSERT(1)
