import { expect, test } from "vitest";
import { isCalled, keywordOf, readableFunctionName, readableVariableName } from "./names.js";

test.each([
  ["HAL_UART_Transmit", "HAL_UART_Transmit"],
  ["send.part.0.lto_priv.0", "send"],
  ["_Reset", "_Reset"],
  ["_ZERO_TABLE", "_ZERO_TABLE"],
  ["_ZN3app4Uart4sendEPKhj", "app::Uart::send"],
  ["_ZL3bari.constprop.0", "bar"],
  ["_ZNK3FooclEi", "Foo::operator()"],
  ["_Z1fIPFviEEvT_", "f<void (*)(int)>"],
  ["_ZN1a1fB5cxx11Ev", "a::f"],
  ["_ZZ4mainENKUliE_clEi", "main::{lambda(int)#1}::operator()"],
  // From rustc, in its legacy mangling and then in v0.
  ["_ZN4pump3dma5start17h060b177bbb20a4b4E.llvm.81", "pump::dma::start"],
  [
    "_ZN52_$LT$pump..Ring$LT$u8$GT$$u20$as$u20$pump..Send2$GT$4send17h7931f5735acb6ca0E",
    "<pump::Ring<u8> as pump::Send2>::send",
  ],
  ["_RINvNtCs8aq1WYKHa5W_4pump3dma5starttEB4_", "pump::dma::start::<u16>"],
  ["_RNvXCs8aq1WYKHa5W_4pumpINtB2_4RinghENtB2_5Send24send", "<pump::Ring<u8> as pump::Send2>::send"],
])("the function %s is %s", (symbol, readable) => {
  expect(readableFunctionName(symbol)).toBe(readable);
  expect(symbol).toContain(keywordOf(readable));
});

test.each([
  ["buf.0", "buf"],
  ["main.buf", "buf"],
  ["main.buf.2", "buf"],
  ["rx.lto_priv.0", "rx"],
  ["_ZZ4mainE3buf", "main::buf"],
  ["_ZN4pump2RX17had0bcfc24290979cE", "pump::RX"],
])("the variable %s is %s", (symbol, readable) => {
  expect(readableVariableName(symbol)).toBe(readable);
});

test("a name that would take gigabytes to write out is left mangled", () => {
  const doublings = Array.from({ length: 30 }, (_, index) =>
    `S${index.toString(36).toUpperCase()}_`.repeat(2),
  );
  const symbol = `_Z1f1AIiiE${doublings.map((pair) => `S_I${pair}E`).join("")}`;
  expect(readableFunctionName(symbol)).toBe(symbol);
});

test.each([
  ["pump::dma::start::<u16>", "dma::start", true],
  ["Ring<Pair<int, char>, 4>::push", "Ring::push", true],
  ["<pump::Ring<u8> as pump::Send>::send", "send", true],
  ["app::resend", "send", false],
])("%s may be called %s: %s", (readable, wanted, expected) => {
  expect(isCalled(readable, wanted)).toBe(expected);
});
