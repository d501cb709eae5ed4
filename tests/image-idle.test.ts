// The time in which firmware only waits is skipped, and that must change nothing but the count of instructions.
import { describe, expect, test } from "vitest";
import { checkerOf } from "../packages/check/dist/index.js";
import { loadImage } from "../packages/emulator/dist/index.js";
import { nucleoH743zi } from "../vendors/st/dist/index.js";
import { firmwareBuilder, hasCompiler } from "./support/firmware.js";

const CPU_HZ = 64e6;

describe.runIf(hasCompiler)("firmware", () => {
  const build = firmwareBuilder();
  const load = (source, flags?) => loadImage(build(source, flags), nucleoH743zi);

  test.each([
    ["down to 0", "subs %0, #1", 30e6, 0, 2 * 30e6],
    ["down to a constant", "sub %0, #1; cmp %0, #0x100000", 30e6, 0x100000, 3 * (30e6 - 0x100000)],
    ["up to a register", "add %0, #3; cmp %0, %1", 0, 60e6, 60e6],
  ])(
    "that counts %s takes the loop's time, with its ticks, in few instructions",
    async (_, turn, from, to, cycles) => {
      const machine = await load(`static volatile int ticks; void SysTick_Handler(void) { ticks++; }
      int main(void) { unsigned count = ${from};
        systick_start(CPU_HZ / 10, true);
        __asm__ volatile(".syntax unified; 1: ${turn}; bne 1b" : "+r"(count) : "r"(${to}) : "cc");
        return count != ${to} || ticks != ${Math.floor((10 * cycles) / CPU_HZ)}; }`);
      const result = await machine.run();
      expect(result).toMatchObject({
        ended: "exit",
        exitStatus: 0,
        seconds: expect.closeTo(cycles / CPU_HZ, 3),
      });
      expect(result.instructions).toBeLessThan(cycles / 100);
    },
  );

  describe("that spins on a flag among many alarms", () => {
    const SOURCE = `volatile int flag; int main(void) { caches_enable(); while (!flag) {} return 0; }`;

    /** Has an alarm ring every 20 us, and `act` called at the thousandth. */
    async function withAlarms(act) {
      const machine = await load(SOURCE);
      let rings = 0;
      const alarm = machine.board.hardware.clock.alarm(() => {
        if (++rings === 1000) act(machine.board, machine.variable("flag").address);
        if (rings < 1100) alarm.schedule(20e3);
      });
      alarm.schedule(20e3);
      return {
        ...(await machine.run()),
        kinds: checkerOf(machine.board)
          .findings()
          .map(({ kind }) => kind),
      };
    }

    test("runs next to nothing for each, and goes on as soon as the flag changes", async () => {
      const { ended, seconds, instructions } = await withAlarms(({ cpu }, flag) => cpu.write32(flag, 1));
      expect([ended, seconds]).toEqual(["exit", expect.closeTo(0.02, 5)]);
      expect(instructions).toBeLessThan(30_000);
    });

    test("is told of a device's write that leaves the value as it was", async () => {
      const { ended, kinds } = await withAlarms(({ dma }, flag) => dma.write32(flag, 0));
      expect([ended, kinds]).toEqual(["idle", ["stale-read"]]);
    });
  });
});
