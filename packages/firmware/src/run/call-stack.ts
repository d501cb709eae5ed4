import type { SourceLocation } from "@cache-device/core";
import type { Program } from "../program.js";

/** One instruction, reached by one chain of calls. */
interface Context {
  readonly site: number;
  readonly parent: Context | undefined;
  /** In library code, the user's line that led there. */
  readonly location: SourceLocation | undefined;
  children?: Map<number, Context>;
}

/** The `site` of a function that the host provides, which has only its caller's line. */
export const IN_HOST = -1;

/** Follows the program's calls. Each line has one object per chain of calls, so asking costs next to nothing. */
export class CallStack {
  /** The instruction now running. */
  site = IN_HOST;
  private call: Context = { site: IN_HOST, parent: undefined, location: undefined };
  private readonly callers: Context[] = [];
  /** Per site, the call in which it last ran, and its context there. */
  private readonly recentCalls: (Context | undefined)[];
  private readonly recentContexts: (Context | undefined)[];

  constructor(private readonly program: Program) {
    this.recentCalls = program.image.sites.map(() => undefined);
    this.recentContexts = [...this.recentCalls];
  }

  get depth(): number {
    return this.callers.length;
  }

  enter(site: number): void {
    this.callers.push(this.call);
    this.call = this.contextOf(site);
    this.site = IN_HOST;
  }

  leave(): void {
    this.call = this.callers.pop()!;
  }

  /** Forgets the calls that a failure has cut short. */
  unwind(): void {
    while (this.depth > 0) this.leave();
    this.site = IN_HOST;
  }

  locate(site = this.site): SourceLocation | undefined {
    return (site === IN_HOST ? this.call : this.contextOf(site)).location;
  }

  private contextOf(site: number): Context {
    const { call } = this;
    if (this.recentCalls[site] !== call) {
      let context = (call.children ??= new Map<number, Context>()).get(site);
      if (!context) call.children.set(site, (context = this.createContext(site)));
      this.recentCalls[site] = call;
      this.recentContexts[site] = context;
    }
    return this.recentContexts[site]!;
  }

  private createContext(site: number): Context {
    // Recursion is folded, or the contexts would grow without bound.
    for (let outer: Context | undefined = this.call; outer; outer = outer.parent)
      if (outer.site === site) return outer;
    const { files, image } = this.program;
    const location = image.sites[site]!.reduceRight<SourceLocation | undefined>(
      (caller, { file, line, column, function: name }) => ({
        file: files[file]!,
        line,
        ...(column > 0 && { column }),
        function: name,
        ...(caller && { caller }),
      }),
      this.call.location,
    );
    return { site, parent: this.call, location };
  }
}

/** The first line of `main` that has an instrumented instruction, or else line 0 of the first file. */
export function mainLineOf({ image, files, sources }: Program): SourceLocation {
  const [first] = image.sites
    .flatMap((frames) => frames.slice(-1))
    .filter(({ line, function: name }) => line > 0 && name === "main")
    .sort((a, b) => a.line - b.line);
  return first ? { file: files[first.file]!, line: first.line } : { file: sources[0]!, line: 0 };
}
