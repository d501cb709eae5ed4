import type { BoardDescription, DeviceDescription } from "@cache-device/core";
import { cacheInfoOf, cacheOf, groupBy, hex } from "@cache-device/core/model";
import type { Snapshot } from "./sources.js";

/** Zephyr's `compatible` for every cache that belongs to no CPU. */
const DEVICE_CACHE = "zephyr,cache-device";

/** A name as devicetree macros spell it. */
export const tokenOf = (name: string): string => name.replace(/\W/g, "_");

function propertyMacros(node: string, name: string, value: number | string | readonly number[]): string[] {
  const macros = [`${node}_HAS_${name} 1`];
  if (typeof value !== "object") return [...macros, `${node}_P_${name} ${JSON.stringify(value)}`];
  const calls = value.map((_, index) => `action(${node}, ${name}, ${index})`);
  return [
    ...macros,
    `${node}_P_${name} {${value.map((item) => hex(item)).join(", ")}}`,
    `${node}_P_${name}_LENGTH ${value.length}`,
    `${node}_EACH_${name}(action, separator) ${calls.join(" __CACHEDEV_UNWRAP separator ")}`,
    ...value.map((item, index) => `${node}_ITEM_${index}_${name} ${hex(item)}`),
  ];
}

function nodeMacros(node: string, device: DeviceDescription): string[] {
  const { type, level, lineSize, ways, sets, size } = cacheInfoOf(cacheOf(device));
  const properties = {
    cache_type: type,
    cache_level: level,
    cache_line_size: lineSize,
    cache_ways: ways,
    cache_sets: sets,
    cache_size: size,
    ...(device.windows && { cache_windows: device.windows.flatMap((window) => [window.base, window.size]) }),
  };
  return [
    `${node}_EXISTS 1`,
    `${node}_STATUS_okay 1`,
    `${node}_NAME ${JSON.stringify(device.name)}`,
    ...(device.base === undefined ? [] : [`${node}_ADDRESS ${hex(device.base)}`]),
    ...Object.entries(properties).flatMap(([name, value]) => propertyMacros(node, name, value)),
  ];
}

function compatibleMacros(compatible: string, nodes: readonly string[]): string[] {
  return [
    `DT_ANY_${compatible} 1`,
    `DT_COUNT_${compatible} ${nodes.length}`,
    `DT_EACH_NODE_${compatible}(action) ${nodes.map((node) => `action(${node})`).join(" ")}`,
    `DT_EACH_INDEX_${compatible}(action) ${nodes.map((_, index) => `action(${index})`).join(" ")}`,
    ...nodes.flatMap((node, index) => [
      `DT_INSTANCE_${index}_${compatible} ${node}`,
      `${node}_IS_${compatible} 1`,
    ]),
  ];
}

const nodeOf = ({ name }: DeviceDescription): string => `DT_N_${tokenOf(name)}`;

/** The board's caches by each `compatible` that they answer to, as macros spell it. */
function cachesByCompatible({ devices, masters }: BoardDescription): Map<string, DeviceDescription[]> {
  const owned = masters.flatMap(({ sysCaches }) => [
    ...(sysCaches?.data ?? []),
    ...(sysCaches?.instruction ?? []),
  ]);
  const matches = devices
    .filter(({ cache }) => cache)
    .flatMap((device) => {
      const compatibles = new Set([
        device.compatible,
        ...(owned.includes(device.name) ? [] : [DEVICE_CACHE]),
      ]);
      return [...compatibles].map((compatible) => ({ compatible: tokenOf(compatible), device }));
    });
  const groups = [...groupBy(matches, ({ compatible }) => compatible)];
  return new Map(groups.map(([compatible, members]) => [compatible, members.map(({ device }) => device)]));
}

/** The text of `<cachedev/nodes.h>`: a node for each of the board's caches, as `<zephyr/devicetree.h>` reads them. */
export function nodesHeader(board: BoardDescription): string {
  const caches = board.devices.filter(({ cache }) => cache);
  const macros = [
    `DT_EACH_NODE(action) ${caches.map((device) => `action(${nodeOf(device)})`).join(" ")}`,
    ...caches.flatMap((device) => nodeMacros(nodeOf(device), device)),
    ...[...cachesByCompatible(board)].flatMap(([compatible, members]) =>
      compatibleMacros(compatible, members.map(nodeOf)),
    ),
  ];
  return macros.map((macro) => `#define ${macro}\n`).join("");
}

/** A warning for each cache driver that gets no instance. The board's own would serve its calls, and so pass for it. */
export function driversWithoutNodes(snapshot: Snapshot, board: BoardDescription | undefined): string[] {
  const known = board ? [...cachesByCompatible(board).keys()] : [];
  const advice = board
    ? `The caches of ${board.name} are ${known.join(", ")}.`
    : "Give `compileProgram` the board.";
  return snapshot.texts.flatMap(({ paths, text }) => {
    const compatible = /^[ \t]*#[ \t]*define[ \t]+DT_DRV_COMPAT[ \t]+(\w+)/m.exec(text)?.[1];
    if (compatible === undefined || known.includes(compatible) || !text.includes("cache_device")) return [];
    return [
      `the driver in ${snapshot.shownPath(paths[0]!)} serves no device, since none is a ${compatible}. ${advice}`,
    ];
  });
}

/** The Kconfig symbols about caches that Zephyr sets for the board, when cache management is on. */
export function configSymbols(board: BoardDescription | undefined): Record<string, number> {
  const { sysCaches } = board?.masters.find(({ kind }) => kind === "cpu") ?? {};
  const longestLine = (names: readonly string[] = []): number =>
    Math.max(
      0,
      ...(board?.devices ?? []).map(({ name, cache }) =>
        cache && names.includes(name) ? cache.lineSize : 0,
      ),
    );
  const [data, instruction] = [longestLine(sysCaches?.data), longestLine(sysCaches?.instruction)];
  // A buffer's alignment must compile even where the CPU has no cache of its own.
  const anyLine = longestLine(board?.devices.map(({ name }) => name));
  return {
    CONFIG_CACHE_DEVICE: 1,
    CONFIG_CACHE_DEVICE_INIT_PRIORITY: 60,
    CONFIG_KERNEL_INIT_PRIORITY_DEFAULT: 40,
    CONFIG_KERNEL_INIT_PRIORITY_DEVICE: 50,
    CONFIG_DEVICE_CACHE_INFO: 1,
    CONFIG_SYS_CACHE_INFO: 1,
    CONFIG_CACHE_MANAGEMENT: 1,
    ...(data > 0 && { CONFIG_DCACHE: 1 }),
    ...(instruction > 0 && { CONFIG_ICACHE: 1 }),
    ...(anyLine > 0 && {
      CONFIG_DCACHE_LINE_SIZE: data || anyLine,
      CONFIG_ICACHE_LINE_SIZE: instruction || anyLine,
    }),
  };
}
