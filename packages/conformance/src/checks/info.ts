import type { CacheAttribute, CacheInfo } from "@cache-device/core";
import { hex, type CachePolicy } from "@cache-device/core/model";
import type { Subject } from "../subject.js";
import { fail, skip, type Check } from "../verdict.js";

const ATTRIBUTES: readonly (readonly [CacheAttribute, keyof CachePolicy])[] = [
  ["write-back", "writeBack"],
  ["read-allocate", "readAllocate"],
  ["write-allocate", "writeAllocate"],
];

function compareShape({ engine }: Subject, info: CacheInfo): void {
  const actual = {
    lineSize: engine.lineSize,
    ways: engine.ways,
    sets: engine.sets,
    size: engine.data.length,
  };
  for (const property of ["lineSize", "ways", "sets", "size"] as const) {
    if (info[property] !== actual[property])
      fail(`getInfo() gives ${property} ${info[property]}, but the cache has ${actual[property]}`);
  }
}

function compareType(subject: Subject, { type }: CacheInfo): void {
  if (type === "unified") return;
  // An instruction bus may carry loads of constants too, but never a store.
  const other = subject
    .cachedRangesFor(type === "data")
    .find(({ fetch, route }) => fetch || route.writeFault === undefined);
  if (other) fail(`getInfo() gives type "${type}", but the cache serves ${other.fetch ? "fetches" : "data"}`);
}

function compareRoutes(subject: Subject, { attributes, level }: CacheInfo): void {
  for (const { route, start, fetch } of subject.cachedRanges) {
    const hop = subject.hopOn(route)!;
    // Nothing is written by a fetch, so its write policy means nothing.
    const shown = ATTRIBUTES.filter(([, flag]) => hop.policy[flag] && (!fetch || flag === "readAllocate"));
    for (const [attribute] of shown) {
      if (!attributes.includes(attribute))
        fail(`getInfo() lacks "${attribute}", the policy at ${hex(start)}`);
    }
    const inner = route.hops.indexOf(hop);
    if (level <= inner)
      fail(
        `getInfo() gives level ${level}, but the cache is number ${inner + 1} on the way to ${hex(start)}`,
      );
  }
}

/** What the driver says of its cache is what the model does. */
export function infoChecks(fresh: () => Subject): Check[] {
  const run = (): void => {
    const subject = fresh();
    const info = subject.driver.getInfo?.() ?? skip("the driver gives no info");
    for (const compare of [compareShape, compareType, compareRoutes]) compare(subject, info);
  };
  return [{ name: "getInfo agrees with the cache's behaviour", run }];
}
