import type { SourceLocation } from "@cache-device/core";
import type { Activity } from "@cache-device/core/model";

/** One frame, as V8 has it before any text is made. */
interface CallSite {
  getFileName(): string | null | undefined;
  getPosition(): number;
}

/** What V8 adds to `Error`. Other engines may lack it, and then findings have no lines. */
const v8 = Error as unknown as {
  stackTraceLimit?: number;
  prepareStackTrace?: ((error: unknown, sites: CallSite[]) => unknown) | undefined;
  captureStackTrace?: (target: object, above: unknown) => void;
};

const FRAMES = 4;
const FRAME = /^\s*at (?:async )?(?:(.+?) \()?(.+):(\d+):(\d+)\)?$/;

function pathOf(url: string): string {
  return url.startsWith("file://")
    ? decodeURIComponent(url.slice("file://".length)).replace(/^\/(?=[a-z]:)/i, "")
    : url;
}

function parseStack(stack: string): SourceLocation | undefined {
  const frames = stack.split("\n").flatMap((text) => {
    const [, name, file, line, column] = FRAME.exec(text) ?? [];
    return file === undefined
      ? []
      : [{ file: pathOf(file), line: Number(line), column: Number(column), ...(name && { function: name }) }];
  });
  const usersOwn = frames.filter(
    ({ file }, index) => index === 0 || !/^node:|[\\/]node_modules[\\/]/.test(file),
  );
  return usersOwn.reduceRight<SourceLocation | undefined>(
    (caller, frame) => ({ ...frame, ...(caller && { caller }) }),
    undefined,
  );
}

function capture(above: unknown, prepare = v8.prepareStackTrace): unknown {
  const { stackTraceLimit, prepareStackTrace } = v8;
  const trace: { stack?: unknown } = {};
  v8.stackTraceLimit = FRAMES;
  v8.prepareStackTrace = prepare;
  try {
    v8.captureStackTrace?.(trace, above);
    return trace.stack;
  } finally {
    v8.stackTraceLimit = stackTraceLimit;
    v8.prepareStackTrace = prepareStackTrace;
  }
}

/** The stacks that begin with the same frames, by the next frame's file and then by its position there. */
interface Branch {
  readonly next: Map<unknown, Branch>;
  found?: { readonly location: SourceLocation | undefined };
}

function branchAt({ next }: Branch, key: unknown): Branch {
  let branch = next.get(key);
  if (!branch) next.set(key, (branch = { next: new Map() }));
  return branch;
}

const keepSites = (_: unknown, sites: CallSite[]): CallSite[] => sites;

/**
 * Finds the line of the JavaScript or TypeScript program that made the board's present call. Making a trace's text,
 * which may go through source maps, is most of its cost, so that is done once a place.
 */
export function callerLocator(activity: Activity): () => SourceLocation | undefined {
  const root: Branch = { next: new Map() };
  let call = -1;
  let location: SourceLocation | undefined;
  return () => {
    const { entry, callNumber } = activity;
    if (!entry) return undefined;
    if (call === callNumber) return location;
    const sites = capture(entry, keepSites);
    const branch = Array.isArray(sites)
      ? (sites as CallSite[]).reduce(
          (outer, site) => branchAt(branchAt(outer, site.getFileName()), site.getPosition()),
          root,
        )
      : branchAt(root, sites);
    branch.found ??= { location: parseStack(String(capture(entry))) };
    call = callNumber;
    return (location = branch.found.location);
  };
}
