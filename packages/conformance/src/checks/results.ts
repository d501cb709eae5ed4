import { Result, tokens, type AddressRange } from "@cache-device/core";
import { intersect } from "@cache-device/core/model";
import { judge } from "../judge.js";
import { OPERATIONS, VERBS } from "../requests.js";
import type { Subject } from "../subject.js";
import { expectResult, fail, formatRequest, isUnsupported, skip, type Check } from "../verdict.js";

function validCallsSucceedOrDecline(subject: Subject): void {
  // Callers see ERANGE as ENOTSUP, so a driver that disowns its addresses would pass for one that lacks the call.
  for (const cached of subject.cachedRanges) {
    for (const operation of OPERATIONS) {
      const request = subject.oneLine(operation, cached);
      if (subject.driver[`${VERBS[operation]}Range`]?.(request.address, request.size) === Result.ERANGE)
        fail(`${formatRequest(request)} returned ERANGE, but the cache serves that address`);
    }
  }
  for (const request of subject.everyRequest()) {
    const call = formatRequest(request);
    const lines = subject.fill(subject.disagreementsIn(subject.best).at(-1)!, 1);
    const result = subject.device.request(request);
    if (!isUnsupported(result)) expectResult(call, result, Result.OK);
    else for (const line of lines) judge(call, line, "leave", ", yet says that it is unsupported");
    for (const line of lines) line.remove();
  }
}

function windowsDecideTheResult(subject: Subject): void {
  const { windows } = subject.board.resolve(tokens.device(subject.name));
  if (!windows) skip(`${subject.name} covers all memory`);
  subject.skipUnlessSupported(...OPERATIONS.map((operation) => subject.oneLine(operation)));

  const size = subject.best.lineSize;
  const ranges = windows
    .flatMap((window) => [window.base, window.base + window.size])
    .flatMap((edge): AddressRange[] => [
      { base: edge - size, size },
      { base: edge - size, size: 2 * size },
      { base: edge, size },
    ])
    .filter((range) => subject.accepts(range));
  for (const operation of OPERATIONS) {
    if (isUnsupported(subject.device.request(subject.oneLine(operation)))) continue;
    for (const range of ranges) {
      const call = formatRequest({ operation, address: range.base, size: range.size });
      const inside = windows.some((window) => intersect(window, range));
      const lines = subject.fill("stale", 1);
      const result = subject.driver[`${VERBS[operation]}Range`]?.(range.base, range.size) ?? Result.ENOSYS;
      expectResult(
        `${call}, ${inside ? "in a" : "outside every"} window,`,
        result,
        inside ? Result.OK : Result.ERANGE,
      );
      for (const line of inside ? [] : lines) judge(call, line, "leave", ", yet returned ERANGE");
      for (const line of lines) line.remove();
    }
  }
}

function badRangesAreRefused({ device, best, board }: Subject): void {
  const limit = 2 ** (board.description.addressBits ?? 32);
  const ranges = [
    { address: 0, size: best.lineSize },
    { address: best.end - best.lineSize, size: 0 },
    { address: limit - best.lineSize, size: 2 * best.lineSize },
  ];
  for (const request of OPERATIONS.flatMap((operation) => ranges.map((range) => ({ operation, ...range }))))
    expectResult(formatRequest(request), device.request(request), Result.EINVAL);
}

/** The result codes. */
export function resultChecks(fresh: () => Subject): Check[] {
  return [
    {
      name: "a valid call succeeds, or is unsupported and does nothing",
      run: () => validCallsSucceedOrDecline(fresh()),
    },
    { name: "a range gives ERANGE only if it touches no window", run: () => windowsDecideTheResult(fresh()) },
    {
      name: "address 0, size 0 and a range that wraps give EINVAL",
      run: () => badRangesAreRefused(fresh()),
      isForPlugins: true,
    },
  ];
}
