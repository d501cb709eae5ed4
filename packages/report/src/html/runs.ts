export interface Run<Value> {
  readonly start: number;
  length: number;
  readonly value: Value;
}

/** Runs of equal values, none of which crosses a multiple of `longest`. */
export function runsOf<Value>(values: readonly Value[], longest = Infinity): Run<Value>[] {
  const runs: Run<Value>[] = [];
  values.forEach((value, start) => {
    const last = runs.at(-1);
    if (last && last.value === value && start % longest !== 0) last.length++;
    else runs.push({ start, length: 1, value });
  });
  return runs;
}
