// Firmware images from TypeScript: the machine, how runs end, and how waits are passed.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { checkerOf } from "../packages/check/dist/index.js";
import { createBoard } from "../packages/core/dist/index.js";
import { loadImage } from "../packages/emulator/dist/index.js";
import "../packages/report/dist/vitest.js";
import { nucleoH743zi } from "../vendors/st/dist/index.js";
import { firmwareBuilder, hasCompiler, IMAGES } from "./support/firmware.js";

const example = (name, options?) => loadImage(join(IMAGES, name), nucleoH743zi, options);
const findingsOf = ({ board }) => checkerOf(board).findings();
const kindsOf = (machine) => findingsOf(machine).map(({ kind }) => kind);
const COMMAND = Array.from({ length: 64 }, (_, index) => index + 1);

describe("an example image", () => {
  test("is coherent once fixed, and receives what its UART is fed", async () => {
    const machine = await example("uart-receive.fixed.elf");
    machine.uart("USART3").feed(COMMAND);
    expect(await machine.run()).toMatchObject({ ended: "exit", exitStatus: 0 });
    expect([...machine.peek(machine.variable("command"))]).toEqual(COMMAND);
    expect(machine.board).toBeCoherent();
  });

  test("is not coherent with its bug, though it runs to a good end", async () => {
    const machine = await example("uart-receive.elf");
    expect(await machine.run()).toMatchObject({ ended: "exit", exitStatus: 0 });
    expect(machine.board).not.toBeCoherent();
    expect(findingsOf(machine)).toMatchObject([{ kind: "stale-read", line: 29, buffer: "command" }]);
  });

  test("fails its own test when fed other bytes", async () => {
    const machine = await example("uart-receive.fixed.elf");
    machine.uart("usart3").feed(COMMAND.toReversed());
    expect(await machine.run()).toMatchObject({ ended: "exit", exitStatus: 1 });
    expect(kindsOf(machine)).toEqual(["expectation"]);
  });

  test("idles while nothing arrives, and goes on when something does", async () => {
    const machine = await example("uart-receive.fixed.elf");
    machine.uart("usart3").connect("none");
    expect((await machine.run()).ended).toBe("idle");
    machine.uart("usart3").feed(COMMAND);
    expect(await machine.run()).toMatchObject({ ended: "exit", exitStatus: 0 });
  });

  test("runs the same in pieces as in one go", async () => {
    const [whole, pieces] = [await example("threads.elf"), await example("threads.elf")];
    const { seconds } = await whole.run();
    let result = await pieces.run({ until: "IRQ11_Handler", for: "1ms" });
    expect(result.ended).toBe("time");
    while (result.ended !== "exit") result = await pieces.run({ for: "1ms" });
    expect(result.seconds).toBeCloseTo(seconds, 5);
    expect(findingsOf(pieces)).toEqual(findingsOf(whole));
  });

  test("sends the stale bytes under one timing, and the latest under all", async () => {
    const [concrete, all] = [
      await example("uart-send.elf", { timing: "concrete" }),
      await example("uart-send.elf"),
    ];
    const fixed = await example("uart-send.fixed.elf", { timing: "concrete" });
    for (const machine of [concrete, all, fixed]) await machine.run();
    expect(fixed.console).toMatch(/\w/);
    expect(all.console).toBe(fixed.console);
    expect(concrete.console).not.toBe(fixed.console);
    expect([concrete, all, fixed].map(kindsOf)).toEqual([["stale-read"], ["stale-read"], []]);
  });

  test("names what is near a wrong name", async () => {
    const machine = await example("uart-receive.elf");
    expect(() => machine.variable("comand")).toThrow(/no variable "comand".*Did you mean.*command/);
    expect(() => machine.uart("usart33")).toThrow(/Did you mean.*usart3/);
    await expect(machine.run({ until: "mian" })).rejects.toThrow(/no function "mian"/);
    await expect(machine.run({ for: "5" })).rejects.toThrow(/"5" is not a duration/);
    expect(() => machine.setRegister(0x2400_0000, 0)).toThrow(/no register: it is in axi_sram/);
  });

  test("needs a board that starts from reset", async () => {
    await expect(loadImage(join(IMAGES, "threads.elf"), createBoard(nucleoH743zi))).rejects.toThrow(
      /fromReset/,
    );
  });
});

describe.runIf(hasCompiler)("firmware", () => {
  const build = firmwareBuilder();
  const load = (source, flags?) => loadImage(build(source, flags), nucleoH743zi);
  /** The cipher engine's status, which has no model. */
  const STATUS = "REG32(0x48021004)";

  describe("that waits on a register with no model", () => {
    test.each([
      ["a bit to be set", `while (!(${STATUS} & BIT(9))) {}`, 0x200],
      ["a bit to clear", `${STATUS} = 0x81; while (${STATUS} & 1) {}`, 0x80],
      ["a field", `while ((${STATUS} >> 4 & 7) != 5) {}`, 0x50],
      ["two bits far apart", `while ((${STATUS} & 0x10001) != 0x10001) {}`, 0x10001],
      ["a bit, with a time-out", `for (int n = 1000; !(${STATUS} & 4);) if (--n == 0) return -1;`, 4],
    ])("for %s gets the smallest change, and keeps it", async (_, wait, value) => {
      const machine = await load(`int main(void) {\n${wait}\nreturn ${STATUS} != ${value}; }`, ["-O0"]);
      expect(await machine.run()).toMatchObject({ ended: "exit", exitStatus: 0 });
      expect(findingsOf(machine)).toMatchObject([{ kind: "guessed-register", line: 2 }]);
    });

    test("for a press and then a release, through one function, gets both", async () => {
      const machine = await load(`NOINLINE int pressed(void) { return ${STATUS} >> 13 & 1; }
        int main(void) { while (!pressed()) {} while (pressed()) {} return ${STATUS}; }`);
      expect(await machine.run()).toMatchObject({ ended: "exit", exitStatus: 0 });
      expect(new Set(kindsOf(machine))).toEqual(new Set(["guessed-register"]));
    });

    test("goes on to a fault that comes whatever the register reads", async () => {
      const machine = await load(`int main(void) { while (!(${STATUS} & 1)) {} __builtin_trap(); }`);
      expect((await machine.run()).ended).toBe("fault");
      expect(kindsOf(machine)).toEqual(["guessed-register", "cpu-fault"]);
    });

    test("is not helped if it only tests the register many times", async () => {
      const machine = await load(`NOINLINE int ready(void) { return ${STATUS} & 1; }
        int main(void) { int n = 0; for (int i = 0; i < 20; i++) n += ready(); return n; }`);
      expect(await machine.run()).toMatchObject({ exitStatus: 0 });
      expect(findingsOf(machine)).toEqual([]);
    });

    test("reads the user's value instead", async () => {
      const machine = await load(
        `int main(void) { ${STATUS} = 0; while (!${STATUS}) {} return ${STATUS} - 42; }`,
      );
      machine.setRegister(0x4802_1004, 42);
      expect(await machine.run()).toMatchObject({ exitStatus: 0 });
      expect(findingsOf(machine)).toEqual([]);
    });
  });

  test("reads the user's value of a register that has a model too", async () => {
    const machine = await load("int main(void) { return USART3_ISR + REG8(0x4000481d); }");
    machine.setRegister(0x4000_481c, 0x305);
    expect(await machine.run()).toMatchObject({ exitStatus: 0x308 });
  });

  test("finds the rest of its flash erased", async () => {
    const machine = await load("int main(void) { return REG32(0x08100000) + 1; }");
    expect(await machine.run()).toMatchObject({ exitStatus: 0 });
  });

  test("is never told that a transfer that it has not started is over", async () => {
    const machine = await load("NOINLINE void finish(void) { dma_wait(0); } int main(void) { finish(); }");
    expect(await machine.run()).toMatchObject({ ended: "idle", function: "finish" });
  });

  test.each([
    ["sleeps", 'while (ticks < 2000) __asm__ volatile("wfi");'],
    ["spins on its tick", "while (ticks < 2000) {}"],
  ])("that %s for 2 s runs few instructions", async (_, wait) => {
    const machine = await load(`static volatile int ticks; void SysTick_Handler(void) { ticks++; }
      int main(void) { systick_start(CPU_HZ / 1000, true); ${wait} return 0; }`);
    const { ended, seconds, instructions } = await machine.run();
    expect(ended).toBe("exit");
    expect(seconds).toBeCloseTo(2, 2);
    expect(instructions).toBeLessThan((2 * 64e6) / 100);
  });

  test("that has been busy for many ticks is still seen to wait", async () => {
    const machine = await load(`static volatile int ticks; volatile unsigned turns;
      void SysTick_Handler(void) { for (volatile int i = 0; i < 200; i++) {} ticks++; }
      int main(void) { systick_start(CPU_HZ / 1000, true); while (ticks < 20) turns++; while (ticks < 500) {} return 0; }`);
    const { ended, instructions } = await machine.run();
    expect(ended).toBe("exit");
    expect(instructions).toBeLessThan((500 * 64e3) / 5);
  });

  test("that counts while it waits runs every turn", async () => {
    const machine = await load(`static volatile int ticks; void SysTick_Handler(void) { ticks++; }
      volatile unsigned turns;
      int main(void) { systick_start(CPU_HZ / 1000, true); while (ticks < 5) turns++; return 0; }`);
    expect((await machine.run()).instructions).toBeGreaterThan(5 * 64e3);
  });

  test("with a tick and nothing to do ends after 10 s", async () => {
    const machine = await load(`void SysTick_Handler(void) {}
      int main(void) { systick_start(CPU_HZ / 10, true); for (;;) {} }`);
    expect(await machine.run()).toMatchObject({ ended: "time", seconds: expect.closeTo(10, 5) });
  });

  test("takes an interrupt that is raised at a time", async () => {
    const machine = await load(`static volatile bool pressed; void IRQ40_Handler(void) { pressed = true; }
      int main(void) { nvic_enable(40); sleep_until(&pressed); return 0; }`);
    machine.raiseInterrupt(40, "250ms");
    expect(await machine.run()).toMatchObject({ ended: "exit", seconds: expect.closeTo(0.25, 4) });
  });

  test("has functions that can be stubbed, called and run up to", async () => {
    const machine = await load(`__attribute__((noipa)) int sensor(int channel) { for (;;) {} }
      __attribute__((noipa)) int twice(int value) { return 2 * value; }
      static inline void never_apart(void) { dsb(); }
      int main(void) { never_apart(); return twice(sensor(3)); }`);
    machine.stub("sensor", (channel) => channel + 1);
    expect(() => machine.stub("never_apart")).toThrow(/inlined/);
    expect(await machine.run({ until: "twice" })).toMatchObject({ ended: "until", function: "twice" });
    expect(machine.call("twice", 21)).toBe(42);
    expect(await machine.run()).toMatchObject({ ended: "exit", exitStatus: 8 });
  });

  test("that faults is told where and why", async () => {
    const machine = await load("int main(void) {\nreturn REG32(0xa0000000 - 4) + REG32(0x2fff0000); }");
    expect(await machine.run()).toMatchObject({ ended: "fault" });
    expect(findingsOf(machine)).toMatchObject([
      { kind: "cpu-fault", line: 2, message: expect.stringMatching(/BusFault.*0x(9ffffffc|2fff0000)/i) },
    ]);
  });

  test("that never ends shows progress, and can be interrupted", async () => {
    const machine = await load("volatile unsigned turns; int main(void) { for (;;) turns++; }");
    const stop = new AbortController();
    const result = await machine.run({ for: "60min", signal: stop.signal, onProgress: () => stop.abort() });
    expect(result.ended).toBe("interrupted");
  });

  test("has its buffer on the stack named", async () => {
    const machine = await load(`static const uint32_t from[8] = {1};
      NOINLINE int receive(void) { volatile uint32_t reply[8] ALIGNED(32);
        dma_copy(0, reply, from, 32); dma_wait(0); return reply[0]; }
      void system_init(void) {}
      int main(void) { chip_init(); caches_enable();
        __asm__ volatile("mov r4, sp; mov sp, %0; bl receive; mov sp, r4" :: "r"(0x24040000) : "r0", "r1", "r2", "r3", "r4", "r12", "lr", "memory");
        return 0; }`);
    await machine.run();
    expect(findingsOf(machine)).toContainEqual(
      expect.objectContaining({ kind: "stale-read", buffer: "reply" }),
    );
  });

  test("whose library has no lines is told of each call that wrote", async () => {
    const fill = `__asm__(".section .text.fill; .thumb_func; .global fill; .type fill, %function;"
      "fill: 1: str r1, [r0], #4; str r1, [r0], #4; subs r2, #8; bne 1b; bx lr; .size fill, . - fill; .text");`;
    const machine =
      await load(`${fill} void fill(void *, int, int); static uint32_t a[8] ALIGNED(32), b[8] ALIGNED(32), out[8];
      int main(void) { chip_init(); caches_enable();
        fill(a, 1, 32);
        fill(b, 2, 32);
        dma_copy(0, out, b, 32); dma_wait(0); return 0; }`);
    await machine.run();
    const [{ related }] = findingsOf(machine).filter(({ kind }) => kind === "stale-read");
    expect(related.map(({ line }) => line)).toContain(5);
  });
});
