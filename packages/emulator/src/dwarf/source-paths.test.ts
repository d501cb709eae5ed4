import { resolve } from "node:path";
import { expect, test } from "vitest";
import { sourcePath } from "./source-paths.js";

test.each([
  [["/home/fw/build", "../src", "./main.c"], "/home/fw/src/main.c"],
  [["/home/fw", "/opt/sdk", "hal.c"], "/opt/sdk/hal.c"],
  [["/home/fw", "src", "/opt/hal.c"], "/opt/hal.c"],
  [["/", "", "main.c"], "/main.c"],
  [["C:\\fw\\Debug", "../Core/Src", "main.c"], "C:/fw/Core/Src/main.c"],
  [["C:\\fw", "d:/sdk", "..\\..\\hal.c"], "d:/hal.c"],
  [["\\\\server\\share\\fw", "", "main.c"], "//server/share/fw/main.c"],
  [[".", "../src", "main.c"], resolve("src/main.c")],
  [["", "", "..\\src\\main.c"], resolve("src/main.c")],
])("%j is %s", (parts, path) => {
  expect(sourcePath("build/app.elf", parts)).toBe(path);
});
