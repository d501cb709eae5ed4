import { BusFault, ConfigurationError, InputError, type Board, type MemoryBuffer } from "@cache-device/core";
import {
  hex,
  isIndex,
  suggest,
  type CardSlot,
  type DeviceModel,
  type EthernetPort,
  type SerialPort,
  type SpiPort,
} from "@cache-device/core/model";
import { setImmediate } from "node:timers/promises";
import type { DebugInfo, FunctionAddresses } from "./debug/debug-info.js";
import { callFunction, type CallOutcome } from "./run/call.js";
import type { Chip } from "./run/chip.js";
import { nanosecondsOf, type Duration } from "./run/duration.js";
import type { Limits, RunEnding } from "./run/run-loop.js";

/** How far firmware has come since reset. */
export interface RunProgress {
  /** The chip's time. */
  readonly seconds: number;
  readonly instructions: number;
}

/** How a run has ended. */
export interface RunResult extends RunProgress {
  readonly ended: RunEnding;
  /** The function that the CPU was in, or its address if the image has no symbols. */
  readonly function: string;
  /** After an `exit`, the status that the firmware gave. */
  readonly exitStatus?: number;
}

/** When a run ends, besides at an exit, at a fault and when nothing more can happen. */
export interface RunOptions {
  /** When this function is entered. */
  readonly until?: string;
  /** After so much of the chip's time. Without it, after 10 s or 200 million instructions. */
  readonly for?: Duration;
  /** Ends the run as `interrupted`. */
  readonly signal?: AbortSignal;
  /** Is called a few times a second. */
  readonly onProgress?: (progress: RunProgress) => void;
}

/** What a stubbed function gives: a value, or a function of the call's arguments. */
export type StubResult = number | ((...parameters: number[]) => number | undefined);

const DEFAULT_TIME = 10e9;
const DEFAULT_INSTRUCTIONS = 200e6;
/** In milliseconds of the host's time: how long the event loop, and so Ctrl-C, may have to wait. */
const PAUSE_INTERVAL = 100;
const TURNS_BETWEEN_LOOKS = 8;
const MAX_INTERRUPTS = 1024;

/** A board with firmware flashed on it, and a checker attached. Make one with `loadImage`. */
export class Machine {
  readonly board: Board;

  /** @internal */
  constructor(
    private readonly chip: Chip,
    private readonly debug: DebugInfo,
  ) {
    this.board = chip.board;
  }

  /** All that the firmware has printed, on any UART, by semihosting or through the ITM. */
  get console(): string {
    this.chip.console.flush();
    return this.chip.console.text;
  }

  /** Runs the firmware, from reset or from where the last run ended. */
  async run({ until, for: duration, signal, onProgress }: RunOptions = {}): Promise<RunResult> {
    const { chip } = this;
    const { loop } = chip;
    const limits = this.limitsOf(duration);
    const { entries = [], inlined = [] } = until === undefined ? {} : this.findFunction(until);
    const removals = [...entries, ...inlined].map((address) => loop.trap(address, () => chip.end("until")));
    try {
      for (let pause = performance.now() + PAUSE_INTERVAL; loop.ending === undefined;) {
        if (signal?.aborted) chip.end("interrupted");
        loop.run(limits, TURNS_BETWEEN_LOOKS);
        if (performance.now() < pause) continue;
        onProgress?.(this.progress);
        await setImmediate();
        pause = performance.now() + PAUSE_INTERVAL;
      }
    } finally {
      for (const remove of removals) remove();
    }
    return this.finish(loop.ending, until);
  }

  /** Calls a function of the firmware from wherever the CPU is, and gives its result, or `undefined` if it never returns. */
  call(name: string, ...parameters: number[]): number | undefined {
    return this.callAt(this.findCallable(name)[0]!, parameters).result;
  }

  /**
   * A function of the firmware, if it has one of that name that can be called. The result is signed, or `undefined`
   * unless the debug information gives it a type. A call that faults or never returns throws `InputError` at its line.
   */
  find(name: string): ((...parameters: number[]) => number | undefined) | undefined {
    const [entry] = this.addressesOf(name).entries;
    if (entry === undefined) return undefined;
    const returnsValue = this.debug.returnsValue(entry);
    return (...parameters) => {
      const outcome = this.callAt(entry, parameters);
      if (outcome.result !== undefined) return returnsValue ? outcome.result | 0 : undefined;
      throw new InputError(outcome.reason, outcome.location ?? { file: this.debug.elf.file });
    };
  }

  /** Makes a function return at once: for a chip on the board that has no model. It gives 0 by default. */
  stub(name: string, result: StubResult = 0): void {
    for (const address of this.findCallable(name))
      this.chip.replace(address, typeof result === "number" ? () => result : result);
  }

  /** Makes a register always read `value`. If it has a model, only the CPU's reads are changed. */
  setRegister(address: number, value: number): void {
    if (!isIndex(address, 2 ** 32)) throw new ConfigurationError(`${address} is not an address`);
    const { standIn } = this.chip;
    const route = this.board.cpu.routeAt(address);
    if (route.target === "fault") {
      const { bus } = this.board.hardware;
      bus.mapRegisters(
        `the register at ${hex(address)}`,
        { base: address - (address % 4), size: 4 },
        standIn,
        0,
      );
      bus.reroute();
      standIn.fixed.fix(address, value);
    } else if (route.target === "peripheral" && route.peripheral === standIn) {
      standIn.fixed.fix(address + route.registerOffset, value);
    } else if (route.target === "peripheral") {
      this.chip.memory.direct.overridden.fix(address, value);
    } else {
      throw new ConfigurationError(
        `${hex(address)} is no register: it is in ${route.memory.description.name}`,
      );
    }
  }

  /** Raises an interrupt once, after so much of the chip's time from now. */
  raiseInterrupt(number: number, after: Duration = "0"): void {
    if (!isIndex(number, MAX_INTERRUPTS))
      throw new ConfigurationError(`${number} is not an interrupt's number`);
    const line = this.board.hardware.signals.interrupt(number).output();
    this.after(after, () => line.pulse());
  }

  /** Calls `action` after so much of the chip's time from now. */
  after(duration: Duration, action: () => void): void {
    this.board.hardware.clock.alarm(action).schedule(nanosecondsOf(duration));
  }

  /** The wire of a UART, by its name in any letter case: to feed it bytes, loop it back, or hear what it sends. */
  uart(name: string): SerialPort {
    return this.findPort("a UART", name, (model) => model.serialPort);
  }

  /** The bus of an SPI master, by its name in any letter case: to connect a model of the chip that answers it. */
  spi(name: string): SpiPort {
    return this.findPort("an SPI master", name, (model) => model.spiPort);
  }

  /** The cable of the chip's Ethernet MAC: to feed it frames, or hear what it sends. */
  ethernet(): EthernetPort {
    return this.allPorts("an Ethernet MAC", (model) => model.ethernetPort)[0]!;
  }

  /** The slots of the chip's SD card controllers: to insert an image, or read what the firmware has written. */
  cardSlots(): CardSlot[] {
    return this.allPorts("an SD card controller", (model) => model.cardSlot);
  }

  /** A global or static variable of the firmware. */
  variable(name: string): MemoryBuffer {
    const found = this.debug.findVariable(name);
    if (found) return found;
    const names = this.board.buffers.flatMap((buffer) => buffer.name ?? []);
    throw new ConfigurationError(
      `${this.debug.elf.file} has no variable "${name}". ${this.hint(name, names)}`,
    );
  }

  /** The global and static variables whose type has this name, such as a `struct`'s. It needs debug information. */
  variablesOfType(type: string): MemoryBuffer[] {
    return this.debug.variablesOfType(type);
  }

  /** Bytes as the CPU would read them now. This is a debugger's read, which no cache or checker notices. */
  peek({ address, size }: MemoryBuffer): Uint8Array {
    return Uint8Array.from({ length: size }, (_, index) => {
      const byte = this.chip.view.read(address + index, 1);
      if (byte !== undefined) return byte;
      throw new BusFault(`no memory is at ${hex(address + index)}`, this.board.cpu.name, address + index, 1);
    });
  }

  private findPort<Port>(kind: string, name: string, portOf: (model: DeviceModel) => Port | undefined): Port {
    const owners = [...this.board.hardware.models].filter(([, model]) => portOf(model));
    const owner = owners.find(([own]) => own.toLowerCase() === name.toLowerCase());
    if (owner) return portOf(owner[1])!;
    const names = owners.map(([own]) => own);
    throw new ConfigurationError(
      `${this.board.name} has no model of ${kind} "${name}". ${suggest(name, names)}`,
    );
  }

  private allPorts<Port>(kind: string, portOf: (model: DeviceModel) => Port | undefined): Port[] {
    const ports = [...this.board.hardware.models.values()].flatMap((model) => portOf(model) ?? []);
    if (ports.length > 0) return ports;
    throw new ConfigurationError(`${this.board.name} has no model of ${kind}`);
  }

  private get progress(): RunProgress {
    return { seconds: this.board.hardware.clock.now / 1e9, instructions: this.chip.time.instructions };
  }

  private limitsOf(duration: Duration | undefined): Limits {
    const { now } = this.board.hardware.clock;
    return duration === undefined
      ? { time: now + DEFAULT_TIME, instructions: this.chip.time.instructions + DEFAULT_INSTRUCTIONS }
      : { time: now + nanosecondsOf(duration), instructions: Infinity };
  }

  /** After an exit or a fault there is nothing more to run, so those endings stay. */
  private finish(ended: RunEnding, until: string | undefined): RunResult {
    const { chip } = this;
    const { exitStatus } = chip;
    const name = ended === "until" ? until! : this.debug.functionAt(chip.endedAt ?? chip.cpu.pc);
    if (ended !== "exit" && ended !== "fault") chip.loop.ending = chip.endedAt = undefined;
    chip.console.flush();
    return { ended, function: name, ...this.progress, ...(exitStatus !== undefined && { exitStatus }) };
  }

  private callAt(entry: number, parameters: readonly number[]): CallOutcome {
    const { length } = this.chip.cpu.architecture.argumentRegisters;
    if (parameters.length > length) throw new ConfigurationError(`a call takes at most ${length} arguments`);
    return callFunction(this.chip, entry, parameters, this.limitsOf(undefined));
  }

  private addressesOf(name: string): FunctionAddresses {
    if (!/^0x[\da-f]{1,8}$/i.test(name)) return this.debug.findFunction(name);
    return { entries: [(Number(name) & this.chip.cpu.architecture.codeAddressMask) >>> 0], inlined: [] };
  }

  private findFunction(name: string): FunctionAddresses {
    const found = this.addressesOf(name);
    if (found.entries.length + found.inlined.length > 0) return found;
    const hint = this.hint(name, this.debug.functionNames());
    throw new ConfigurationError(`${this.debug.elf.file} has no function "${name}". ${hint}`);
  }

  private findCallable(name: string): readonly number[] {
    const { entries } = this.findFunction(name);
    if (entries.length > 0) return entries;
    throw new ConfigurationError(
      `"${name}" is inlined wherever ${this.debug.elf.file} uses it. Name its caller, or mark it noinline.`,
    );
  }

  /** An image has thousands of names, so only a near one is offered. */
  private hint(name: string, names: Iterable<string>): string {
    if (!this.debug.hasSymbols) return "The image is stripped, so give an address.";
    return /^Did you mean.*/.exec(suggest(name, names))?.[0] ?? "The linker may have left it out.";
  }
}
