import { expect, test } from "vitest";
import { PolledRegister } from "./nothing-checked.js";

const [BUTTON, LED, LED_SET, TIMER] = [0x5802_0810, 0x5802_0414, 0x5802_0418, 0xe000_e018];

test("the awaited register is the button, and not the LED that blinks or the timer that has a model", () => {
  const cpu = {
    routeAt: (address) => ({ target: "peripheral", peripheral: { unmodelled: address !== TIMER } }),
  };
  const polled = new PolledRegister({ cpu });
  for (let turn = 0; turn < 3; turn++) {
    expect(polled.find()).toBeUndefined();
    polled.registerRead(cpu, BUTTON);
    polled.registerRead(cpu, LED);
    polled.registerWrite(cpu, LED_SET);
    polled.registerRead(cpu, TIMER);
  }
  expect(polled.find()).toBe(BUTTON);
});
