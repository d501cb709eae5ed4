import { InputError } from "@cache-device/core";
import { resolve } from "node:path";

export type Place = InputError["place"];

/** The index of the last of some ascending numbers that is at most `value`. */
export function lastAtMost(ascending: readonly number[], value: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle]! <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** A file's text with its continued lines joined, and the way back to the lines that the user sees. */
export class SourceFile {
  readonly text: string;
  /** Identifies the file, however an include spells its path. */
  readonly absolutePath: string;
  private readonly lineStarts = [0];
  private readonly markerOffsets: number[] = [];
  private readonly markers: { readonly file: string; readonly shift: number }[] = [];

  constructor(
    readonly path: string,
    original: string,
  ) {
    this.absolutePath = resolve(path);
    let removed = 0;
    this.text = original.replace(/\\[ \t]{0,80}\n|\n/g, (end: string, offset: number) => {
      const continued = end !== "\n";
      if (continued) removed += end.length;
      this.lineStarts.push(offset + end.length - removed);
      return continued ? "" : end;
    });
  }

  /** Obeys a `#line` at `offset`: the line after it is `line` of `file`. */
  renumber(offset: number, line: number, file = this.placeOf(offset).file): void {
    this.markerOffsets.push(offset);
    this.markers.push({ file, shift: line - lastAtMost(this.lineStarts, offset) - 2 });
  }

  placeOf(offset: number): Required<Place> {
    const index = lastAtMost(this.lineStarts, offset);
    const { file, shift } = this.markers[lastAtMost(this.markerOffsets, offset)] ?? {
      file: this.path,
      shift: 0,
    };
    return { file, line: index + 1 + shift, column: offset - this.lineStarts[index]! + 1 };
  }
}

/** A point in a file. Its line and column are worked out only for an error. */
export interface Position {
  readonly source: SourceFile;
  readonly offset: number;
}

export function errorAt({ source, offset }: Position, reason: string): InputError {
  return new InputError(reason, source.placeOf(offset));
}
