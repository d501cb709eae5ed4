/* The C library's basic types. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
