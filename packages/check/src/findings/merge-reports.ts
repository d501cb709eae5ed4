import type { CacheStatistics } from "@cache-device/core";
import type { Report } from "./finding.js";

/** One report for several files. Caches of the same name are summed. */
export function mergeReports(reports: readonly Report[]): Report {
  const caches = new Map<string, CacheStatistics>();
  for (const [name, statistics] of reports.flatMap((report) => Object.entries(report.caches))) {
    const sum = caches.get(name);
    if (!sum) caches.set(name, { ...statistics });
    else for (const key of Object.keys(sum) as (keyof CacheStatistics)[]) sum[key] += statistics[key];
  }
  return {
    version: 1,
    findings: reports.flatMap(({ findings }) => findings),
    caches: Object.fromEntries(caches),
    ...(reports.some(({ reads }) => reads) && { reads: reports.flatMap(({ reads = [] }) => reads) }),
  };
}
