#include "calls.h"

TWIN(discarded_before, 5)

NOINLINE int at_zero(const char *request) {
  header_t reply[2]; /* @reply */
  snapshot(request, reply); /* @at_zero */
  return reply[0].words[0][0];
}

TWIN(discarded_after, 7)

__attribute__((used)) void on_svc(void) {
  untyped_buffer[0] = (char)at_zero(pending); /* @on_svc */
}
