import type { Board } from "@cache-device/core";
import type { DeviceModel, Diagnostic, Processor, ProcessorHost } from "@cache-device/core/model";
import { CodeWatch } from "../memory/code-watch.js";
import { CpuMemory } from "../memory/cpu-memory.js";
import { DebuggerView } from "../memory/debugger-view.js";
import type { FirmwareConsole } from "./console.js";
import { IdleProbe } from "./idle-probe.js";
import { RunLoop, type RunEnding } from "./run-loop.js";
import { StandIn } from "./stand-in.js";
import { Timekeeper } from "./timekeeper.js";
import { WaitGuesser } from "./wait-guesser.js";

const isCpu = (model: DeviceModel): boolean => "createProcessor" in model;

/** Whether a board has a CPU model, and so can run a firmware image. */
export function runsImages({ hardware }: Board): boolean {
  return [...hardware.models.values()].some(isCpu);
}

/** A board with its CPU model in place, joined to the bus, the clock and the console. */
export class Chip {
  readonly view: DebuggerView;
  readonly memory: CpuMemory;
  readonly standIn = new StandIn();
  cpu!: Processor;
  time!: Timekeeper;
  loop!: RunLoop;
  /** What the firmware passed when it told the debugger that it had ended. */
  exitStatus: number | undefined;
  /** The instruction at which the run was ended, since the CPU may go on to the end of its block or into a handler. */
  endedAt: number | undefined;
  handlersEntered = 0;
  private guesser!: WaitGuesser;
  private idleProbe!: IdleProbe;

  private constructor(
    readonly board: Board,
    readonly console: FirmwareConsole,
  ) {
    this.view = new DebuggerView(board.cpu);
    this.memory = new CpuMemory(board, this.view);
  }

  /** The board must be one that `runsImages`. */
  static async create(board: Board, console: FirmwareConsole): Promise<Chip> {
    const chip = new Chip(board, console);
    const { memory } = chip;
    const model = [...board.hardware.models.values()].find(isCpu)!;
    chip.connect(await model.createProcessor!(chip.hostFor(memory)), memory);
    return chip;
  }

  end(ending: RunEnding): void {
    if (this.loop.ending !== undefined) return;
    this.loop.ending = ending;
    this.endedAt = this.cpu.pc;
    this.cpu.yield();
  }

  /** Makes the function at an address return at once, with what `compute` gives for its arguments. */
  replace(address: number, compute: (...parameters: number[]) => number | undefined): void {
    const { cpu } = this;
    const { argumentRegisters, returnAddress, codeAddressMask } = cpu.architecture;
    this.loop.trap((address & codeAddressMask) >>> 0, () => {
      const registers = cpu.registers();
      const result = compute(...argumentRegisters.map((number) => registers[number]!));
      if (result !== undefined) cpu.setRegister(argumentRegisters[0]!, result);
      cpu.jump(registers[returnAddress]!);
    });
  }

  private connect(cpu: Processor, memory: CpuMemory): void {
    const { board, view, standIn } = this;
    const { activity, bus, clock, models } = board.hardware;
    this.cpu = cpu;
    memory.serve(cpu);
    bus.useStandIn(standIn);
    this.time = new Timekeeper(cpu, clock);
    this.guesser = new WaitGuesser(board, memory, { cpu, master: board.cpu, view, standIn });
    const idleProbe = (this.idleProbe = new IdleProbe(cpu, board.cpu, memory, view));
    this.loop = new RunLoop(cpu, clock, this.time, idleProbe, this.guesser);
    for (const observer of [new CodeWatch(cpu), this.guesser, idleProbe]) activity.observe(observer);
    for (const { serialPort, bootRom } of models.values()) {
      serialPort?.onTransmit(this.console.print);
      for (const [address, compute] of bootRom?.functions ?? []) this.replace(address, compute);
    }
  }

  /** In a trial of a wait loop, nothing that the CPU does is real. */
  private hostFor(memory: CpuMemory): ProcessorHost {
    const { activity } = this.board.hardware;
    const stop = (ending: RunEnding, diagnostic?: Omit<Diagnostic, "severity">): void => {
      const { trial } = this.guesser;
      if (trial) return trial.stop(diagnostic ? "fails" : "leaves");
      if (diagnostic && this.loop.ending === undefined) activity.report({ ...diagnostic, severity: "error" });
      this.end(ending);
    };
    return {
      memory,
      print: (byte) => {
        if (!this.guesser.trial) this.console.print(byte);
      },
      exit: (status) => {
        if (!this.guesser.trial) this.exitStatus = status;
        const message = `the firmware exits with ${status}, not 0`;
        stop("exit", status === 0 ? undefined : { kind: "expectation", message });
      },
      fault: (fault) => stop("fault", { kind: "cpu-fault", master: this.board.cpu.name, ...fault }),
      interrupted: () => {
        this.idleProbe.interrupted();
        this.handlersEntered++;
      },
    };
  }
}
