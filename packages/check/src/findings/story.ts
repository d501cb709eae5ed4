import type { SourceLocation } from "@cache-device/core";
import type { DiagnosticNote } from "@cache-device/core/model";
import type { Proof } from "../witness/prove.js";

/** A note, with the index of the witness's line that it tells of. */
interface Placed extends DiagnosticNote {
  readonly index: number;
}

/** The caches that are switched on or off, for the stale byte, in the middle of a witness. */
function switchesIn({ lines, read, replay }: Proof, isProgram: boolean): Placed[] {
  // Of a scenario's write and read with nothing but a switch between them, the message has said all.
  if (!isProgram && lines.filter(({ setting }) => !setting).length <= 2) return [];
  const start = lines.findIndex(({ setting }) => !setting);
  if (!lines.slice(start).some(({ setting }) => setting)) return [];
  const { board, steps } = replay();
  const acts = [read.reader, ...(read.writer ? [read.writer] : [])];
  const cachesNow = (): Set<string> =>
    new Set(
      acts.flatMap(({ master, kind, physicalOffset }) => {
        const route = board.master(master.name).routeAt(read.physical - physicalOffset, kind === "fetch");
        return route.target === "memory" ? route.hops.map(({ cache }) => cache.name) : [];
      }),
    );
  const notes: Placed[] = [];
  let [before, index] = [cachesNow(), 0];
  for (const { location } of steps) {
    const after = cachesNow();
    const tell = (from: Set<string>, to: Set<string>, change: string): void => {
      for (const cache of from)
        if (!to.has(cache)) notes.push({ index, location, message: `${cache} ${change}` });
    };
    if (index > start) {
      tell(before, after, "is switched off, or stops covering the line");
      tell(after, before, "is switched on, or starts to cover the line");
    }
    [before, index] = [after, index + 1];
  }
  return notes;
}

/** The evictions that a witness needs and that its story does not mention. */
function untoldEvictions({ lines, told }: Proof): Placed[] {
  return lines.flatMap((line, index) => {
    const { action, location, hardwareEvent } = line;
    if (!hardwareEvent || action.kind !== "line" || action.operation !== "evict" || told.includes(line))
      return [];
    return [{ index, location, message: `${hardwareEvent} this, ${action.cache} may evict the line` }];
  });
}

/**
 * The story of a proof, at the program's own places. The cause of a stale read says where the bytes are, and where
 * a cache was switched meanwhile, the witness adds how they came to be there.
 */
export function storyOf(
  proof: Proof,
  notes: readonly DiagnosticNote[],
  isProgram: boolean,
): DiagnosticNote[] {
  const { lines, locations } = proof;
  const told = notes.map((note): Placed => {
    const index = note.location ? locations.indexOf(note.location) : -1;
    return { ...note, index, location: lines[index]?.location ?? note.location };
  });
  const added = [...switchesIn(proof, isProgram), ...untoldEvictions(proof)];
  const story = added.length > 0 ? [...told, ...added].sort((a, b) => a.index - b.index) : told;
  return story.map(({ location, message }) => ({ location, message }));
}

function framesOf(location: SourceLocation | undefined): SourceLocation[] {
  return location ? [location, ...framesOf(location.caller)] : [];
}

/** A function under one chain of calls, whichever of its own lines is running. */
function activationOf({ function: name, caller }: SourceLocation): string {
  return [name, ...framesOf(caller).map(({ file, line }) => `${file}:${line}`)].join("\n");
}

/**
 * Says which call led to a note that lies in another file, as in a vendor's library. That is the innermost call in a
 * function that the finding is under too, or in the finding's own file. In another thread there is neither, and the
 * first call from outside the note's file will do.
 */
export function withCaller(note: DiagnosticNote, finding: SourceLocation | undefined): DiagnosticNote {
  const frames = framesOf(note.location);
  const shared = new Set(framesOf(finding).map(activationOf));
  const isShared = (frame: SourceLocation): boolean => shared.has(activationOf(frame));
  if (!frames[0] || isShared(frames[0])) return note;
  const { file } = frames[0];
  const isOutside = (frame: SourceLocation): boolean => frame.file !== file && frame.line > 0;
  const near = frames.findIndex(
    (frame) => isOutside(frame) && (isShared(frame) || frame.file === finding?.file),
  );
  const index = near === -1 ? frames.findIndex(isOutside) : near;
  if (index === -1) return note;
  const [callee, call] = [frames[index - 1]!, frames[index]!];
  const place = `${call.file.replace(/^.*[\\/]/, "")}:${call.line}`;
  return { ...note, message: `${note.message} (${callee.function ?? "a function"}, called at ${place})` };
}
