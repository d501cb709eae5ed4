import type { BusMaster } from "@cache-device/core";
import {
  DmaMover,
  RegisterBank,
  type Alarm,
  type ModelContext,
  type RunningTransfer,
  type Transfer,
} from "@cache-device/core/model";
import { cursorOf } from "../support/dma-side.js";
import { partOf } from "../support/wiring.js";
import { Descriptor, DescriptorError, type MinorLoop, type Outcome } from "./descriptor.js";
import { CHCFG, TCD, type ErrorFlag } from "./registers.js";

/** Why a channel runs: CSR.START, a request that is always on, or one from a peripheral or a timer. */
export type Cause = "start" | "always-on" | "request";

/** What a channel needs of its engine. */
export interface Engine {
  /** CR.EMLM. */
  mapsMinorLoops(): boolean;
  finished(channel: Channel, outcome: Outcome): void;
  /** `reason` is left out for a bus error, which the transfer reports. */
  failed(channel: Channel, flag: ErrorFlag, reason?: string): void;
  /** Runs `work` and then serves any requests, for work that an alarm starts. */
  resume(work: () => void): void;
}

/** Minor loops that run back to back, and take time. */
interface Burst {
  readonly loop: MinorLoop;
  readonly loops: number;
  readonly startTime: number;
  /** In nanoseconds. */
  readonly loopTime: number;
  bytesMoved: number;
}

const { START, ACTIVE, DONE } = TCD.CSR.fields;
/** In nanoseconds. They give about 400 MB/s for large minor loops of words. */
const [BEAT_TIME, MINOR_LOOP_TIME] = [10, 40];

/** One channel: its descriptor, its register in DMAMUX, and the transfer that it is working on. */
export class Channel {
  readonly descriptor: Descriptor;
  readonly mux: RegisterBank;
  /** The PIT has triggered the channel since it last ran. */
  triggered = false;
  /** The transfer that has led to the channel's next one, through a link or a list. */
  cause: Transfer | undefined;
  private readonly master: BusMaster;
  private readonly burstEnd: Alarm;
  private transfer: RunningTransfer | undefined;
  /** The transfer is just one minor loop, as the channel was started and has no requests enabled. */
  private isSingleLoop = false;
  private burst: Burst | undefined;

  constructor(
    readonly number: number,
    private readonly context: ModelContext,
    private readonly engine: Engine,
  ) {
    const owner = partOf(context, `channel${number}`);
    this.master = context.master("dma");
    this.descriptor = new Descriptor(owner);
    this.mux = new RegisterBank(owner, [CHCFG]);
    this.burstEnd = context.clock.alarm(() => engine.resume(() => this.endBurst(Infinity)));
  }

  get name(): string {
    return `channel ${this.number} of ${this.context.device.name}`;
  }

  get isActive(): boolean {
    return this.burst !== undefined;
  }

  get isStarted(): boolean {
    return this.descriptor.bank.get(START) === 1;
  }

  /** Says that software has enabled the channel's requests. The transfer begins now, even if none ever comes. */
  enable(): void {
    this.cause = undefined;
    this.transfer ??= this.begin(false);
  }

  /** Says that the channel's requests are disabled. A minor loop that is under way still ends. */
  disable(): void {
    this.cutBurstShort();
    if (!this.burst) this.endTransfer();
  }

  /** Says that software is about to change addresses or counts. What the channel does next is another transfer. */
  reprogram(): void {
    this.cutBurstShort();
    if (!this.transfer?.hasRun || this.burst) return;
    this.cause = this.transfer;
    this.endTransfer();
  }

  /** Ends a burst after the minor loop that it has reached by now, as software is changing what it depends on. */
  cutBurstShort(): void {
    const { burst } = this;
    if (burst) this.endBurst(Math.floor((this.context.clock.now - burst.startTime) / burst.loopTime) + 1);
  }

  /** Serves one request, or all that an always-on request would bring. `hasRequests` is the channel's bit of ERQ. */
  activate(cause: Cause, hasRequests: boolean, mover: DmaMover): void {
    const { descriptor, context } = this;
    for (const flag of [START, DONE]) descriptor.bank.set(flag, 0);
    this.triggered = false;
    this.transfer ??= this.begin(!hasRequests);
    const loop = this.attempt(() => descriptor.decode(this.engine.mapsMinorLoops()));
    if (!loop) return;

    const loops = cause === "always-on" ? descriptor.mergeableLoops(loop) : 1;
    const itemSize = Math.max(loop.source.beatSize, loop.destination.beatSize);
    const isBrief = cause === "request" || (cause === "start" && loop.size === itemSize);
    if (isBrief || !context.clock.isRunning) {
      if (this.move(loop, loops * loop.size, mover)) this.finish(loop, loops);
    } else if (this.move(loop, itemSize, mover)) {
      const loopTime = MINOR_LOOP_TIME + (BEAT_TIME * loop.size) / itemSize;
      this.burst = { loop, loops, loopTime, startTime: context.clock.now, bytesMoved: itemSize };
      descriptor.bank.set(ACTIVE, 1);
      this.burstEnd.schedule(loops * loopTime);
    }
  }

  private endBurst(maxLoops: number): void {
    const { loop, bytesMoved, loops: allLoops } = this.burst!;
    const loops = Math.min(allLoops, maxLoops);
    this.burst = undefined;
    this.burstEnd.cancel();
    this.descriptor.bank.set(ACTIVE, 0);
    if (this.move(loop, loops * loop.size - bytesMoved, new DmaMover(this.master))) this.finish(loop, loops);
  }

  /** Gives false after a bus error. */
  private move({ source, destination }: MinorLoop, size: number, mover: DmaMover): boolean {
    if (size === 0) return true;
    let flag: ErrorFlag = "SBE";
    const copy = (): void => {
      const [from, to] = [cursorOf(source, size), cursorOf(destination, size)];
      const bytes = mover.read(from, size);
      flag = "DBE";
      mover.write(to, bytes);
      [source.address, destination.address] = [from.address, to.address];
    };
    return this.run(copy, () => flag);
  }

  private finish(loop: MinorLoop, loops: number): void {
    const { descriptor, transfer } = this;
    const outcome = descriptor.advance(loop, loops);
    const next = outcome.major?.next;
    const load = (address: number): boolean =>
      this.run(
        () => descriptor.load(this.master, address),
        () => "SBE",
      );
    if (next !== undefined && !this.attempt(() => load(next))) return;
    // A channel that starts its descriptor again is still at the same transfer.
    const goesRound = next === undefined && outcome.major?.disableRequest === false;
    if (this.isSingleLoop || (outcome.major && !goesRound)) this.endTransfer();
    this.cause = transfer;
    this.engine.finished(this, outcome);
  }

  private run(work: () => void, flag: () => ErrorFlag): boolean {
    // A channel that writes to the engine's own registers can end its transfer in the middle of a minor loop.
    this.transfer ??= this.begin(true);
    return this.transfer.run(work, () => this.fail(flag()));
  }

  /** Gives `undefined` if `work` finds a descriptor wrong, which stops the channel. */
  private attempt<Value>(work: () => Value): Value | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof DescriptorError)) throw error;
      this.transfer?.run(() => this.fail(error.flag, error.message));
      return undefined;
    }
  }

  private fail(flag: ErrorFlag, reason?: string): void {
    this.endTransfer();
    this.engine.failed(this, flag, reason);
  }

  private begin(isSingleLoop: boolean): RunningTransfer {
    const { descriptor, master, name, cause } = this;
    this.isSingleLoop = isSingleLoop;
    const circular = !isSingleLoop && descriptor.isCircular(master);
    return this.context.beginTransfer({ name, master, circular, follows: cause, ...this.extent() });
  }

  private extent(): ReturnType<Descriptor["extentOf"]> | undefined {
    const { descriptor } = this;
    try {
      const loop = descriptor.decode(this.engine.mapsMinorLoops());
      return descriptor.extentOf(loop, this.isSingleLoop ? 1 : descriptor.loopsLeft);
    } catch (error) {
      // A wrong descriptor is reported when the channel comes to run it.
      if (error instanceof DescriptorError) return undefined;
      throw error;
    }
  }

  private endTransfer(): void {
    this.transfer?.end();
    this.transfer = undefined;
  }
}
