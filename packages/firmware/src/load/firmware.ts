import {
  BusFault,
  ConfigurationError,
  InputError,
  type Board,
  type SourceLocation,
} from "@cache-device/core";
import { suggest, type Diagnostic } from "@cache-device/core/model";
import { cachedevFunctions } from "../api/cachedev.js";
import type { Host, HostFunction, HostFunctions } from "../api/host.js";
import { runtimeFunctions } from "../api/runtime.js";
import { refuse, systemCalls } from "../api/wasi.js";
import { zephyrFunctions } from "../api/zephyr.js";
import { HOOK_MODULE } from "../hooks.js";
import type { Program } from "../program.js";
import { Arenas, type Arena, type MemoryPlace } from "../run/arenas.js";
import { Backdoor } from "../run/backdoor.js";
import { CallStack } from "../run/call-stack.js";
import { Heap } from "../run/heap.js";
import { createHooks, type Processor } from "../run/hooks.js";
import { covers, link, longestLine, sectionWarnings, takeOrThrow } from "../run/link.js";
import { StackBufferRisk } from "../run/stack-buffer-risk.js";
import { Stack } from "../run/stack.js";
import { Exit, Failure } from "../run/stop.js";
import { DEFAULT_MAX_STEPS, Watchdog } from "../run/watchdog.js";

/** What a linker script and a debug probe would decide. */
export interface LoadProgramOptions {
  /** The memory, region or address for globals, heap and stack. The board's main RAM by default. */
  readonly dataIn?: MemoryPlace;
  /** Sections that go elsewhere, as `{ ".dma": "dtcm" }`. */
  readonly sections?: Readonly<Record<string, MemoryPlace>>;
  /** How many calls and turns of loops the program may make; 100 million by default. */
  readonly maxSteps?: number;
  /** Is given what the program writes to stdout and stderr. */
  readonly print?: (text: string) => void;
}

/** What the linker was told to export. */
interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly __stack_pointer: WebAssembly.Global;
  readonly __wasm_call_ctors: () => void;
  readonly __wasm_call_dtors: () => void;
  readonly main?: (count: number, vector: number) => unknown;
  readonly __main_argc_argv?: Exports["main"];
}

const MIN_STACK_SIZE = 512;

/** What WebAssembly's traps mean in C. */
const TRAPS: readonly (readonly [RegExp, Failure["kind"], string])[] = [
  [/by zero/, "expectation", "the program divides by zero"],
  [/unrepresentable/, "expectation", "a signed division overflows"],
  [
    /table|signature|null function/,
    "bus-fault",
    "the call goes through a pointer that is not a function of this type",
  ],
  [/unreachable/, "expectation", "the program reaches a trap, or code that it calls unreachable"],
];

/** A program in a board's memories, ready to run. Make one with `loadProgram`. */
export class Firmware {
  /** What looks wrong with the `sections` of the options: one that the program lacks, or one of its own left out. */
  readonly warnings: readonly string[];
  private readonly calls: CallStack;
  private readonly data: Arena;
  private readonly host: Host;
  private readonly exports: Exports;
  private readonly argumentVector: number;
  /** The `return` by which `main` ended. */
  private returned: SourceLocation | undefined;
  private hasRun = false;

  /** @internal */
  constructor(
    private readonly program: Program,
    private readonly board: Board,
    private readonly options: LoadProgramOptions,
    moreFunctions: (host: Host) => HostFunctions,
  ) {
    const arenas = new Arenas(board);
    const data = (this.data = arenas.at(options.dataIn ?? board.mainRam ?? ""));
    if (data.route.memory.description.kind !== "ram")
      throw new ConfigurationError(`globals, heap and stack need RAM, which "${data.name}" is not`);
    // The longest name that covers a section decides.
    const sections = Object.entries(options.sections ?? {})
      .map(([name, place]) => ({ name, arena: arenas.at(place) }))
      .sort((a, b) => b.name.length - a.name.length);
    const { image } = program;
    this.warnings = sectionWarnings(image, Object.keys(options.sections ?? {}), data.name);
    const code = link(
      image,
      board,
      (section) => sections.find(({ name }) => covers(name, section))?.arena ?? data,
    );

    const backdoor = new Backdoor(board.cpu);
    const intern = (text: string): number => {
      const bytes = Buffer.from(`${text}\0`);
      const address = takeOrThrow(data, "a constant", bytes.length, 4);
      backdoor.load(address, bytes);
      return address;
    };
    this.calls = new CallStack(program);
    this.host = { board, backdoor, arenas, intern, locate: this.locate };
    this.argumentVector = intern("\0\0\0");
    this.exports = this.instantiate(code, moreFunctions(this.host));
  }

  /** The line now running, with its callers. Give it to `attachChecker`. */
  readonly locate = (): SourceLocation | undefined => this.calls.locate();

  /**
   * Runs `main`, and gives its result, or `undefined` if the program failed first. A failure or a result other than 0
   * becomes a finding of the attached checker. Throws `InputError` for what cannot be run, such as an endless loop.
   */
  run(): number | undefined {
    if (this.hasRun) throw new ConfigurationError("a loaded program runs once. Load it onto a new board.");
    this.hasRun = true;
    const { exports } = this;
    try {
      exports.__wasm_call_ctors();
      const result = (exports.__main_argc_argv ?? exports.main)!(0, this.argumentVector);
      exports.__wasm_call_dtors();
      return this.end("main returns", Number(result ?? 0), this.returned);
    } catch (error) {
      if (error instanceof Exit) return this.end("the program exits with", error.status, this.locate());
      this.report(this.diagnose(error));
      return undefined;
    }
  }

  private instantiate(code: Uint8Array, moreFunctions: HostFunctions): Exports {
    const { program, board, host, calls, data, options } = this;
    const providers = [cachedevFunctions(host), zephyrFunctions(host), moreFunctions];
    // The heap starts on a line of its own, since what lies before it is not the program's.
    takeOrThrow(data, "the stack", 0, longestLine(board));
    if (data.end - data.top < MIN_STACK_SIZE) takeOrThrow(data, "the stack", MIN_STACK_SIZE, 1);
    const stack = new Stack(board, data);
    board.hardware.activity.observe(new StackBufferRisk(board, stack));
    const functions = Object.assign({}, ...providers, runtimeFunctions(host, new Heap(board, data)), {
      __cachedev_local: (address, index) => stack.name(address, program.image.locals[index]!),
      __cachedev_result: () => void (this.returned ??= this.locate()),
    } satisfies HostFunctions) as HostFunctions;
    this.expectDefined(functions);

    const decoder = new TextDecoder();
    const system = systemCalls(host, (bytes) => options.print?.(decoder.decode(bytes, { stream: true })));
    const watchdog = new Watchdog(options.maxSteps ?? DEFAULT_MAX_STEPS, calls, board, (reason, location) =>
      this.refusal(reason, location),
    );
    const processor: Processor = { cpu: board.cpu, calls, stack, watchdog, value: new Uint8Array() };
    const module = new WebAssembly.Module(code);
    const imports: Record<string, Record<string, unknown>> = { [HOOK_MODULE]: { ...createHooks(processor) } };
    for (const { module: from, name } of WebAssembly.Module.imports(module)) {
      const provided: HostFunction = (from === "env" ? functions[name] : system[name]) ?? refuse;
      (imports[from] ??= {})[name] ??= (...values: unknown[]) =>
        provided(...values.map((value) => Number(value) >>> 0));
    }

    const exports = new WebAssembly.Instance(module, imports).exports as Exports;
    if (!exports.main && !exports.__main_argc_argv)
      throw this.refusal("no file defines main. Add one that calls the driver, as a test would.", undefined);
    processor.value = new Uint8Array(exports.memory.buffer, 0, 8);
    exports.__stack_pointer.value = stack.top | 0;
    return exports;
  }

  private expectDefined(functions: HostFunctions): void {
    const missing = this.program.image.externals.filter(({ name }) => !Object.hasOwn(functions, name));
    const [first, ...others] = missing;
    if (!first) return;
    const known = Object.keys(functions).filter((name) => !name.startsWith("__"));
    const hint =
      /^Did you mean.*/.exec(suggest(first.name, known))?.[0] ?? "Add the file that defines it, or a stub.";
    const also = others.length > 0 ? ` Also undefined: ${others.map(({ name }) => name).join(", ")}.` : "";
    throw this.refusal(
      `undefined symbol: ${first.name}, which neither the program nor the board ${this.board.name} provides. ${hint}${also}`,
      first.site === undefined ? undefined : this.calls.locate(first.site),
    );
  }

  private end(how: string, status: number, location: SourceLocation | undefined): number {
    if (status !== 0) this.report({ kind: "expectation", message: `${how} ${status}, not 0`, location });
    return status;
  }

  private diagnose(error: unknown): Omit<Diagnostic, "severity"> {
    const location = this.locate();
    if (error instanceof Failure)
      return { kind: error.kind, message: error.message, fix: error.fix, location };
    if (error instanceof BusFault) {
      const { message, master, address, size } = error;
      return { kind: "bus-fault", message, master, address, size, location };
    }
    if (error instanceof ConfigurationError) throw this.refusal(error.message, location);
    const trap =
      error instanceof WebAssembly.RuntimeError && TRAPS.find(([words]) => words.test(error.message));
    if (!trap) throw error;
    return { kind: trap[1], message: trap[2], location };
  }

  private report(diagnostic: Omit<Diagnostic, "severity">): void {
    this.board.hardware.activity.report({ ...diagnostic, severity: "error" });
  }

  private refusal(reason: string, location: SourceLocation | undefined): InputError {
    return new InputError(reason, location ?? { file: this.program.sources[0]! });
  }
}
