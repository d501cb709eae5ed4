import fc from "fast-check";
import { expect, test } from "vitest";
import { RangeMap } from "./range-map.js";

test("a range map agrees with a plain array, and keeps no two equal intervals side by side", () => {
  const step = fc.record({
    base: fc.nat(40),
    size: fc.integer({ min: 1, max: 20 }),
    item: fc.nat(2),
    add: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
      const map = new RangeMap<number>();
      const plain: (readonly number[])[] = Array.from({ length: 64 }, () => []);
      for (const { base, size, item, add } of steps) {
        const change = (items: readonly number[]) => [
          ...items.filter((other) => other !== item),
          ...(add ? [item] : []),
        ];
        map.update({ base, size }, change);
        for (let at = base; at < base + size; at++) plain[at] = change(plain[at]);
      }
      expect(plain.map((_, at) => map.at(at))).toEqual(plain);
      expect(new Set(map.within({ base: 10, size: 10 }))).toEqual(new Set(plain.slice(10, 20).flat()));
      for (let next = map.after(0); next; next = map.after(next.end))
        expect(map.at(next.end)).not.toEqual(next.items);
    }),
    { seed: 1, numRuns: 300 },
  );
});
