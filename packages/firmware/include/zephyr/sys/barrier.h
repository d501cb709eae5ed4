/* Every access takes effect at once and in order, so a barrier has nothing to do. */
#pragma once

static inline void barrier_dmem_fence_full(void) {}
static inline void barrier_dsync_fence_full(void) {}
static inline void barrier_isync_fence_full(void) {}
