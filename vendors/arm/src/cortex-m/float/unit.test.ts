import { expect, test } from "vitest";
import { createState, FPSCR, S0 } from "../state.js";
import { Random } from "../testing/random.js";
import { Status } from "./status.js";
import { FloatUnit } from "./unit.js";

const [D, ADDEND, N, M] = [0, 2, 4, 6].map((register) => S0 + register);
const ROUNDS = 1500 * Number(process.env.QEMU_SEEDS ?? 1);

test.each([false, true])(
  "JavaScript's arithmetic is used only where it is exact enough (double: %s)",
  (isDouble) => {
    const [state, random] = [createState(), new Random(1)];
    const unit = new FloatUnit(state, isDouble);
    const operations = [
      () => unit.multiplyAdd(D, ADDEND, N, M),
      () => unit.add(D, N, M, true),
      () => unit.multiply(D, N, M),
      () => unit.divide(D, N, M),
      () => unit.squareRoot(D, M),
    ];
    // Until a result has been inexact, every operation takes the exact way.
    const resultOf = (operation, status) => {
      state[FPSCR] = status;
      operation();
      return `${state[D]} ${state[D + 1]} ${state[FPSCR] | Status.INEXACT}`;
    };
    const wrong = [];
    for (let round = 0; round < ROUNDS; round++) {
      for (const register of [ADDEND, N, M]) state.set(random.floatPair(isDouble), register);
      if (round % 2) {
        // An addend near the product, or near its last place, cancels it or makes a tie.
        const [top, exponent] = isDouble ? [ADDEND + 1, 20] : [ADDEND, 23];
        unit.multiply(ADDEND, N, M);
        state[top] +=
          (random.below(2) << 31) + random.pick([0, 0, 1, -1]) * (isDouble ? 53 : 24) * 2 ** exponent;
        state[ADDEND] += random.below(3) - 1;
      }
      for (const operation of operations)
        if (resultOf(operation, Status.INEXACT) !== resultOf(operation, 0))
          wrong.push(`${operation} in round ${round}`);
    }
    expect(wrong.slice(0, 5)).toEqual([]);
  },
);
