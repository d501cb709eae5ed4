import type { AddressRange, BusMaster } from "@cache-device/core";
import {
  configOf,
  RegisterBank,
  type Alarm,
  type Field,
  type ModelContext,
  type RunningTransfer,
  type SignalOutput,
} from "@cache-device/core/model";
import { partOf, quietly } from "../support/bank.js";
import { RequestInput } from "../support/requests.js";
import { durationOf, MICROSECOND } from "../support/time.js";
import { Block, requireOutside } from "./block.js";
import { CHANNEL, NODE_ALIGNMENT, NODE_REGISTERS, TRIGGER_MODE } from "./registers.js";

export interface MdmaConfig {
  readonly interrupt: number;
  /** The memories that only its second port reaches. */
  readonly tcm: readonly AddressRange[];
}

const { CISR, CIFCR, CESR, CCR, CTCR, CLAR, CTBR, CMAR, CMDR } = CHANNEL;
const { TEIF, CTCIF, BRTIF, BTIF, TCIF, CRQA } = CISR.fields;
const { TED, TELD, TEMD, ASE } = CESR.fields;
const { EN, TCIE, SWRQ } = CCR.fields;
const { TRGM, SWRM } = CTCR.fields;

const FLAGS = TEIF.mask | CTCIF.mask | BRTIF.mask | BTIF.mask | TCIF.mask;
/** The parts of a node before and after its unused word, which software need not have written. */
const NODE_PARTS = [
  [0, 28],
  [32, 8],
] as const;
const NODE_SIZE = 40;
const CPU_CYCLES_PER_ITEM = 10;
/** A list that goes round by itself is slowed with each lap, until a step takes this long. Later laps show nothing new. */
const MAX_ENDLESS_STEP_TIME = 100_000 * MICROSECOND;

/** A channel from when it is enabled until it stops. */
interface Run {
  block: Block;
  /** Of the present node, or of the one before while the present one waits for its request. */
  transfer: RunningTransfer;
  /** The nodes of this lap of the list. */
  readonly visited: Set<number>;
  laps: number;
  /** A request came while another was being served. */
  isRequested: boolean;
}

/** One channel of the MDMA. A request moves a buffer, a block, a repeated block or a whole list of those. */
export class MdmaChannel {
  readonly bank: RegisterBank;
  private run: Run | undefined;
  /** The bytes of the step that the alarm is set for. */
  private due = 0;
  private readonly name: string;
  private readonly master: BusMaster;
  private readonly tcm: readonly AddressRange[];
  private readonly interrupt: SignalOutput;
  private readonly input: RequestInput;
  private readonly alarm: Alarm;

  constructor(
    private readonly context: ModelContext<MdmaConfig>,
    number: number,
  ) {
    const { interrupt, tcm } = configOf(context.device);
    this.name = `channel ${number} of ${context.device.name}`;
    this.master = context.master("mdma");
    this.tcm = tcm;
    this.interrupt = context.signals.interrupt(interrupt).output();
    this.input = new RequestInput(context.signals, () => this.request());
    this.alarm = context.clock.alarm(() => this.serve(this.run!));
    this.bank = new RegisterBank(quietly(partOf(context, `channel${number}`)), Object.values(CHANNEL))
      .onWrite(CIFCR, (written) => this.clearFlags(written & FLAGS))
      .onWrite(CCR, (written, previous) => this.control(written, previous));
    for (const register of NODE_REGISTERS) this.bank.guard(register, () => !this.run);
  }

  /** A flag is set whose interrupt is enabled. CCR has the enables one bit above the flags. */
  get isInterrupting(): boolean {
    return (this.bank.get(CISR) & (this.bank.get(CCR) >>> 1) & FLAGS) !== 0;
  }

  private clearFlags(flags: number): void {
    this.bank.set(CISR, this.bank.get(CISR) & ~flags);
    if (flags & TEIF.mask) this.bank.set(CESR, 0);
    this.interrupt.set(this.isInterrupting);
  }

  private raise(flag: Field): void {
    this.bank.set(flag, 1);
    this.interrupt.set(this.isInterrupting);
  }

  private control(written: number, previous: number): void {
    this.interrupt.set(this.isInterrupting);
    if (!EN.get(written)) return this.run && this.stop(CTCIF);
    if (!EN.get(previous)) this.start();
    if (SWRQ.get(written) && !this.bank.get(CRQA)) this.request();
  }

  private start(): void {
    const block = new Block(this.bank, this.master, this.tcm);
    const transfer = this.context.beginTransfer({ name: this.name, master: this.master, ...block.ranges() });
    this.run = { block, transfer, visited: new Set(), laps: 0, isRequested: false };
    this.listen();
  }

  private listen(): void {
    const { bank } = this;
    const line = { controller: this.context.device.name, number: bank.get(CTBR.fields.TSEL) };
    this.input.select(this.run && !bank.get(SWRM) ? line : undefined);
  }

  private stop(flag: Field): void {
    this.run?.transfer.end();
    this.run = undefined;
    this.alarm.cancel();
    this.bank.set(EN, 0);
    this.bank.set(CRQA, 0);
    this.listen();
    this.raise(flag);
  }

  private fail(cause: Field | undefined): void {
    if (cause) this.bank.set(cause, 1);
    this.stop(TEIF);
  }

  private request(): void {
    const { run, bank } = this;
    if (!run) return;
    run.isRequested = bank.get(CRQA) === 1;
    if (run.isRequested) return;
    bank.set(CRQA, 1);
    if (!this.context.clock.isRunning) {
      // A list that would go round for ever rests after one lap.
      for (const { laps } = run; this.isServing(run) && run.laps === laps;)
        this.step(run, this.stepSize(run));
      return;
    }
    const { block } = run;
    if (this.move(run, Math.min(block.itemSize, block.remaining))) this.schedule(run, block.isBetweenBuffers);
  }

  private isServing(run: Run): boolean {
    return this.run === run && this.bank.get(CRQA) === 1;
  }

  /** A whole block is one access, so that a finding covers it, unless software can tell its buffers apart. */
  private stepSize({ block }: Run): number {
    const { bank } = this;
    return bank.get(TRGM) === TRIGGER_MODE.buffer || bank.get(TCIE) ? block.restOfBuffer : block.remaining;
  }

  private schedule(run: Run, hasMovedAll = false): void {
    this.due = hasMovedAll ? 0 : this.stepSize(run);
    const items = 1 + this.due / run.block.itemSize;
    const time = durationOf(items * CPU_CYCLES_PER_ITEM, this.context.clock.cpuFrequency);
    const slowed = this.bank.get(TRGM) === TRIGGER_MODE.list ? time * 2 ** run.laps : time;
    this.alarm.schedule(Math.max(time, Math.min(slowed, MAX_ENDLESS_STEP_TIME)));
  }

  private serve(run: Run): void {
    this.step(run, this.due);
    if (this.isServing(run) && !this.alarm.pending) this.schedule(run);
  }

  /** Gives false if the channel has stopped, which a write to its own registers can do too. */
  private access(run: Run, work: () => void, cause: () => Field | undefined): boolean {
    return run.transfer.run(work, () => this.fail(cause())) && this.run === run;
  }

  private move(run: Run, size: number): boolean {
    const { block, transfer: follows } = run;
    if (follows.hasEnded) {
      const plan = { name: this.name, master: this.master, circular: run.laps > 0, follows };
      run.transfer = this.context.beginTransfer({ ...plan, ...block.ranges() });
    }
    const { error } = block;
    if (error) this.fail(error);
    const cause = (): Field | undefined => (block.isWriting ? TED : undefined);
    return !error && this.access(run, () => block.move(size), cause);
  }

  /** Moves up to the end of a buffer or a block, and then does what is due there. */
  private step(run: Run, size: number): void {
    if (!this.move(run, size)) return;
    const { bank } = this;
    const mode = bank.get(TRGM);
    const endsBlock = run.block.remaining === 0;
    const endsNode = endsBlock && !run.block.repeat();
    const endsRequest = [true, endsBlock, endsNode, endsNode && bank.get(CLAR) === 0][mode]!;
    this.raise(TCIF);
    if (endsBlock) this.raise(BTIF);
    if (endsNode) this.raise(BRTIF);
    if ((endsRequest || endsNode) && !this.acknowledge(run)) return;
    if (endsNode && !this.loadNode(run)) return;
    if (!endsRequest) return;
    bank.set(CRQA, 0);
    if (run.isRequested) this.request();
  }

  /** Clears the flag of the peripheral that asked. */
  private acknowledge(run: Run): boolean {
    const { bank } = this;
    if (bank.get(SWRM) || bank.get(CMAR) === 0) return true;
    const write = (): void => this.master.write32(bank.get(CMAR), bank.get(CMDR));
    return this.access(run, write, () => TEMD);
  }

  /** Gives false if the channel has stopped, at the end of its list or with an error. */
  private loadNode(run: Run): boolean {
    const { bank, master, tcm } = this;
    const address = bank.get(CLAR);
    if (address === 0) this.stop(CTCIF);
    else if (address % NODE_ALIGNMENT !== 0) this.fail(ASE);
    if (this.run !== run) return false;
    const node = new Uint8Array(NODE_SIZE);
    const read = (): void => {
      const fix = "Put the list's nodes in a RAM other than the TCMs, and clean them from the cache.";
      requireOutside(tcm, master, { base: address, size: NODE_SIZE }, fix);
      for (const [offset, size] of NODE_PARTS) master.readInto(address + offset, node, offset, size);
    };
    if (!this.access(run, read, () => TELD)) return false;
    const words = new DataView(node.buffer);
    for (const register of NODE_REGISTERS)
      bank.set(register, words.getUint32(register.offset - CTCR.offset, true));
    if (run.visited.has(address)) {
      run.visited.clear();
      run.laps++;
    }
    run.visited.add(address);
    run.transfer.end();
    run.block = new Block(bank, master, tcm);
    this.listen();
    return true;
  }
}
