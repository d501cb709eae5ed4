/* There is no kernel here: only the attributes and helpers that a driver's buffer code tends to use. */
#pragma once
#include <errno.h>
#include "sys/__assert.h"
#include "sys/printk.h"
#include "sys/util.h"
#include "toolchain.h"
#include "types.h"
