import {
  ConfigurationError,
  InputError,
  type AddressRange,
  type Board,
  type BusMaster,
  type CacheDevice,
  type MemoryBuffer,
  type SourceLocation,
} from "@cache-device/core";
import { formatSize, suggest } from "@cache-device/core/model";
import { LIMITS } from "./limits.js";
import type { RangeSyntax, StepOf } from "./step.js";
import { cite } from "./words.js";

export function checkSize(what: string, size: number, location: SourceLocation): void {
  if (size === 0) throw new InputError(`${what} needs a size of 1 or more`, location);
  if (size > LIMITS.size)
    throw new InputError(
      `${what} of ${formatSize(size)} is past the size limit of ${formatSize(LIMITS.size)}`,
      location,
    );
}

/** Looks a name up as typed, then in lower case. The board's complaint gains the line. */
function find<Part>(name: string, location: SourceLocation, lookUp: (name: string) => Part): Part {
  try {
    return lookUp(name);
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    if (name === name.toLowerCase() || !error.message.startsWith("unknown"))
      throw new InputError(error.message, location);
    return find(name.toLowerCase(), location, lookUp);
  }
}

/** A range that runs past its buffer, as real mistakes do. */
interface Overrun {
  readonly location: SourceLocation;
  readonly message: string;
}

/** What a scenario's names mean on one board. */
export class Scope {
  private overruns: Overrun[] | undefined = [];
  private readonly buffers = new Map<string, MemoryBuffer & { readonly line: number }>();
  private declaredBytes = 0;

  constructor(readonly board: Board) {}

  /** Gives the overruns so far, and notes no more. */
  takeOverruns(): Overrun[] {
    const { overruns = [] } = this;
    this.overruns = undefined;
    return overruns;
  }

  master(name: string, location: SourceLocation): BusMaster {
    return find(name, location, (wanted) => this.board.master(wanted));
  }

  /** After a CPU's name, a bare `dcache` is that CPU's. */
  cache(name: string, location: SourceLocation, master?: string): CacheDevice {
    const own =
      master !== undefined && /^[di]cache$/i.test(name)
        ? `${this.master(master, location).name}.${name}`
        : name;
    return find(own, location, (wanted) => this.board.cache(wanted));
  }

  declare(step: StepOf<"buffer-at" | "buffer-in">): void {
    const { name, size, location } = step;
    const earlier = this.buffers.get(name);
    if (earlier)
      throw new InputError(`the buffer ${cite(name)} is already declared on line ${earlier.line}`, location);
    checkSize("a buffer", size, location);
    if ((this.declaredBytes += size) > LIMITS.buffers)
      throw new InputError(
        `together, the buffers are past the buffer limit of ${formatSize(LIMITS.buffers)}`,
        location,
      );
    const buffer =
      step.kind === "buffer-at"
        ? this.board.reserve({ name, address: step.address, size })
        : find(step.memory, location, (memory) =>
            this.board.allocate(memory, size, { name, align: step.align }),
          );
    this.buffers.set(name, { ...buffer, line: location.line });
  }

  range({ buffer, offset, size }: RangeSyntax, location: SourceLocation): AddressRange {
    if (buffer === undefined) return { base: offset, size: size ?? 1 };
    const found = this.buffers.get(buffer);
    if (!found) {
      const hint =
        this.buffers.size > 0
          ? suggest(buffer, this.buffers.keys())
          : `Declare it first, as in "buffer NAME in MEMORY size 64".`;
      throw new InputError(`unknown buffer ${cite(buffer)}. ${hint}`, location);
    }
    if (size === undefined && offset >= found.size)
      throw new InputError(`this starts past the end of ${cite(buffer)}, so it needs a size`, location);
    const range = { base: found.address + offset, size: size ?? found.size - offset };
    const excess = offset + range.size - found.size;
    if (excess > 0)
      this.overruns?.push({
        location,
        message: `the range runs ${formatSize(excess)} past the end of ${buffer}`,
      });
    return range;
  }
}
