import {
  BusFault,
  ConfigurationError,
  InputError,
  type Board,
  type CacheDriver,
  type SourceLocation,
} from "@cache-device/core";
import type { Diagnostic } from "@cache-device/core/model";
import { cachedevFunctions } from "../api/cachedev.js";
import { pluginsOf, type Host, type HostFunction, type HostFunctions } from "../api/host.js";
import { runtimeFunctions } from "../api/runtime.js";
import { refuse, systemCalls } from "../api/wasi.js";
import { CACHE_INFO_SIZE } from "../api/zephyr/cache-info.js";
import { Devices } from "../api/zephyr/devices.js";
import { zephyrFunctions } from "../api/zephyr/functions.js";
import { HOOK_MODULE } from "../hooks.js";
import { DRIVER_API, type Program } from "../program.js";
import { Arenas, type Arena, type MemoryPlace } from "../run/arenas.js";
import { InlineAssembly } from "../run/assembly.js";
import { Backdoor } from "../run/backdoor.js";
import { CallStack, IN_HOST, mainLineOf } from "../run/call-stack.js";
import { DefaultPlacement } from "../run/default-placement.js";
import { Heap } from "../run/heap.js";
import { createHooks, type Processor } from "../run/hooks.js";
import { covers, link, longestLine, sectionWarnings, takeOrThrow } from "../run/link.js";
import { RefusedCalls } from "../run/refused-calls.js";
import { RunningCProgram } from "../run/running-program.js";
import { StackBufferRisk } from "../run/stack-buffer-risk.js";
import { Stack } from "../run/stack.js";
import { Exit, Failure } from "../run/stop.js";
import { WaitGuesser } from "../run/wait-guesser.js";
import { DEFAULT_MAX_STEPS, Watchdog } from "../run/watchdog.js";
import { programDriver } from "./program-driver.js";
import { describeUndefinedFunctions } from "./undefined-functions.js";

/** What a linker script and a debug probe would decide. */
export interface LoadProgramOptions {
  /** The memory, region or address for globals, heap and stack. The board's main RAM by default. */
  readonly dataIn?: MemoryPlace;
  /** Sections that go elsewhere, as `{ ".rodata": "flash" }`. */
  readonly sections?: Readonly<Record<string, MemoryPlace>>;
  /** How many calls and turns of loops the program may make; 100 million by default. */
  readonly maxSteps?: number;
  /** Is given what the program writes to stdout and stderr. */
  readonly print?: (text: string) => void;
  /** Hears now and then how many steps a long run has taken. */
  readonly onProgress?: (steps: number, maxSteps: number) => void;
}

/** A function of the program. Its parameters and its result are words. */
type Callable = (...parameters: number[]) => number | undefined;

/** What the linker was told to export. */
interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly __indirect_function_table: WebAssembly.Table;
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
  private readonly devices: Devices;
  private readonly exports: Exports;
  private readonly watchdog: Watchdog;
  private readonly guesser: WaitGuesser;
  private readonly placement: DefaultPlacement | undefined;
  /** Room for what a driver's `get_info` writes. */
  private readonly infoBuffer: number;
  private stack!: Stack;
  private readonly argumentVector: number;
  /** The `return` by which `main` ended. */
  private returned: SourceLocation | undefined;
  private hasRun = false;
  private isConstructed = false;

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
    this.warnings = [
      ...program.notices,
      ...sectionWarnings(image, Object.keys(options.sections ?? {}), data.name),
    ];

    const backdoor = new Backdoor(board.cpu);
    const intern = (text: string): number => {
      const bytes = Buffer.from(`${text}\0`);
      const address = takeOrThrow(data, "a constant", bytes.length, 4);
      backdoor.load(address, bytes);
      return address;
    };
    this.calls = new CallStack(program);
    const refusals = new RefusedCalls(board, this.locate);
    board.hardware.activity.observe(refusals);
    this.host = { board, backdoor, arenas, refusals, intern, locate: this.locate, call: this.callPointer };
    this.devices = new Devices(this.host);
    this.watchdog = new Watchdog(
      options.maxSteps ?? DEFAULT_MAX_STEPS,
      this.calls,
      board,
      (reason, location) => this.refusal(reason, location),
      options.onProgress,
    );
    board.hardware.activity.observe((this.guesser = new WaitGuesser(board, this.locate, this.watchdog)));
    const isPlaced = (section: string | undefined): boolean =>
      sections.some(({ name }) => covers(name, section));
    if (options.dataIn === undefined && data.route.hops.length === 0)
      board.hardware.activity.observe((this.placement = new DefaultPlacement(board, data, image, isPlaced)));
    const code = link(
      image,
      board,
      (section) => sections.find(({ name }) => covers(name, section))?.arena ?? data,
      (symbol) => program.symbols.get(symbol) ?? this.devices.addressOfSymbol(symbol) ?? 0,
    );
    this.infoBuffer = image.entryPoints ? takeOrThrow(data, "a constant", CACHE_INFO_SIZE, 4) : 0;
    this.argumentVector = intern("\0\0\0");
    this.exports = this.instantiate(code, moreFunctions(this.host));
  }

  /** The first line of `main` that does something, for what concerns the whole program. */
  get mainLine(): SourceLocation {
    return mainLineOf(this.program);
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
    const main = this.findMain(exports);
    try {
      this.construct();
      const result = main(0, this.argumentVector);
      exports.__wasm_call_dtors();
      return this.end("main returns", Number(result ?? 0), this.returned);
    } catch (error) {
      if (error instanceof Exit) return this.end("the program exits with", error.status, this.locate());
      this.report(this.diagnose(error));
      return undefined;
    } finally {
      this.guesser.finish();
    }
  }

  /**
   * If a transfer has moved data that is uncached only because `dataIn` was not given, the memories in which that
   * data would be cached.
   */
  cachedAlternatives(): string[] {
    return this.placement?.cachedAlternatives() ?? [];
  }

  /**
   * One of the `entryPoints` that the program was compiled with, if a file defines it. Its parameters and its result are
   * words, and the result is signed. Each call has the whole step limit, and throws `InputError` at the line that fails.
   */
  find(name: string): ((...parameters: number[]) => number | undefined) | undefined {
    const symbol = this.program.image.entryPoints?.get(name);
    const target =
      symbol === undefined ? undefined : (this.exports as object as Record<string, Callable>)[symbol];
    return target && ((...parameters) => this.enter(() => target(...parameters)));
  }

  /**
   * The program's `struct cache_device_driver_api` as the driver of a cache: that of the device which it defines for
   * that cache, or else its first. It needs `entryPoints`, if only an empty list. Its methods fail as those of `find` do.
   */
  findDriver(cacheName: string): CacheDriver | undefined {
    const { host, devices, infoBuffer } = this;
    if (!this.program.image.entryPoints) return undefined;
    const cache = this.board.cache(cacheName);
    const api = this.enter(() => devices.apiOf(cache)) ?? this.find(DRIVER_API)?.();
    if (api === undefined) return undefined;
    return programDriver({ host, devices, enter: (work) => this.enter(work) }, cache, api >>> 0, infoBuffer);
  }

  private construct(): void {
    if (this.isConstructed) return;
    this.isConstructed = true;
    this.exports.__wasm_call_ctors();
  }

  /** Runs a part of the program for a caller that is no part of it. */
  private enter<Value>(work: () => Value): Value {
    this.watchdog.restart();
    try {
      this.construct();
      return work();
    } catch (error) {
      const takesLongWord = error instanceof TypeError && error.message.includes("BigInt");
      if (takesLongWord)
        throw this.refusal("a function with a 64-bit parameter cannot be called by its name", undefined);
      throw this.refusal(error instanceof Exit ? error.message : this.diagnose(error).message, this.locate());
    } finally {
      this.calls.unwind();
      this.stack.move((this.exports.__stack_pointer.value = this.stack.top | 0) >>> 0);
    }
  }

  private readonly callPointer = (pointer: number, ...parameters: number[]): number => {
    const table = this.exports.__indirect_function_table;
    const target = (pointer < table.length ? table.get(pointer) : null) as Callable | null;
    if (!target) throw new Failure("bus-fault", "the device's driver has a pointer that is not a function");
    const result = target(...parameters);
    this.calls.site = IN_HOST;
    return result ?? 0;
  };

  private findMain(exports: Exports): NonNullable<Exports["main"]> {
    const main = exports.__main_argc_argv ?? exports.main;
    if (main) return main;
    throw this.refusal("no file defines main. Add one that calls the driver, as a test would.", undefined);
  }

  private instantiate(code: Uint8Array, moreFunctions: HostFunctions): Exports {
    const { program, board, host, calls, data, options, watchdog } = this;
    const providers = [cachedevFunctions(host), zephyrFunctions(host, this.devices), moreFunctions];
    // The heap starts on a line of its own, since what lies before it is not the program's.
    takeOrThrow(data, "the stack", 0, longestLine(board));
    if (data.end - data.top < MIN_STACK_SIZE) takeOrThrow(data, "the stack", MIN_STACK_SIZE, 1);
    const stack = (this.stack = new Stack(board, data));
    board.hardware.activity.observe(new StackBufferRisk(board, stack));
    const plugins = pluginsOf(board);
    const assembly = new InlineAssembly(program.image.assembly, board, plugins, () => watchdog.step());
    const functions = Object.assign(
      {},
      ...providers,
      runtimeFunctions(host, new Heap(board, data), assembly),
      {
        __cachedev_local: (address, index) => stack.name(address, program.image.locals[index]!),
        __cachedev_result: () => void (this.returned ??= this.locate()),
      } satisfies HostFunctions,
    ) as HostFunctions;
    const missing = describeUndefinedFunctions(program.image, functions, board.name);
    if (missing)
      throw this.refusal(missing.reason, missing.site === undefined ? undefined : calls.locate(missing.site));

    const decoder = new TextDecoder();
    const system = systemCalls(host, (bytes) => options.print?.(decoder.decode(bytes, { stream: true })));
    const running = (board.hardware.activity.program = new RunningCProgram(program.image, calls, watchdog));
    const processor: Processor = {
      cpu: board.cpu,
      calls,
      stack,
      watchdog,
      running,
      unaligned: (base, size) => plugins.forEach(({ c }) => c?.unalignedAccess?.(board, { base, size })),
      value: new DataView(new ArrayBuffer(0)),
    };
    const module = new WebAssembly.Module(code);
    const imports: Record<string, Record<string, unknown>> = { [HOOK_MODULE]: { ...createHooks(processor) } };
    for (const { module: from, name } of WebAssembly.Module.imports(module)) {
      const provided: HostFunction = (from === "env" ? functions[name] : system[name]) ?? refuse;
      (imports[from] ??= {})[name] ??= (...values: unknown[]) =>
        provided(...values.map((value) => Number(value) >>> 0));
    }

    const exports = new WebAssembly.Instance(module, imports).exports as Exports;
    if (!program.image.entryPoints) this.findMain(exports);
    processor.value = new DataView(exports.memory.buffer, 0, 8);
    exports.__stack_pointer.value = stack.top | 0;
    return exports;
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
      const { message, fix, master, address, size } = error;
      return { kind: "bus-fault", message, fix, master, address, size, location };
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
