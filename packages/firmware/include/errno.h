/* The error numbers of newlib and Zephyr. WebAssembly's C library has others. */
#pragma once

#ifdef __cplusplus
extern "C" __thread int errno;

/* The C++ library names every error number of its own C library. Those below then replace their namesakes. */
#include <__errno_values.h>
#else
extern __thread int errno;
#endif
#define errno errno

#define EPERM 1
#define ENOENT 2
#define ESRCH 3
#define EINTR 4
#define EIO 5
#define ENXIO 6
#define E2BIG 7
#define EBADF 9
#define EAGAIN 11
#define ENOMEM 12
#define EACCES 13
#define EFAULT 14
#define EBUSY 16
#define EEXIST 17
#define ENODEV 19
#define EINVAL 22
#define ENOSPC 28
#define EROFS 30
#define EPIPE 32
#define EDOM 33
#define ERANGE 34
#define ENOMSG 35
#define ENODATA 61
#define ETIME 62
#define EPROTO 71
#define EBADMSG 77
#define ENOSYS 88
#define EOPNOTSUPP 95
#define ENOBUFS 105
#define ETIMEDOUT 116
#define EINPROGRESS 119
#define EALREADY 120
#define EMSGSIZE 122
#define ENOTCONN 128
#define ENOTSUP 134
#define EILSEQ 138
#define EOVERFLOW 139
#define ECANCELED 140
#define EWOULDBLOCK EAGAIN
