import { expect, test } from "vitest";
import { samE70Xplained } from "../index.js";
import { rig } from "../testing/rig.js";
import { USART } from "./registers.js";

const INTERRUPT = 14;

/** At reset the master clock has 12 MHz, so a divider of 75 gives a character each millisecond. */
function setUp(registers = {}) {
  const set = rig(samE70Xplained);
  const [usart, port, sent] = [set.at(0x4002_8000, USART), set.portOf("usart1"), []];
  port.onTransmit((byte) => sent.push(byte));
  usart.set({ BRGR: 75, CR: { TXEN: 1, RXEN: 1 }, ...registers });
  return { ...set, usart, port, sent, status: (...names) => names.map((name) => usart.get("CSR", name)) };
}

test("the transmitter holds one character behind the one that it shifts", () => {
  const { usart, status, sent, wait } = setUp();
  const after = (act) => (act(), status("TXRDY", "TXEMPTY"));
  const steps = [
    () => usart.set({ THR: 1 }),
    () => usart.set({ THR: 2 }),
    () => wait(1001),
    () => wait(1000),
  ];
  expect(steps.map(after).join(" ")).toBe("1,0 0,0 1,0 1,1");
  expect(sent).toEqual([1, 2]);
});

test("a transmitter that is off is not ready, and sends nothing", () => {
  const { usart, status, sent } = setUp({ CR: { TXEN: 1, TXDIS: 1 } });
  usart.set({ THR: 1 });
  expect([status("TXRDY"), sent]).toEqual([[0], []]);
});

test("RXRDY interrupts until the character is read", () => {
  const { usart, port, raised, wait } = setUp({ IER: USART.CSR.fields.RXRDY.mask });
  port.feed([7]);
  wait(1001);
  expect([raised(INTERRUPT), usart.get("RHR"), raised(INTERRUPT)]).toEqual([[INTERRUPT], 7, []]);
});

test("IDR clears only its own bits of the mask", () => {
  const { usart } = setUp({ IER: 0b11, IDR: 0b01 });
  expect(usart.get("IMR")).toBe(0b10);
});

test("the time-out runs from the last character, until STTTO clears it", () => {
  const { usart, port, status, wait } = setUp({ RTOR: 20 });
  wait(9000);
  port.feed([7]);
  wait(2900);
  expect(status("TIMEOUT")).toEqual([0]);
  wait(1200);
  expect(status("TIMEOUT")).toEqual([1]);
  usart.set({ CR: { STTTO: 1 } });
  expect(status("TIMEOUT")).toEqual([0]);
});

test.each([{ CHMODE: 2 }, { USART_MODE: 0xe }])(
  "with %j it receives what it sends, and prints nothing",
  (MR) => {
    const { usart, sent, wait } = setUp({ MR, THR: 9 });
    wait(1001);
    expect([usart.get("RHR"), sent]).toEqual([9, []]);
  },
);
