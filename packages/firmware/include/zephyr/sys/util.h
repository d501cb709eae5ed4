/* Zephyr's helper macros. */
#pragma once

#ifndef BIT
#define BIT(number) (1UL << (number))
#endif
#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#endif
#ifndef ROUND_UP
#define ROUND_UP(value, unit) (((unsigned long)(value) + (unit) - 1) / (unit) * (unit))
#endif
#ifndef ROUND_DOWN
#define ROUND_DOWN(value, unit) ((unsigned long)(value) / (unit) * (unit))
#endif
#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#endif
#ifndef MAX
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#endif
#ifndef IS_ALIGNED
#define IS_ALIGNED(value, unit) ((unsigned long)(value) % (unit) == 0)
#endif
#ifndef DIV_ROUND_UP
#define DIV_ROUND_UP(value, unit) (((value) + (unit) - 1) / (unit))
#endif
#ifndef BIT_MASK
#define BIT_MASK(bits) (BIT(bits) - 1UL)
#endif
#ifndef GENMASK
#define GENMASK(high, low) (~0UL >> (31 - (high)) & ~0UL << (low))
#endif
#ifndef KB
#define KB(count) ((count) << 10)
#define MB(count) ((count) << 20)
#endif
#ifndef CONTAINER_OF
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer) - __builtin_offsetof(type, member)))
#endif
#ifndef BUILD_ASSERT
#define BUILD_ASSERT(condition, ...) _Static_assert(condition, "" __VA_ARGS__)
#endif
#define ARG_UNUSED(name) (void)(name)

#define __CACHEDEV_PASTE(a, b, c, d) a##b##c##d
#define __CACHEDEV_JOIN(a, b, c, d) __CACHEDEV_PASTE(a, b, c, d)
#define __CACHEDEV_UNWRAP(...) __VA_ARGS__

/* If the flag is 1, pasting it gives a macro with a comma in it, which makes `yes` the second argument instead of `no`. */
#define __CACHEDEV_FLAG_1 ~,
#define __CACHEDEV_SECOND(first, second, ...) __CACHEDEV_UNWRAP second
#define __CACHEDEV_CHOOSE(comma, yes, no) __CACHEDEV_SECOND(comma yes, no, )
#define __CACHEDEV_IF(flag, yes, no) __CACHEDEV_CHOOSE(__CACHEDEV_FLAG_##flag, yes, no)
#define COND_CODE_1(flag, yes, no) __CACHEDEV_IF(flag, yes, no)
#define COND_CODE_0(flag, yes, no) COND_CODE_1(__CACHEDEV_JOIN(__CACHEDEV_ZERO_, flag, , ), yes, no)
#define __CACHEDEV_ZERO_0 1
#define IF_ENABLED(flag, code) __CACHEDEV_IF(flag, code, ())
#define IS_ENABLED(flag) __CACHEDEV_IF(flag, (1), (0))
