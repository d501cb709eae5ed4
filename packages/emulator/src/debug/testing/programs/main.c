#include "calls.h"

char *volatile pending;

TWIN(discarded_elsewhere, 9)

INLINE void enter_kernel(void) {
  __asm__ volatile("svc 0\n nop" ::: "memory"); /* @enter_kernel */
}

INLINE void relay(int first) {
  char packet[24]; /* @packet */
  packet[0] = (char)first;
  pending = packet;
  enter_kernel(); /* @relay */
}

static NOINLINE int send(int first, int copies) {
  static volatile int history[5];
  for (int i = 0; i < copies; i++) history[i] = first + i;
  relay(first); /* @send */
  return history[1];
}

__attribute__((used)) int main(void) {
  /* An array of variable length makes the frame's address depend on the frame pointer. */
  volatile char scratch[untyped_buffer[1] + 8];
  scratch[0] = 1;
  return send(scratch[0], 4) + scratch[0]; /* @main */
}
