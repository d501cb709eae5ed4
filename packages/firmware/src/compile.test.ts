import { readdirSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "@cache-device/core";
import { mimxrt1060Evk } from "@cache-device/nxp";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Sources } from "./compile/sources.js";
import { CompileError } from "./index.js";
import { check, project } from "./testing/projects.js";

const { write, compile, path, cacheFolder } = project();

/** Gives the program, and the steps that it took. One from the cache takes none. */
async function compileWatched(names, options = {}) {
  const steps = [];
  return { program: await compile(names, { ...options, onProgress: (step) => steps.push(step) }), steps };
}

async function failureOf(files, options = {}) {
  write(files);
  const sources = Object.keys(files).filter((name) => name.endsWith(".c"));
  return compile(sources, options).then(
    () => expect.unreachable("it compiles"),
    (error) => error,
  );
}

describe("files as people save them", () => {
  const header = "/* Größe */\n#define SEND(at) \\\n\tcachedev_dma_read(at, 4)\n";
  const source = `#include <cachedev.h> // café
#include "en-tête.h"

static int sent;

int main(void)
{
\tsent = 1;
\tSEND(&sent);
}
`;
  const save = (folder, encode) => {
    write({ [`${folder}/mon pilote.c`]: encode(source), [`${folder}/en-tête.h`]: encode(header) });
    return `${folder}/mon pilote.c`;
  };

  it.each([
    ["UTF-8", (text) => text],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["CR", (text) => text.replaceAll("\n", "\r")],
    ["a byte-order mark", (text) => `\ufeff${text}`],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["big-endian UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["a legacy code page", (text) => Buffer.from(text, "latin1")],
  ])("finds the same bug with %s", async (name, encode) => {
    const file = save(name, encode);
    const { findings } = await check(await compile([file]), mimxrt1060Evk);
    expect(findings).toMatchObject([
      { kind: "stale-read", file: path(file), line: 9, buffer: "sent", related: [{ line: 8 }] },
    ]);
  });

  it("reads or refuses any bytes", () => {
    const pieces = [
      "#include ",
      '"',
      "<",
      ">",
      "\n",
      "\r",
      "../",
      "/",
      "fuzz.c",
      "\\",
      "\0",
      "é",
      "__has_include(",
    ];
    const text = fc.array(fc.constantFrom(...pieces)).map((parts) => Buffer.from(parts.join("")));
    fc.assert(
      fc.property(fc.oneof(fc.uint8Array(), text), (bytes) => {
        write({ "fuzz/fuzz.c": bytes });
        try {
          expect(new Sources([path("fuzz/fuzz.c")], []).snapshot().texts).toHaveLength(1);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe("headers, macros and the cache", () => {
  const options = { includeFolders: [path("sdk/inc"), path("absent")], defines: ["COUNT=3", "LOUD"] };
  const outputOf = async (program) => (await check(program, mimxrt1060Evk)).output;

  it("finds headers as a compiler does, and compiles again only after a change", async () => {
    write({
      "app/src/main.c": String.raw`
        #include <stdio.h>
        #include <core.h>
        #include "../config.h"
        #include "..\windows\style.h"
        #define CHOSEN "chosen.h"
        #include CHOSEN
        int main(void) {
          __DSB();
          printf("%d %d %d %d %d %d %s", COUNT, LOUD, CONFIG, STYLE, PART, __CACHEDEV__, __FILE_NAME__);
        }`,
      "app/config.h": "#define CONFIG 4",
      "app/windows/style.h": "#define STYLE 5",
      "sdk/inc/chosen.h": "#define PART 6",
      "sdk/inc/core.h": '#include "cmsis_compiler.h"',
      "sdk/inc/cmsis_compiler.h": "#error This one needs an Arm compiler.",
    });
    const first = await compileWatched(["app/src/main.c"], options);
    expect(await outputOf(first.program)).toBe("3 1 4 5 6 1 main.c");
    expect([...new Set(first.steps)]).toEqual([`Compiling ${path("app/src/main.c")}`, "Linking"]);

    const again = await compileWatched(["app/src/main.c", "app/src/main.c"], options);
    expect([again.steps, await outputOf(again.program)]).toEqual([[], "3 1 4 5 6 1 main.c"]);

    write({ "sdk/inc/chosen.h": "#define PART 7" });
    expect(await outputOf(await compile(["app/src/main.c"], options))).toBe("3 1 4 5 7 1 main.c");
  });

  it("compiles again for other options, and over a damaged cache", async () => {
    write({
      "level.c": "#ifdef __OPTIMIZE__\nint main(void) { return 1; }\n#else\nvoid main(void) {}\n#endif",
    });
    const resultAt = async (optimization) =>
      (await check(await compile(["level.c"], { optimization }), mimxrt1060Evk)).result;
    expect([await resultAt("2"), await resultAt("0")]).toEqual([1, 0]);
    for (const name of readdirSync(cacheFolder)) truncateSync(join(cacheFolder, name), 100);
    expect(await resultAt("2")).toBe(1);
  });
});

describe("a program as it is built", () => {
  it("has C++, a plugin's header, a linker's symbol and its flags' meaning", async () => {
    write({
      "acme/package.json": "{}",
      "acme/include/acme.h": "#define ACME 2",
      "port.cpp": `#include <acme.h>
        #include <cachedev.h>
        extern char _pool[];
        enum Small { only };
        static_assert(sizeof(Small) == 1 && __is_same(uint32_t, unsigned long) && ACME == 2 && __ARM_ARCH == 7 && __cplusplus == 201402);
        struct Port { virtual void send() = 0; };
        static struct Uart : Port {
          Uart() { *_pool = 1; }
          void send() override { cachedev_dma_read(_pool, 1); }
        } uart;
        Port *port = &uart;
        int main() { port->send(); throw 1; }`,
    });
    const headers = { from: { url: pathToFileURL(path("acme/dist/index.js")).href }, folder: "include" };
    const program = await compile(["port.cpp"], {
      board: mimxrt1060Evk,
      plugins: [{ name: "acme", providers: [], c: { headers } }],
      flags: ["arm-none-eabi-g++", "-mcpu=cortex-m7", "-std=c++14", "-Wl,--defsym=_pool=0x20200000"],
    });
    const { findings, refusal } = await check(program, mimxrt1060Evk);
    expect(findings).toMatchObject([
      { address: "0x20200000", line: 9, stack: [{ function: "Uart::send" }, { line: 12 }] },
    ]);
    expect(refusal).toMatchObject({
      place: { line: 12 },
      reason: expect.stringContaining("throws an exception"),
    });
  });
});

describe("what cannot be compiled", () => {
  it("gives clang's own words, with the user's paths", async () => {
    const error = await failureOf({ "bad/a.c": '#include "a.h"\n', "bad/a.h": "\nint x = y;\n" });
    expect(error).toBeInstanceOf(CompileError);
    expect(error.message).toContain(`In file included from ${path("bad/a.c")}:1:`);
    expect(error.message).toContain(`${path("bad/a.h")}:2:9: error: use of undeclared identifier 'y'`);
  });

  it("names both files of a duplicate symbol", async () => {
    const { message } = await failureOf({ "one.c": "int x = 1;", "two.c": "int x = 2;" });
    expect(message).toMatch(/duplicate symbol: x[^]*one\.c[^]*two\.c/);
  });

  it("names a variable that nobody defines", async () => {
    const { message } = await failureOf({
      "heap.c":
        "extern char _end[], __data_end[];\nchar *top = __data_end;\nint main(void) { return *_end + *top; }",
    });
    expect(message).toMatch(/heap\.c:3.*undefined symbol: _end.*--defsym _end=ADDRESS/);
    expect(message).toMatch(/heap\.c:2.*undefined symbol: __data_end/);
  });

  it.each([
    [
      "a binary file",
      { "binary.c": Uint8Array.of(0x7f, 0, 0, 0, 1, 2, 3, 4) },
      {},
      /binary\.c: it is a binary file/,
    ],
    ["a huge file", { "huge.c": " ".repeat(2 ** 24 + 1) }, {}, /source size limit of 16 MiB/],
    [
      "a missing header",
      { "lost.c": "#include <lost.h>" },
      {},
      /lost\.c:1:10: fatal error: 'lost.h' file not/,
    ],
    [
      "a header in other letter case",
      { "case.c": '#include "Sub/Regs.h"', "sub/regs.h": "" },
      {},
      /there is a "sub\/regs.h", which differs only in letter case/,
    ],
    [
      "a plugin without its headers",
      { "any.c": "" },
      { plugins: [{ name: "acme", c: { headers: { from: import.meta, folder: "absent" } } }] },
      /the headers of the plugin "acme" are not in .*absent/,
    ],
    ["an unknown level", { "fast.c": "" }, { optimization: "9" }, /unknown optimisation level "9"/],
    ["no file", {}, {}, /at least one C file/],
  ])("refuses %s", async (_, files, options, message) => {
    expect((await failureOf(files, options)).message).toMatch(message);
  });

  it("refuses a file that is not there, and a program with no main", async () => {
    await expect(compile(["nowhere.c"])).rejects.toThrow(/nowhere\.c: there is no such file/);
    write({ "library.c": "int twice(int x) { return 2 * x; }" });
    await expect(check(await compile(["library.c"]), mimxrt1060Evk)).rejects.toThrow(/no file defines main/);
  });
});

describe("the host's files", () => {
  const notes = path("notes.txt");
  writeFileSync(notes, "private");

  it.each([`#include "${notes}"`, '#include "../notes.txt"', `char text[] = {\n#embed "${notes}"\n};`])(
    "are not there for the compiler, unless they are headers (%#)",
    async (source) => {
      const { message } = await failureOf({ "inner/reach.c": source });
      expect(message).toContain("file not found");
      expect(message).not.toContain("private");
    },
  );

  it("are not there for the program, nor are its input and environment", async () => {
    write({
      "inner/open.c": `
        #include <assert.h>
        #include <stdio.h>
        #include <stdlib.h>
        int main(void) {
          assert(!fopen("${notes}", "r") && !fopen("${path("inner/new.txt")}", "w") && remove("${notes}") != 0);
          assert(!getenv("PATH") && getchar() == EOF);
        }`,
    });
    const { findings, result } = await check(await compile(["inner/open.c"]), mimxrt1060Evk);
    expect([findings, result]).toEqual([[], 0]);
    expect(readdirSync(path("inner"))).not.toContain("new.txt");
    expect(readdirSync(path("."))).toContain("notes.txt");
  });
});
