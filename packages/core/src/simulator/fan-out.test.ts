import { afterEach, expect, test, vi } from "vitest";
import { fanOut } from "./fan-out.js";

afterEach(() => vi.unstubAllGlobals());

function forbidNewFunctions() {
  vi.stubGlobal("Function", function () {
    throw new EvalError("refused");
  });
}

test.each([
  ["where functions can be made", () => undefined],
  ["where they cannot", forbidNewFunctions],
])("hooks are called in order, on their observers, until one says no: %s", (_, setUp) => {
  const heard = [];
  const answering = (answer) => ({
    answer,
    ask(first, second) {
      heard.push([this.answer, first, second]);
      return this.answer;
    },
  });
  setUp();
  const [agreeing, refusing] = [
    [answering("located"), {}, answering(true)],
    [answering(false), answering(true)],
  ].map((observers) => fanOut(observers, "ask", 2, true));
  vi.unstubAllGlobals();
  expect([agreeing(1, 2), refusing(3, 4)]).toEqual(["located", false]);
  expect(heard).toEqual([
    ["located", 1, 2],
    [true, 1, 2],
    [false, 3, 4],
  ]);
});
