#include "calls.h"

namespace drivers {
template <typename T, int Size> struct Ring {
  T items[Size];
  NOINLINE void push(T item) { items[item % Size] = item; }
  __attribute__((always_inline)) T operator[](int index) const { return items[index]; }
};

struct Uart {
  NOINLINE void send(char byte);
  NOINLINE void send(const char *text) const;
};

void Uart::send(char byte) {
  static volatile char last[3];
  last[byte & 1] = byte;
}

void Uart::send(const char *text) const { untyped_buffer[0] = *text; }

Ring<int, 4> ring;
} // namespace drivers

namespace {
NOINLINE int hidden(int index) { return drivers::ring[index] * 3; }
} // namespace

extern "C" void on_svc() {}

int main() {
  drivers::Uart uart;
  uart.send(untyped_buffer[1]);
  uart.send(untyped_buffer);
  drivers::ring.push(untyped_buffer[2]);
  return hidden(untyped_buffer[3]);
}
