import type { CacheStatistics } from "@cache-device/core";
import type { Coverage, Report } from "./finding.js";

/** Of several images, the last says how the run ended. */
function mergeCoverage(sum: Coverage, next: Coverage): Coverage {
  return {
    ...sum,
    ...next,
    transfers: sum.transfers + next.transfers,
    cachedTransfers: sum.cachedTransfers + next.cachedTransfers,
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
  return {
    version: 1,
    findings: reports.flatMap(({ findings }) => findings),
    caches: Object.fromEntries(caches),
    ...(coverages.length > 0 && { coverage: coverages.reduce(mergeCoverage) }),
    ...(reports.some(({ reads }) => reads) && { reads: reports.flatMap(({ reads = [] }) => reads) }),
  };
}
