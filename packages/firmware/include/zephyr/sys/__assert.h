/* Zephyr's assertions, which are always on here. */
#pragma once
#include <cachedev/host.h>

#define __ASSERT_NO_MSG(condition) ((condition) ? (void)0 : __cachedev_assertion(#condition))
#define __ASSERT(condition, ...) ((condition) ? (void)0 : __cachedev_assertion(#condition))
