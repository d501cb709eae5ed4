import { judge } from "../judge.js";
import type { PlantedLine } from "../planted-line.js";
import { cachedRangesOf, middleOf } from "../cached-range.js";
import { Subject } from "../subject.js";
import { fail, formatRequest, skip, type Check } from "../verdict.js";

/** Makes every call on one cache, while each bystander holds a line. */
function leavesAlone(
  subject: Subject,
  bystanders: readonly Subject[],
  whose: (other: Subject) => string,
): void {
  for (const other of bystanders) {
    const { best } = other;
    for (const request of subject.everyRequest()) {
      const call = formatRequest(request);
      const locate = (): PlantedLine | undefined =>
        other.lineAt(middleOf(best), other.disagreementsIn(best).at(-1)!, best.fetch);
      const line = locate();
      line?.plant();
      const held = line?.isHeld;
      subject.device.request(request);
      if (!locate()) fail(`${call} switched off ${whose(other)}`);
      if (held) judge(call, line, "leave", ` in ${whose(other)}`);
      line?.remove();
    }
  }
}

/** The caches that share no route with this one. Levels of one route may have to act together. */
function unrelatedCaches({ board, name }: Subject): Subject[] {
  const chains = [...board.hardware.masters.values()]
    .flatMap((master) => [...cachedRangesOf(master, false), ...cachedRangesOf(master, true)])
    .map(({ route }) => route.hops.map(({ cache }) => cache.name));
  const related = new Set(chains.filter((chain) => chain.includes(name)).flat());
  return [...new Set(chains.flat())]
    .filter((other) => !related.has(other))
    .map((other) => new Subject(board, other));
}

/** A driver and a model keep their state to themselves. */
export function independenceChecks(fresh: () => Subject): Check[] {
  return [
    {
      name: "the board's other caches are left alone",
      run: () => {
        const subject = fresh();
        const others = unrelatedCaches(subject);
        if (others.length === 0) skip("the board has no unrelated cache");
        leavesAlone(subject, others, ({ name }) => name);
      },
    },
    {
      name: "another board is left alone",
      isForPlugins: true,
      run: () => {
        // State that instances share is usually that of the first or of the last one made.
        const [first, subject, last] = [fresh(), fresh(), fresh()];
        leavesAlone(subject, [first, last], ({ name }) => `${name} of another board`);
      },
    },
  ];
}
