/* Nothing runs beside the program, so a lock is always free. */
#pragma once

struct k_spinlock {};
typedef int k_spinlock_key_t;

static inline k_spinlock_key_t k_spin_lock(struct k_spinlock *lock) { return 0; }
static inline void k_spin_unlock(struct k_spinlock *lock, k_spinlock_key_t key) {}
