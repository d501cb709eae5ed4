import type { RunningProgram } from "@cache-device/core/model";
import type { Image } from "../program.js";

/** A step is a call or a turn of a loop, so it stands for at least so many instructions. */
const INSTRUCTIONS_PER_STEP = 2;
/** A power of two. A load that is forgotten counts as a first one, which is judged strictly. */
const REMEMBERED_LOADS = 4096;
/** Odd, so that two loads of one address never share a slot unless their numbers are a whole table apart. */
const LOAD_STRIDE = 0x9e3779b1 | 0;

/** Numbers the loads of the source. A compiler may make several instructions of one, as when it unrolls a loop. */
function numberLoads({ sites }: Image): Int32Array {
  const numbers = new Map<string, number>();
  return Int32Array.from(sites, (frames, site) => {
    const place = frames.map(({ file, line, column }) => `${file}:${line}:${column}`).join();
    if (place !== "" && !numbers.has(place)) numbers.set(place, site);
    return numbers.get(place) ?? site;
  });
}

/** Answers the checker's questions about a C program. */
export class RunningCProgram implements RunningProgram {
  /** A test calls the handlers itself. */
  readonly interruptions = 0;
  /** Where the load now running is noted, or -1 between loads. */
  private slot = -1;
  private address = 0;
  private readonly loadNumbers: Int32Array;
  private readonly addressesRead = new Int32Array(REMEMBERED_LOADS);
  private symbols: ReadonlySet<string> | undefined;

  constructor(
    private readonly image: Image,
    private readonly calls: { readonly site: number },
    private readonly counter: { readonly steps: number },
  ) {
    this.loadNumbers = numberLoads(image);
  }

  get instructions(): number {
    return INSTRUCTIONS_PER_STEP * this.counter.steps;
  }

  get place(): number {
    return this.calls.site;
  }

  hasSymbol(name: string): boolean {
    const { externals, segments, sites } = this.image;
    this.symbols ??= new Set([
      ...[...externals, ...segments].flatMap((symbol) => symbol.name ?? []),
      ...sites.flatMap((frames) => frames.map((frame) => frame.function)),
    ]);
    return this.symbols.has(name);
  }

  isRepeatedLoad(): boolean {
    return this.slot !== -1 && this.addressesRead[this.slot] === this.address;
  }

  /** `address` is signed. */
  beginLoad(site: number, address: number): void {
    this.slot = (address + Math.imul(this.loadNumbers[site]!, LOAD_STRIDE)) & (REMEMBERED_LOADS - 1);
    this.address = address;
  }

  endLoad(): void {
    this.addressesRead[this.slot] = this.address;
    this.slot = -1;
  }
}
