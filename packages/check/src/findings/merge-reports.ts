import type { CacheStatistics } from "@cache-device/core";
import { groupBy } from "@cache-device/core/model";
import type { Coverage, CoveredBuffer, Report } from "./finding.js";

/** One entry for each name. */
export function mergeBuffers(buffers: readonly CoveredBuffer[]): CoveredBuffer[] {
  return [...groupBy(buffers, ({ name }) => name)].map(([name, alike]) => {
    const unreadBytes = alike.reduce((sum, { unreadBytes = 0 }) => sum + unreadBytes, 0);
    return { name, cached: alike.some(({ cached }) => cached), ...(unreadBytes > 0 && { unreadBytes }) };
  });
}

/** Of several images, the last says how the run ended. */
function mergeCoverage(sum: Coverage, next: Coverage): Coverage {
  const buffers = [...(sum.buffers ?? []), ...(next.buffers ?? [])];
  return {
    ...sum,
    ...next,
    transfers: sum.transfers + next.transfers,
    cachedTransfers: sum.cachedTransfers + next.cachedTransfers,
    ...(buffers.length > 0 && { buffers: mergeBuffers(buffers) }),
  };
}

/** One report for several files. Caches of the same name are summed. */
export function mergeReports(reports: readonly Report[]): Report {
  const caches = new Map<string, CacheStatistics>();
  for (const [name, statistics] of reports.flatMap((report) => Object.entries(report.caches))) {
    const sum = caches.get(name);
    if (!sum) caches.set(name, { ...statistics });
    else for (const key of Object.keys(sum) as (keyof CacheStatistics)[]) sum[key] += statistics[key];
  }
  const coverages = reports.flatMap(({ coverage }) => coverage ?? []);
  const suppressed = reports.flatMap((report) => report.suppressed ?? []);
  return {
    version: 1,
    findings: reports.flatMap(({ findings }) => findings),
    caches: Object.fromEntries(caches),
    ...(coverages.length > 0 && { coverage: coverages.reduce(mergeCoverage) }),
    ...(reports.some(({ reads }) => reads) && { reads: reports.flatMap(({ reads = [] }) => reads) }),
    ...(suppressed.length > 0 && { suppressed }),
  };
}
