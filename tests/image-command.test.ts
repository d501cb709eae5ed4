// Firmware images through the command: options, bad input, formats and Ctrl-C.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createHost } from "../packages/host/dist/index.js";
import { BIN, cachedev, ROOT, scratchFolder } from "./support/cachedev.js";
import { firmwareBuilder, hasCompiler, IMAGES } from "./support/firmware.js";

const folder = scratchFolder();
const host = createHost({ vendorsFrom: join(ROOT, "apps", "cli") });
const H743 = ["--board", "nucleo_h743zi"];
const RECEIVE = join(IMAGES, "uart-receive.elf");
const boardOf = (name) => (name.startsWith("edma") ? "mimxrt1060_evk" : "nucleo_h743zi");

function save(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

function checkAsJson(...parameters) {
  const { status, stdout, stderr } = cachedev(["check", ...H743, "--format", "json", ...parameters]);
  return { status, stderr, ...JSON.parse(stdout) };
}

test.each(readdirSync(IMAGES).filter((name) => name.endsWith(".fixed.elf")))(
  "%s passes, and its twin has a bug whose witness replays",
  async (fixed) => {
    const board = boardOf(fixed);
    const passed = await host.check([join(IMAGES, fixed)], { board });
    expect(passed).toMatchObject({
      verdict: "passed",
      report: { findings: [], coverage: { ended: "exit" } },
    });
    expect(passed.report.coverage.cachedTransfers).toBeGreaterThan(0);

    const { report } = await host.check([join(IMAGES, fixed.replace(".fixed", ""))], { board });
    const [{ witness }] = report.findings.filter(({ kind }) => kind === "stale-read");
    const replayed = await host.check([save("witness.scn", witness)], { timing: "concrete" });
    expect(replayed.report.findings).toContainEqual(expect.objectContaining({ kind: "stale-read" }));
  },
);

test.each(["sarif", "junit", "html"])("a finding has its line and buffer as %s", (format) => {
  const { status, stdout } = cachedev(["check", ...H743, RECEIVE, "--format", format]);
  expect(status).toBe(1);
  expect(stdout).toContain("uart-receive.c");
  expect(stdout).toContain("command");
});

test("an image is known by its content", async () => {
  const { verdict } = await host.check([save("firmware.scn", readFileSync(RECEIVE))], {
    board: "nucleo_h743zi",
  });
  expect(verdict).toBe("failed");
});

describe("the options", () => {
  test("--until and --for end the run", () => {
    expect(checkAsJson(RECEIVE, "--until", "IRQ11_Handler").coverage).toMatchObject({
      ended: "until",
      endedIn: "IRQ11_Handler",
    });
    expect(checkAsJson(RECEIVE, "--for", "2ms").coverage).toMatchObject({
      ended: "time",
      seconds: expect.closeTo(0.002, 6),
    });
  });

  test("--uart feeds a file, or nothing", () => {
    const fixed = join(IMAGES, "uart-receive.fixed.elf");
    const zeros = checkAsJson(fixed, "--uart", `usart3=${save("zeros", new Uint8Array(64))}`);
    expect(zeros.findings).toMatchObject([{ kind: "expectation" }]);
    expect(checkAsJson(fixed, "--uart", "usart3=none")).toMatchObject({
      status: 3,
      coverage: { ended: "idle" },
    });
  });

  test("--setup gets the machine, and is blamed for what it throws", () => {
    const setup = save("setup.mjs", 'export default (machine) => machine.uart("usart3").connect("none");');
    expect(checkAsJson(RECEIVE, "--setup", setup).coverage.ended).toBe("idle");
    const broken = save("broken.mjs", "export default (machine) => machine.nothing();");
    expect(cachedev(["check", ...H743, RECEIVE, "--setup", broken])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/broken\.mjs: .*nothing is not a function/),
    });
  });
});

describe("bad input is refused by its name and cause:", () => {
  const image = readFileSync(RECEIVE);
  const withMachine = (machine) =>
    Buffer.concat([image.subarray(0, 18), Buffer.of(machine, 0), image.subarray(20)]);

  test.each([
    ["cut.elf", image.subarray(0, 600), "nucleo_h743zi", /cut short|truncated/],
    ["empty.elf", "", "nucleo_h743zi", /empty/],
    ["riscv.elf", withMachine(243), "nucleo_h743zi", /built for RISC-V.*Cortex-M7/],
    ["app.hex", ":020000040800F2\n:00000001FF\n", "nucleo_h743zi", /Intel HEX.*ELF/],
    ["app.bin", Uint8Array.of(0, 0, 2, 0x20, 0x99, 2, 0, 8), "nucleo_h743zi", /binary.*ELF/],
    ["other-chip.elf", image, "mimxrt1060_evk", /does not fit.*would fit .*nucleo_h743zi/],
    ["no-board.elf", image, undefined, /needs a board.*would fit .*nucleo_h743zi/],
    ["no-cpu.elf", image, "esp32s3_devkitc", /cannot run an image.*C files/],
  ])("%s", async (name, bytes, board, cause) => {
    const refusal = host.check([save(name, bytes)], { board });
    await expect(refusal).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining(name),
    });
    await expect(refusal).rejects.toThrow(cause);
  });

  test("and the command exits with 2", () => {
    expect(cachedev(["check", ...H743, save("half.elf", image.subarray(0, 40))])).toMatchObject({
      status: 2,
      stdout: "",
    });
  });
});

describe.runIf(hasCompiler)("firmware", () => {
  const build = firmwareBuilder();

  test("that is stripped runs, with addresses for names and a hint", () => {
    const stripped = join(folder, "stripped.elf");
    execFileSync("arm-none-eabi-strip", [RECEIVE, "-o", stripped]);
    const { status, stderr, findings } = checkAsJson(stripped);
    expect([status, stderr]).toEqual([1, expect.stringContaining("-g")]);
    expect(findings).toMatchObject([{ kind: "stale-read", message: expect.stringMatching(/0x240000/) }]);
  });

  test("takes --stub, --reg and --irq, and prints to stderr", () => {
    const image = build(`__attribute__((noipa)) int expander(void) { for (;;) {} }
      static volatile bool pressed; void IRQ40_Handler(void) { pressed = true; }
      int main(void) { usart3_init(); nvic_enable(40); sleep_until(&pressed); usart3_print("pressed\\n", 8);
        return expander() + REG32(0x48021004); }`);
    const options = ["--stub", "expander=-7", "--reg", "0x48021004=7", "--irq", "40@5ms"];
    expect(checkAsJson(image, ...options)).toMatchObject({
      stderr: "pressed\n",
      findings: [{ kind: "nothing-checked" }],
      coverage: { ended: "exit" },
    });
  });

  test.skipIf(process.platform === "win32")("that never ends is reported on at Ctrl-C", async () => {
    const image = build(`static char text[32] ALIGNED(32); volatile unsigned turns;
      int main(void) { chip_init(); caches_enable(); usart3_init(); memcpy(text, "sent\\n", 5);
        usart3_start_send(0, text, 5); usart3_finish_send(0); for (;;) turns++; }`);
    const child = spawn(process.execPath, [BIN, "check", ...H743, image, "--for", "60min"]);
    let stdout = "";
    child.stdout.on("data", (text) => (stdout += text));
    await once(child.stderr, "data");
    child.kill("SIGINT");
    expect(await once(child, "close")).toEqual([1, null]);
    expect(stdout).toMatch(/stale-read[^]*interrupted/);
  });
});
