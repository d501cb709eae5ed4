import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { attachChecker, parseScenario, runScenario } from "@cache-device/check";
import { createBoard, InputError } from "@cache-device/core";
import { afterAll, expect } from "vitest";
import { compileProgram, loadProgram } from "../index.js";

// As the command does, since optimising the compiler takes longer than running it.
setFlagsFromString("--wasm-tiering-budget=200000000");

/** A folder with a space and an accent in its name, and a compile cache of its own. It goes when the file's tests end. */
export function project() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "cachedev é ")));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  const path = (name: string) => resolve(root, name);
  const cacheFolder = path("cache");
  return {
    path,
    cacheFolder,
    write(files: Record<string, string | Uint8Array>) {
      for (const [name, content] of Object.entries(files)) {
        mkdirSync(dirname(path(name)), { recursive: true });
        writeFileSync(path(name), content);
      }
    },
    compile: (names: string[], options = {}) => compileProgram(names.map(path), { cacheFolder, ...options }),
  };
}

/** Runs a program under the checker on a fresh board, and expects each witness to replay. */
export async function check(
  program,
  description,
  { functions = {}, plugins: more = [], timing = "all", ...options } = {},
) {
  const plugins = [...more, { name: "test", providers: [], functions }];
  const board = createBoard(description, { unmodelledPeripherals: "warn", plugins });
  let output = "";
  const firmware = await loadProgram(program, board, { ...options, print: (text) => (output += text) });
  const checker = attachChecker(board, { timing, locate: firmware.locate });
  let result, refusal;
  try {
    result = firmware.run();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refusal = error;
  }

  const findings = checker.findings();
  for (const { kind, witness } of findings) {
    if (kind !== "stale-read" || timing !== "all") continue;
    const scenario = parseScenario(witness, "witness.scn");
    const replayed = runScenario(scenario, createBoard(description), { timing: "concrete" }).findings;
    expect(replayed, witness).toContainEqual(expect.objectContaining({ kind }));
  }
  const addressOf = (name: string) => board.buffers.find((buffer) => buffer.name === name).address;
  return { board, firmware, findings, output, result, refusal, addressOf };
}
