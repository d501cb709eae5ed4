/* The attribute and pasting macros that newlib and picolibc give to every program. */
#pragma once
#include <cachedev/host.h>

#define __CONCAT1(first, second) first##second
#define __CONCAT(first, second) __CONCAT1(first, second)
#define __STRING(text) #text
#define __XSTRING(text) __STRING(text)

#define __aligned(bytes) __attribute__((aligned(bytes)))
#define __always_inline __inline__ __attribute__((__always_inline__))
#define __dead2 __attribute__((__noreturn__))
#define __noinline __attribute__((__noinline__))
#define __packed __attribute__((__packed__))
#define __printflike(format, first) __attribute__((__format__(__printf__, format, first)))
#define __pure __attribute__((__pure__))
#define __pure2 __attribute__((__const__))
#define __section(name) __attribute__((__section__(name)))
#define __unused __attribute__((__unused__))
#define __used __attribute__((__used__))
#define __weak_symbol __attribute__((__weak__))

#define __predict_true(condition) __builtin_expect(!!(condition), 1)
#define __predict_false(condition) __builtin_expect(!!(condition), 0)
#define __compiler_membar() __asm__ volatile("" ::: "memory")
#define __offsetof __builtin_offsetof
#define __containerof(pointer, type, member) ((type *)((char *)(pointer) - __offsetof(type, member)))
#define __DECONST(type, pointer) ((type)(uintptr_t)(pointer))
#define __DEVOLATILE __DECONST
#define __GNUC_PREREQ(major, minor) (__GNUC__ * 100 + __GNUC_MINOR__ >= (major) * 100 + (minor))
#define __GNUC_PREREQ__ __GNUC_PREREQ
