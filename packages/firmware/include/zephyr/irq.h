/* No interrupt comes, so there is nothing to lock out. */
#pragma once

static inline unsigned int irq_lock(void) { return 0; }
static inline void irq_unlock(unsigned int key) {}
