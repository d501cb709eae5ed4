import { addressLimitOf, type BoardLayout, type DeviceDescription } from "../contract/description.js";
import { ConfigurationError } from "../support/errors.js";
import { formatRange, intersect, type AddressRange } from "../support/ranges.js";
import { suggest } from "../support/suggest.js";

const MAX_ADDRESS_BITS = 53;

function checkUnique(what: string, names: readonly string[]): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw new ConfigurationError(`there is more than one ${what} named "${name}"`);
    seen.add(name);
  }
}

function checkKnown(
  place: string,
  what: string,
  names: readonly string[] | undefined,
  known: readonly string[],
): void {
  const unknown = names?.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new ConfigurationError(`${place} names the unknown ${what} "${unknown}". ${suggest(unknown, known)}`);
}

function checkRange(place: string, { base, size }: AddressRange, limit: number): void {
  if (Number.isInteger(base) && Number.isInteger(size) && base >= 0 && size > 0 && base + size <= limit)
    return;
  throw new ConfigurationError(`${place} (base ${base}, size ${size}) is empty or leaves the address space`);
}

/** Two caches of one level on one path cannot both serve an access. */
function checkWindows(path: readonly DeviceDescription[], limit: number): void {
  const windows = path.flatMap(({ name, cache, windows = [{ base: 0, size: limit }] }) =>
    cache ? windows.map((range) => ({ name, cache, range })) : [],
  );
  windows.forEach((window, index) => {
    const rival = windows.slice(0, index).find(({ cache, range }) => {
      const sameSide =
        cache.type === window.cache.type || [cache.type, window.cache.type].includes("unified");
      return sameSide && cache.level === window.cache.level && intersect(range, window.range);
    });
    if (!rival) return;
    throw new ConfigurationError(
      `window ${formatRange(window.range)} of "${window.name}" overlaps window ${formatRange(rival.range)} ` +
        `of "${rival.name}", and both are level ${window.cache.level} caches`,
    );
  });
}

/** Throws for the first mistake in a description that its types cannot catch. */
export function validateBoard(board: BoardLayout): void {
  const limit = addressLimitOf(board);
  if (limit > 2 ** MAX_ADDRESS_BITS)
    throw new ConfigurationError(`addressBits may be at most ${MAX_ADDRESS_BITS}`);
  const devices = board.devices.map(({ name }) => name);
  const caches = board.devices.filter(({ cache }) => cache).map(({ name }) => name);
  const memories = board.memories.map(({ name }) => name);
  const areas = [...board.memories, ...(board.regions ?? [])];
  checkUnique("device", devices);
  checkUnique(
    "memory or region",
    areas.map(({ name }) => name),
  );
  checkUnique(
    "master",
    board.masters.map(({ name }) => name),
  );
  checkKnown(
    "mainRam",
    "memory",
    board.mainRam === undefined ? [] : [board.mainRam],
    areas.map(({ name }) => name),
  );
  if (!board.masters.some(({ kind }) => kind === "cpu")) throw new ConfigurationError("no master is a CPU");

  for (const area of areas) checkRange(`memory "${area.name}"`, area, limit);
  for (const { name, size, aliases = [] } of board.memories)
    for (const base of aliases) checkRange(`an alias of "${name}"`, { base, size }, limit);
  for (const { base, size, target } of [board, ...board.masters].flatMap(
    ({ translations = [] }) => translations,
  )) {
    checkRange("a translation", { base, size }, limit);
    checkRange("the target of a translation", { base: target, size }, limit);
  }
  for (const { name, dependsOn, windows = [] } of board.devices) {
    checkKnown(`device "${name}"`, "device", dependsOn, devices);
    for (const window of windows) checkRange(`a window of "${name}"`, window, limit);
  }
  for (const { name, path, sysCaches, reaches, unreachable = [] } of board.masters) {
    checkKnown(`the path of "${name}"`, "device", path, devices);
    checkUnique(`device on the path of "${name}"`, path);
    checkKnown(
      `master "${name}"`,
      "cache",
      [...(sysCaches?.data ?? []), ...(sysCaches?.instruction ?? [])],
      caches,
    );
    checkKnown(`master "${name}"`, "memory", reaches, memories);
    for (const range of unreachable) checkRange(`an unreachable range of "${name}"`, range, limit);
    checkWindows(
      board.devices.filter((device) => path.includes(device.name)),
      limit,
    );
  }
}
