import type { SourceLocation } from "@cache-device/core";
import type { Activity } from "@cache-device/core/model";

/** What V8 adds to `Error`. Other engines may lack it, and then findings have no lines. */
const v8 = Error as {
  stackTraceLimit?: number;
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

/** Finds the line of the JavaScript or TypeScript program that made the board's present call. */
export function callerLocator(activity: Activity): () => SourceLocation | undefined {
  const known = new Map<string, SourceLocation | undefined>();
  let call = -1;
  let location: SourceLocation | undefined;
  return () => {
    if (!activity.entry) return undefined;
    if (call === activity.callNumber) return location;
    const trace = { stack: "" };
    const limit = v8.stackTraceLimit;
    v8.stackTraceLimit = FRAMES;
    v8.captureStackTrace?.(trace, activity.entry);
    v8.stackTraceLimit = limit;
    const { stack } = trace;
    if (!known.has(stack)) known.set(stack, parseStack(stack));
    call = activity.callNumber;
    return (location = known.get(stack));
  };
}
