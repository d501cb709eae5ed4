import { BusFault, type MaintenanceOperation } from "@cache-device/core";
import { hex } from "@cache-device/core/model";
import { judge } from "../judge.js";
import type { PlantedLine } from "../planted-line.js";
import { OPERATIONS, VERBS } from "../requests.js";
import type { Subject } from "../subject.js";
import { fail, formatRequest, type Check } from "../verdict.js";

function reachesEveryLine(subject: Subject, operation: MaintenanceOperation): void {
  const call = formatRequest({ operation });
  subject.skipUnlessSupported({ operation });
  subject.skipUnlessItAllocates();
  for (const disagreement of subject.disagreementsIn(subject.best)) {
    const lines = subject.fill(disagreement);
    const succeeded = subject.expectSuccess(call, subject.device.request({ operation }));
    for (const line of lines) judge(call, line, succeeded ? operation : "preserve");
    for (const line of lines) line.remove();
  }
}

/** Fills the cache with dirty lines if it can hold any, and otherwise with stale ones. */
function fillWithFragileLines(subject: Subject): PlantedLine[] {
  subject.skipUnlessItAllocates();
  return subject.fill(subject.disagreementsIn(subject.best).at(-1)!);
}

/** Whether the master reads the latest word. On some chips an access with the cache off faults, which will do. */
function readsLatest({ master, best }: Subject, line: PlantedLine): boolean {
  line.remove({ elsewhereOnly: true });
  try {
    const bytes = best.fetch ? master.fetch(line.address, 4) : master.read(line.address, 4);
    return new DataView(bytes.buffer).getUint32(0, true) === line.latest;
  } catch (error) {
    if (error instanceof BusFault) return true;
    throw error;
  }
}

function enableKeepsLines(subject: Subject): void {
  subject.skipUnlessSupported({ operation: "enable" });
  const lines = fillWithFragileLines(subject);
  subject.expectSuccess("enable()", subject.device.enable());
  for (const line of lines) judge("enable(), with the cache already on,", line, "preserve");
}

function switchingLosesNothing(subject: Subject): void {
  const lines = fillWithFragileLines(subject);
  subject.expectSuccess("disable()", subject.device.disable());
  for (const line of lines) judge("disable()", line, "flush");
  subject.expectSuccess("disable(), with the cache already off,", subject.device.disable());

  // The first read would refill a cache that is still on, and the second would then be stale.
  const sample = lines[0]!;
  for (let round = 0; round < 2; round++) {
    sample.changeBelow();
    if (!readsLatest(subject, sample)) fail(`after disable(), the cache still serves ${hex(sample.address)}`);
  }

  for (const line of lines) line.changeBelow();
  subject.expectSuccess("enable()", subject.device.enable());
  const exposed = lines.find((line) => line.visible !== line.latest);
  if (exposed)
    fail(`enable() exposed the line at ${hex(exposed.address)}, which changed while the cache was off`);
  for (const line of lines) line.remove();
  if (!subject.allocates) fail("after enable(), the cache takes no line");
}

/** The operations that have no range. */
export function wholeCacheChecks(fresh: () => Subject): Check[] {
  return [
    ...OPERATIONS.map((operation) => ({
      name: `${VERBS[operation]}All reaches every set and way`,
      run: () => reachesEveryLine(fresh(), operation),
    })),
    { name: "enable loses nothing when the cache is already on", run: () => enableKeepsLines(fresh()) },
    {
      name: "disable loses no dirty line, and enable exposes no old one",
      run: () => {
        const trial = fresh();
        trial.skipUnlessSupported({ operation: "disable" });
        if (trial.compiled) trial.skipUnlessSupported({ operation: "enable" });
        switchingLosesNothing(fresh());
      },
    },
  ];
}
