import { InputError } from "@cache-device/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { project } from "../testing/projects.js";
import { findCommands } from "./compilation-database.js";
import { settingsOf } from "./settings.js";
import { separateCompilerFlags } from "./syntax.js";
import { expandResponseFiles, splitWords } from "./words.js";

const { write, path } = project();
const ignore = () => undefined;
const settings = (line, file = "a.c") => settingsOf(file, [{ words: line.split(" ") }]);

describe("a command line", () => {
  it("is split as a shell does, but keeps Windows' paths", () => {
    const line = String.raw`-DNAME=\"a\" "-I my dir" '-DX="y z"' -IC:\sdk\inc a\ b`;
    expect(splitWords(line, "f")).toEqual(['-DNAME="a"', "-I my dir", '-DX="y z"', "-IC:\\sdk\\inc", "a b"]);
    expect(() => splitWords('-D"open', "f")).toThrow('f: a " is never closed');
  });

  it("gives the compiler its flags, and leaves the command its own options and their values", () => {
    write({ "flags.rsp": "-Wall\r\n-isystem sdk b.c" });
    const words = "--plugin @acme/chip -mthumb -O 2 -o a.o -o out.html -MF a.d -I inc a.c -p build".split(
      " ",
    );
    expect(
      separateCompilerFlags([...words, `@${path("flags.rsp")}`, "--", "-g.c"], ["--plugin", "-o", "-p"]),
    ).toEqual({
      flags: "-mthumb -O 2 -o a.o -MF a.d -I inc -Wall -isystem sdk".split(" "),
      rest: "--plugin @acme/chip -o out.html -I inc a.c -p build b.c -- -g.c".split(" "),
      responseFiles: [path("flags.rsp")],
    });
  });

  it.each([
    ["is missing", "absent.rsp", /absent\.rsp: there is no such file/],
    ["names itself", "loop.rsp", /nested over 16 deep/],
    ["is binary", "binary.rsp", /binary file, not a list of flags/],
  ])("is refused if a file of flags %s", (_, name, message) => {
    write({ "loop.rsp": "@loop.rsp", "binary.rsp": Uint8Array.of(0x7f, 0, 0, 0, 1, 2, 3, 4) });
    expect(() => expandResponseFiles([`@${name}`], ignore, path("."))).toThrow(message);
  });
});

describe("flags", () => {
  it("keep their order, and the last of a kind wins", () => {
    expect(
      settings("-DA -O2 -UA -fshort-enums -std=c99 -std=c++20 -Wp,-DB=1 -fsigned-char -Ofast -Wall -g3"),
    ).toMatchObject({
      language: "c",
      optimization: "3",
      frontEnd: ["-std=c99", "-fshort-enums", "-D", "A", "-U", "A", "-D", "B=1"],
    });
    expect(settings("-fshort-enums -fno-short-enums").frontEnd).toEqual(["-fno-signed-char"]);
  });

  it("choose the language, and give the linker's symbols", () => {
    expect([settings("-g", "a.cc").language, settings("-x c++").language]).toEqual(["c++", "c++"]);
    expect(settings("-Wl,--defsym,a=0x10,--defsym=b=c -Xlinker --defsym=d=4").symbols).toEqual({
      a: 16,
      d: 4,
    });
  });

  it("leave out a cross compiler's own C library", () => {
    write({ "newlib/stdio.h": "", "newlib/stdlib.h": "" });
    const words = ["-isystem", path("newlib"), "-isystem", path("sdk")];
    expect(settingsOf("a.c", [{ words }]).folders).toEqual([{ name: "-isystem", path: path("sdk") }]);
  });

  it.each([
    ["-mbig-endian", /little-endian/],
    ["-include", /-include needs a value/],
  ])("are refused if they cannot be honoured: %s", (line, message) =>
    expect(() => settings(line)).toThrow(message),
  );
});

describe("compile_commands.json", () => {
  const commandsOf = (content, sources) => {
    write({ "build/compile_commands.json": typeof content === "string" ? content : JSON.stringify(content) });
    return findCommands(path("build"), sources.map(path), ignore);
  };

  it("gives each file its own command, and a test that of the first", () => {
    const entries = [
      { directory: ".", file: "../other/a.c", command: "cc -DOTHER" },
      { directory: ".", file: "../src/a.c", command: 'cc "-DA=1 2"' },
      { directory: path("src"), file: "b.c", arguments: ["cc", "-DB"] },
    ];
    expect(commandsOf(entries, ["test.cpp", "src/a.c", "src/b.c"])).toEqual([
      { words: ["cc", "-DA=1 2", "-x", "c++"], folder: path("build") },
      { words: ["cc", "-DA=1 2"], folder: path("build") },
      { words: ["cc", "-DB"], folder: path("src") },
    ]);
  });

  it.each([
    ["[{", /it is not JSON/],
    [{}, /not a list of compile commands/],
    [[{ file: "a.c" }], /entry 1 needs a "directory"/],
    [[], /has no command for .*a\.c/],
  ])("is refused with the reason (%#)", (content, message) =>
    expect(() => commandsOf(content, ["a.c"])).toThrow(message),
  );

  it("is read or refused, whatever it holds", () => {
    const command = fc
      .array(fc.constantFrom("@", "x", "\0", '"', "\\", " ", "/"))
      .map((parts) => parts.join(""));
    const entry = fc.record({
      directory: fc.oneof(fc.constant(".."), command),
      file: fc.constant("a.c"),
      command,
    });
    fc.assert(
      fc.property(fc.oneof(fc.jsonValue(), fc.array(entry)), (content) => {
        try {
          expect(commandsOf(JSON.stringify(content), ["a.c"])).toHaveLength(1);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { seed: 1, numRuns: 200 },
    );
  });
});
