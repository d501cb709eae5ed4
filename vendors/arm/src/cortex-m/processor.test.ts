// What QEMU cannot judge: time, the debugger's side, messages, and the interface to the emulator.
import { describe, expect, test } from "vitest";
import { CODE, DATA, load, STACK } from "./testing/listing.js";

const [SYST_CSR, SYST_RVR, SYST_CVR, ISER, IPR] = [0x010, 0x014, 0x018, 0x100, 0x400].map(
  (at) => 0xe000_e000 + at,
);
const [AIRCR, SCR, MPU_CTRL, MPU_RBAR, MPU_RASR] = [0x0c, 0x10, 0x94, 0x9c, 0xa0].map(
  (at) => 0xe000_ed00 + at,
);
const [DWT_CTRL, DWT_CYCCNT, ITM_PORT] = [0xe000_1000, 0xe000_1004, 0xe000_0000];
const SPIN = "e7fe b .";
const COUNT_IN_R5 = "handler:; 3501 adds r5, 1; 4770 bx lr";

describe("time", () => {
  test("SysTick interrupts once in each period, and a sleeping CPU runs nothing between", async () => {
    const { write, run, board, register, cpu } = await load(
      `bf30 1: wfi; 2d0a cmp r5, 10; d1fc bne 1b; df00 svc 0; ${COUNT_IN_R5}`,
    );
    write([SYST_RVR, 24_999], [SYST_CVR, 0], [SYST_CSR, 7]);
    cpu.setBreakpoint(CODE + 6, true);
    expect(run()).toBe("breakpoint");
    expect([register(5), cpu.cycles]).toEqual([10, 50]);
    expect(board.hardware.clock.now / 1e6).toBeCloseTo(10, 2);
  });

  test("SysTick and the cycle counter count instructions, and COUNTFLAG clears when read", async () => {
    const { write, read, run } = await load(SPIN);
    write([SYST_RVR, 99], [SYST_CVR, 0], [SYST_CSR, 5], [DWT_CTRL, 1]);
    run(130);
    expect([SYST_CVR, SYST_CSR, SYST_CSR, DWT_CYCCNT].map(read)).toEqual([70, 0x1_0005, 5, 130]);
  });

  test("sleep-on-exit keeps thread mode from running", async () => {
    const { write, run, board, register } = await load(`bf30 wfi; 2601 movs r6, 1; e7fe b .; ${COUNT_IN_R5}`);
    const line = board.hardware.signals.interrupt(0).output();
    write([ISER, 1], [SCR, 2]);
    for (const delay of [1e3, 2e3]) board.hardware.clock.alarm(() => line.pulse()).schedule(delay);
    expect([run(), register(5), register(6)]).toEqual(["sleeping", 2, 0]);
  });

  test.each([
    [0x00, "sleeping"],
    [0x10, "breakpoint"],
  ])("with SCR %i, a disabled interrupt leaves WFE %s", async (scr, outcome) => {
    const { write, run, board } = await load("bf20 wfe");
    write([SCR, scr]);
    expect(run()).toBe("sleeping");
    board.hardware.signals.interrupt(3).output().pulse();
    expect(run()).toBe(outcome);
  });
});

describe("interrupts", () => {
  test("a line that stays asserted interrupts again, and one that is released does not", async () => {
    const { write, run, board, register } = await load(`${SPIN}; ${COUNT_IN_R5}`);
    const line = board.hardware.signals.interrupt(0).output();
    write([ISER, 1]);
    line.set(true);
    run(20);
    line.set(false);
    run(20);
    expect(register(5)).toBe(11);
  });

  test("a priority keeps only the chip's bits", async () => {
    const { write, read, run, register } = await load(
      "f3808811 msr basepri, r0; f3ef8011 mrs r0, basepri",
      [0xff],
      { priorityBits: 3 },
    );
    write([IPR, 0x1f3f_7fff]);
    run();
    expect([read(IPR), register(0)]).toEqual([0x0020_60e0, 0xe0]);
  });

  test("the MPU does not hide the vector table, and the frame can be unwound", async () => {
    const { write, run, cpu, seen } = await load("b401 push {r0}; df00 svc 0; e7fe b .; handler:", [7]);
    write([MPU_RBAR, 0x10], [MPU_RASR, 0x1000_000f], [MPU_CTRL, 5]);
    expect([run(), seen.faults]).toEqual(["breakpoint", []]);
    const { pc, registers } = cpu.unwindException(cpu.registers()[14], cpu.registers());
    expect([pc, registers[0], registers[13]]).toEqual([CODE + 4, 7, STACK - 4]);
  });
});

describe("faults", () => {
  test.each([
    [
      "de01 udf 1",
      [],
      /UsageFault \(UNDEFINSTR\), escalated to HardFault: the instruction 0xde01 is undefined/,
    ],
    ["6800 ldr r0, [r0]", [0x7000_0000], /BusFault \(PRECISERR\).*cannot read 0x70000000/],
    ["6800 ldr r0, [r0]", [0x4000_0002], /UNALIGNED.* 4 bytes at 0x40000002, which is Device memory/],
    [
      "c803 ldm r0, {r0, r1}",
      [DATA + 2],
      /UNALIGNED.*0x00001002, by an instruction that needs a multiple of 4/,
    ],
    ["4780 blx r0", [0], /INVSTATE.*a jump to 0x00000000 without the Thumb bit/],
    ["be01 bkpt 1", [], /HardFault \(DEBUGEVT\): BKPT 1/],
  ])("%s is decoded", async (listing, registers, message) => {
    const { run, seen } = await load(listing, registers);
    run();
    expect(seen.faults.map((fault) => fault.message)).toEqual([expect.stringMatching(message)]);
  });

  test("a fault in the HardFault handler locks the CPU up", async () => {
    const { run, seen } = await load("handler:; de00 udf 0");
    expect(run()).toBe("sleeping");
    expect(seen.faults.map(({ message }) => message.includes("locks up"))).toEqual([false, true]);
  });

  test("a reset request stops the CPU, with a warning", async () => {
    const { write, run, seen } = await load(`6001 str r1, [r0]; ${SPIN}`, [AIRCR, 0x05fa_0004]);
    write([SYST_RVR, 999], [SYST_CSR, 7]);
    expect([run(), seen.warnings]).toEqual(["sleeping", [expect.stringContaining("system reset")]]);
  });

  test("a Cortex-M33 keeps what is written to the other security state, but will not go there", async () => {
    const { write, read, run, seen } = await load("4704 bxns r0", [], { core: "Cortex-M33" });
    write([0xe002_ed08, 0x8000]);
    run();
    expect([read(0xe002_ed08), read(0xe000_ed08)]).toEqual([0x8000, 0x1000_0000]);
    expect(seen.faults[0].message).toContain("non-secure state");
  });
});

describe("the console", () => {
  async function semihost(operation, words, text = "") {
    const chip = await load("beab bkpt 0xab", [operation, DATA]);
    chip.write(...words.map((word, index) => [DATA + 4 * index, word]));
    chip.board.cpu.write(DATA + 0x20, Buffer.from(text));
    chip.run();
    return { result: chip.register(0) | 0, text: chip.text(), exitStatus: chip.seen.exitStatus };
  }

  test("semihosting prints, and passes an exit status on", async () => {
    const { result: handle } = await semihost(0x01, [DATA + 0x20, 4, 3], ":tt");
    expect(await semihost(0x05, [handle, DATA + 0x20, 2], "hi!")).toMatchObject({ result: 0, text: "hi" });
    expect(await semihost(0x20, [0x20026, 3])).toMatchObject({ exitStatus: 3 });
  });

  test.each([
    ["open", 0x01, [DATA + 0x20, 0, 12]],
    ["remove", 0x0e, [DATA + 0x20, 12]],
    ["rename", 0x0f, [DATA + 0x20, 12, DATA + 0x20, 7]],
    ["run", 0x12, [DATA + 0x20, 12]],
  ])("semihosting will not %s a host's file", async (_, operation, words) => {
    expect(await semihost(operation, words, "package.json")).toMatchObject({ result: -1, text: "" });
  });

  test("the ITM prints what port 0 is sent", async () => {
    const { run, text } = await load("7001 strb r1, [r0]; 6002 str r2, [r0]; 6042 str r2, [r0, 4]", [
      ITM_PORT,
      0x61,
      0x6362,
    ]);
    run();
    expect(text()).toBe("abc");
  });
});

describe("translated code", () => {
  const LOOP =
    "3001 1: adds r0, 1; 07ca lsls r2, r1, 31; d400 bmi 2f; 3301 adds r3, 1; 3901 2: subs r1, 1; d1f9 bne 1b";

  test("a hot loop that is rewritten runs as written", async () => {
    const { run, board, register } = await load(LOOP, [0, 10_000]);
    run(30_000);
    const [before, turnsLeft] = [register(0), register(1)];
    board.cpu.write16(CODE + 6, 0x3300); // adds r3, 0
    const counted = register(3);
    run();
    expect([before > 5000, turnsLeft > 4000, register(0), register(3)]).toEqual([
      true,
      true,
      10_000,
      counted,
    ]);
  });

  test("a breakpoint stops a hot loop, and a step passes it", async () => {
    const { run, cpu, register } = await load(LOOP, [0, 10_000]);
    run(30_000);
    cpu.setBreakpoint(CODE + 2, true);
    expect([run(), cpu.pc, register(0) + register(1)]).toEqual(["breakpoint", CODE + 2, 10_001]);
    expect([cpu.step(), cpu.pc]).toEqual(["ran", CODE + 4]);
  });

  test("a saved state goes on as it would have, even from inside an IT block", async () => {
    const { run, cpu, register } = await load(
      "2800 cmp r0, 0; bf14 ite ne; 2101 movne r1, 1; 2202 moveq r2, 2",
    );
    for (let step = 0; step < 2; step++) cpu.step();
    const state = cpu.save();
    run();
    cpu.restore(state);
    expect(register(2)).toBe(0);
    run();
    expect([register(1), register(2), cpu.cycles]).toEqual([0, 2, 6]);
  });
});

describe("the store buffer", () => {
  const held = [{ base: DATA, size: 4, pc: CODE }];

  test.each([
    ["6001 str r1, [r0]", held],
    ["6001 str r1, [r0]; 6811 ldr r1, [r2]", held],
    ["6001 str r1, [r0]; f3bf8f5f dmb", []],
    ["6001 str r1, [r0]; 6041 str r1, [r0, 4]", []],
    ["6001 str r1, [r0]; 6018 str r0, [r3]", []],
    ["6001 str r1, [r0]; 210a movs r1, 10; 3901 1: subs r1, 1; d1fd bne 1b", []],
  ])("after %s", async (listing, stores) => {
    const { run, cpu } = await load(listing, [DATA, 0, SYST_CVR, 0xe000_ef68]);
    run();
    expect(cpu.bufferedStores()).toEqual(stores);
  });

  test.each([{ core: "Cortex-M4" }, { tcm: [{ base: 0, size: STACK }] }])(
    "holds nothing with %j",
    async (options) => {
      const { run, cpu } = await load("6001 str r1, [r0]", [DATA], options);
      run();
      expect(cpu.bufferedStores()).toEqual([]);
    },
  );
});
