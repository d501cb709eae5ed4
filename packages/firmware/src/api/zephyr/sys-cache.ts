import { Result, type MaintenanceOperation } from "@cache-device/core";
import type { Host, HostFunction } from "../host.js";
import { storeInfo } from "./cache-info.js";
import { chipCacheOf, type Side } from "./chip-cache.js";
import { OPERATIONS } from "./operations.js";

/** The calls' own prefix, and then those of the functions that Zephyr's own header passes them on to. */
const PREFIXES = {
  data: ["sys_cache_data", "cache_data", "arch_dcache"],
  instruction: ["sys_cache_instr", "cache_instr", "arch_icache"],
} as const;

/** What to call in place of one that the chip lacks. */
function alternativeTo(operation: MaintenanceOperation, { board }: Host, side: Side): string {
  const own = board.sysCache[side].members.length > 0;
  const { deviceName } = OPERATIONS.find((entry) => entry.operation === operation)!;
  return own
    ? "Zephyr does not implement this call on this chip. Check its result, and use another call or the vendor's own."
    : `This CPU has no ${side} cache of its own. Call cache_device_${deviceName}_range, or dma_cache_prepare and dma_cache_complete.`;
}

/** One side of `<zephyr/cache.h>`. */
export function sysCacheFunctions(host: Host, side: Side): [string, HostFunction][] {
  const { board, refusals } = host;
  const [prefix, chip, cache] = [PREFIXES[side][0], chipCacheOf(board, side), board.sysCache[side]];
  const first = cache.members[0]?.name;
  const functions: [string, HostFunction][] = [
    [`${prefix}_enable`, () => chip.setEnabled(true)],
    [`${prefix}_disable`, () => chip.setEnabled(false)],
    [`${prefix}_get_info`, (info) => storeInfo(host, info, first, cache.getInfo())],
    [`${prefix}_line_size_get`, () => board.hardware.caches.get(first ?? "")?.lineSize ?? 0],
    ...OPERATIONS.flatMap(({ operation, sysName }): [string, HostFunction][] => {
      const [all, range] = [`${prefix}_${sysName}_all`, `${prefix}_${sysName}_range`];
      const fixes = { [Result.ENOTSUP]: alternativeTo(operation, host, side) };
      return [
        [all, () => refusals.noteErrno(all, chip.maintainAll(operation), undefined, fixes)],
        [
          range,
          (base, size) =>
            refusals.noteErrno(range, chip.maintainRange(operation, { base, size }), { base, size }, fixes),
        ],
      ];
    }),
  ];
  return PREFIXES[side].flatMap((other) =>
    functions.map(([name, act]): [string, HostFunction] => [name.replace(prefix, other), act]),
  );
}
