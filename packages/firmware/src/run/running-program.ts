import type { RunningProgram } from "@cache-device/core/model";
import type { Image } from "../program.js";

/** A step is a call or a turn of a loop, so it stands for at least so many instructions. */
const INSTRUCTIONS_PER_STEP = 2;
/** A power of two. A load that is forgotten counts as a first one, which is judged strictly. */
const REMEMBERED_LOADS = 4096;
/** Odd, so that two loads of one address never share a slot unless their numbers are a whole table apart. */
const LOAD_STRIDE = 0x9e3779b1 | 0;

const I32_CONST = 0x41;

/** The instruction that pushes a number, as the compiler writes it: in signed LEB128, with no padding. */
function instructionFor(value: number): Buffer {
  const bytes = [I32_CONST];
  for (let rest = value | 0; ; rest >>= 7) {
    const isLast = rest >> 6 === 0 || rest >> 6 === -1;
    bytes.push((rest & 0x7f) | (isLast ? 0 : 0x80));
    if (isLast) return Buffer.from(bytes);
  }
}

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
  private readonly constants = new Map<number, boolean>();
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

  /** Addresses are filled in only when the program is linked, so any that the compiled code has is a plain number. */
  hasConstant(value: number): boolean {
    let found = this.constants.get(value);
    if (found === undefined) {
      const { buffer, byteOffset, length } = this.image.code;
      found = Buffer.from(buffer, byteOffset, length).includes(instructionFor(value));
      this.constants.set(value, found);
    }
    return found;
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
