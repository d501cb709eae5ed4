import { join, resolve } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { codeAddresses, cortexM, load } from "./testing/images.js";
import {
  addr2line,
  compile,
  GCC,
  hasTools,
  placeOfMark,
  PROGRAMS,
  run,
  runToSnapshot,
  scratchFiles,
} from "./testing/toolchain.js";
import { Unwinder } from "./unwinder.js";

const newFile = scratchFiles();
const available = { [GCC]: hasTools(GCC), clang: hasTools(GCC, "clang", "ld.lld") };
const hasQemu = hasTools("qemu-system-arm");
const [MAIN, HANDLER] = [join(PROGRAMS, "main.c"), join(PROGRAMS, "handler.c")];
const placeOf = ({ file, line }) => `${file}:${line}`;

/** With a third item, handler.c is compiled by GCC with those flags. */
const BUILDS = [
  [GCC, "-gdwarf-2 -O0"],
  [GCC, "-gdwarf-3 -Os -gz=zlib-gnu"],
  [GCC, "-gdwarf-4 -O2 -gz -fdebug-types-section"],
  [GCC, "-gdwarf-5 -O2"],
  [GCC, "-gdwarf-5 -O2 -flto"],
  ["clang", "-gdwarf-2 -O0"],
  ["clang", "-gdwarf-5 -Os -gz"],
  ["clang", "-gdwarf-4 -O2 -flto"],
  ["clang", "-gdwarf-5 -O2", "-gdwarf-3 -O1"],
];

for (const [compiler, flags, handlerFlags] of BUILDS) {
  const title = `${compiler} ${flags}${handlerFlags ? `, mixed with ${GCC} ${handlerFlags}` : ""}`;
  describe.skipIf(!available[compiler])(title, () => {
    let image, debug;
    beforeAll(() => {
      const handler = handlerFlags
        ? compile(GCC, `-c ${handlerFlags}`, ["handler.c"], newFile())
        : "handler.c";
      image = compile(compiler, flags, ["start.S", "main.c", handler], newFile());
      debug = load(image);
    });

    test("every instruction has the frames that addr2line gives", () => {
      // addr2line is wrong at 0, where it sees discarded functions, and at the first instruction of one in assembly.
      const [snapshot] = debug.findFunction("snapshot").entries;
      expect(debug.framesAt(snapshot)).toMatchObject([{ function: "snapshot", line: 27 }]);
      const addresses = codeAddresses(debug).filter((address) => address >= 0x10000 && address !== snapshot);
      const answers = addr2line(image, addresses);
      const compared = addresses.flatMap((address, index) => {
        if (/:[0?]$/.test(answers[index][0].place)) return [];
        const theirs = answers[index].map(
          ({ name, place }) => `${name.split(".")[0]} ${resolve(PROGRAMS, place)}`,
        );
        return [
          { theirs, ours: debug.framesAt(address).map((frame) => `${frame.function} ${placeOf(frame)}`) },
        ];
      });
      expect(compared.length).toBeGreaterThan(70);
      expect(compared.map(({ ours }) => ours)).toEqual(compared.map(({ theirs }) => theirs));
      expect(debug.notices).toEqual([]);
    });

    test("discarded functions do not shadow the one at address 0, and are not found", () => {
      const frames = codeAddresses(debug).flatMap((address) =>
        address < 0x10000 ? debug.framesAt(address) : [],
      );
      const lines = [5, 6, 7, 8, 9].map((line) => `at_zero ${HANDLER}:${line}`);
      expect(lines).toEqual(
        expect.arrayContaining(frames.map((frame) => `${frame.function} ${placeOf(frame)}`)),
      );
      expect(debug.findFunction("at_zero")).toEqual({ entries: [0], inlined: [] });
      expect([...debug.functionNames()].sort().join(" ")).toBe(
        "at_zero enter_kernel main on_svc relay reset send snapshot",
      );
    });

    test("functions are found in clones and inlined copies", () => {
      expect(debug.findFunction("send").entries.map((address) => debug.functionAt(address))).toEqual([
        "send",
      ]);
      const { entries, inlined } = debug.findFunction("enter_kernel");
      expect([entries, inlined.map((address) => debug.framesAt(address)[0].function)]).toEqual([
        [],
        ["enter_kernel"],
      ]);
    });

    test("untyped variables reach to the next symbol", () => {
      const buffer = debug.findVariable("untyped_buffer");
      expect(buffer.size).toBe(48);
      expect(debug.variableAt(buffer.address + 47)).toEqual(buffer);
      expect(debug.variableAt(buffer.address + 48).name).toBe("untyped_flag");
    });

    test("a function's static has the name that its source gives it", () => {
      expect(debug.variableAt(debug.findVariable("history").address + 19)).toMatchObject({
        name: "history",
        size: 20,
      });
    });

    test.skipIf(!hasQemu)("a real stack unwinds through an exception, and its variables are named", () => {
      const state = runToSnapshot(image);
      const [snapshot] = debug.findFunction("snapshot").entries;
      const frames = new Unwinder(debug, cortexM(state), state).frames(snapshot);
      const calls = frames.flatMap(({ site }) => debug.framesAt(site));
      expect(calls.map((call) => call.function).join(" ")).toBe(
        "snapshot at_zero on_svc enter_kernel relay send main reset",
      );
      expect(calls.slice(1, -1).map(placeOf)).toEqual([
        ...["at_zero", "on_svc"].map((mark) => placeOfMark(HANDLER, mark)),
        ...["enter_kernel", "relay", "send", "main"].map((mark) => placeOfMark(MAIN, mark)),
      ]);
      expect(frames.map(({ interrupted }) => interrupted)).toEqual([false, false, false, true, false, false]);

      const [packet, reply] = [state.readRegister(0), state.readRegister(1)];
      const inner = debug.localAt(reply + 23, frames[1]);
      expect(inner).toMatchObject({ name: "reply", address: reply, size: 24, function: "at_zero" });
      expect(placeOf(inner)).toBe(placeOfMark(HANDLER, "reply"));
      const outer = debug.localAt(packet, frames[3]);
      expect(outer).toMatchObject({ name: "packet", address: packet, size: 24, function: "relay" });
      expect(placeOf(outer)).toBe(placeOfMark(MAIN, "packet"));
      expect(debug.localAt(packet, frames[1])).toBeUndefined();
      expect(debug.localAt(packet + 24, frames[3])?.name).not.toBe("packet");
    });
  });
}

for (const [compiler, flags] of [
  [GCC, "-g -O2"],
  ["clang", "-g -O1"],
]) {
  describe.skipIf(!available[compiler])(`C++ by ${compiler}`, () => {
    let image, debug;
    beforeAll(() => {
      image = compile(compiler, `${flags} -fno-exceptions`, ["start.S", "classes.cpp"], newFile());
      debug = load(image);
    });

    test("functions have the names that c++filt gives, without parameters", () => {
      const symbols = debug.symbols.all.filter(
        ({ kind, name }) => kind === "function" && name.startsWith("_Z"),
      );
      const theirs = run("arm-none-eabi-c++filt", ["-p", ...symbols.map(({ name }) => name.split(".")[0])]);
      expect(symbols.length).toBe(4);
      expect(symbols.map(({ address }) => debug.functionAt(address))).toEqual(theirs.trim().split("\n"));
    });

    test.each([
      ["drivers::Uart::send", 2, 0],
      ["send", 2, 0],
      ["_ZN7drivers4Uart4sendEc", 1, 0],
      ["drivers::Ring<int, 4>::push", 1, 0],
      ["drivers::Ring::push", 1, 0],
      ["hidden", 1, 0],
      ["operator[]", 0, 1],
      ["end", 0, 0],
    ])("%s has %i called and %i inlined copies", (name, called, inlined) => {
      const found = debug.findFunction(name);
      expect([found.entries.length, found.inlined.length]).toEqual([called, inlined]);
      expect(debug.hasFunction(name)).toBe(called + inlined > 0);
    });

    test("variables have readable names", () => {
      expect(debug.variableAt(debug.findVariable("drivers::ring").address)).toMatchObject({
        name: "drivers::ring",
        size: 16,
      });
    });
  });
}

describe.skipIf(!available[GCC])("an image with less information", () => {
  const sources = ["start.S", "main.c", "handler.c"];

  test("without -g has the names of its symbols, and stripped has addresses", () => {
    const image = compile(GCC, "-O2", sources, newFile());
    const debug = load(image);
    const [send] = debug.findFunction("send").entries;
    expect([debug.hasSymbols, debug.hasSourceLines]).toEqual([true, false]);
    expect(debug.framesAt(send + 2)).toEqual([{ function: "send", inlined: false }]);

    run("arm-none-eabi-strip", [image]);
    const stripped = load(image);
    expect([stripped.hasSymbols, stripped.hasSourceLines, stripped.notices]).toEqual([false, false, []]);
    expect(stripped.framesAt(0x10042)).toEqual([{ function: "0x00010042", inlined: false }]);
  });

  test("with lines only for a library counts as built without -g", () => {
    const library = compile(GCC, "-c -g -O2", ["handler.c"], newFile());
    expect(load(compile(GCC, "-O2", ["start.S", "main.c", library], newFile())).hasSourceLines).toBe(false);
  });

  test("with split DWARF has lines, and the names of its symbols", () => {
    const debug = load(compile(GCC, "-O2 -g -gsplit-dwarf", sources, newFile()));
    const [main] = debug.findFunction("main").entries;
    expect(debug.framesAt(main)).toMatchObject([{ function: "main", file: MAIN, line: 27 }]);
    expect(debug.notices).toEqual([]);
  });

  test("with .eh_frame for .debug_frame has the same rules", () => {
    const rowsOf = (section) => {
      const assembly = run(GCC, ["-mcpu=cortex-m7", "-O2", "-g", "-S", "-o-", "main.c"]);
      const object = newFile();
      run("arm-none-eabi-as", ["-o", object], assembly.replace(/(\.cfi_sections).*/, `$1 ${section}`));
      const debug = load(compile(GCC, "-O2", ["start.S", object, "handler.c"], newFile()));
      expect(debug.elf.contents(".eh_frame") !== undefined).toBe(section === ".eh_frame");
      return codeAddresses(debug).flatMap((address) => debug.unwindRowAt(address) ?? []);
    };
    const rows = rowsOf(".eh_frame");
    expect(rows.length).toBeGreaterThan(30);
    expect(rows).toEqual(rowsOf(".debug_frame"));
  });
});
