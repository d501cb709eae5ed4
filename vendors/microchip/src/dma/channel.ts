import type { BusMaster } from "@cache-device/core";
import {
  DmaMover,
  type Alarm,
  type BankOwner,
  type ModelContext,
  type RegisterBank,
  type RunningTransfer,
  type SignalOutput,
  type TransferPlan,
} from "@cache-device/core/model";
import { armedLine, requestLine } from "../support/requests.js";

/** In nanoseconds. It gives 200 MB/s for words. */
const BEAT_TIME = 20;
/** In nanoseconds: how long a ring that nothing paces rests between laps, so that it cannot swamp a run. */
const REST_TIME = 100e3;

/** What a channel needs of its controller. */
export interface Arbiter {
  /** Runs `work`, and then lets every channel move what it can. */
  serveAfter(work: () => void): void;
}

/** Beats of one block that a channel may now move back to back. */
export interface Burst {
  readonly beats: number;
  /** A peripheral has asked for them, and sets the pace. */
  readonly requested: boolean;
}

export type Extent = Pick<TransferPlan, "reads" | "writes">;

/** What the DMAC's and the XDMAC's channels share: their transfers, their request lines and their timing. */
export abstract class DmaChannel {
  abstract readonly bank: RegisterBank;
  protected readonly name: string;
  protected readonly master: BusMaster;
  protected readonly bankOwner: BankOwner;
  private transfer: RunningTransfer | undefined;
  /** The part of a burst that is taking its time. */
  private underWay: { beats: number; since: number } | undefined;
  private readonly burstEnd: Alarm;
  private readonly restEnd: Alarm;
  /** The descriptors that the channel has reached since something last paced it. */
  private readonly lap = new Set<number>();
  private rests = false;
  private request: number | undefined;
  private readonly armedOutputs = new Map<number, SignalOutput>();
  private readonly requestsServed = new Set<number | undefined>();

  constructor(
    protected readonly context: ModelContext,
    readonly number: number,
    private readonly arbiter: Arbiter,
  ) {
    const { device, clock } = context;
    this.name = `channel ${number} of ${device.name}`;
    this.master = context.master("dma");
    this.bankOwner = {
      device: { name: `${device.name}.channel${number}` },
      warn: context.warn.bind(context),
    };
    this.burstEnd = clock.alarm(() => arbiter.serveAfter(() => this.finishBurst(Infinity)));
    this.restEnd = clock.alarm(() => arbiter.serveAfter(() => this.startLap()));
  }

  /** Starts the channel's next burst. Gives false if it has none, or is still busy with the last. */
  step(mover: DmaMover): boolean {
    const burst = this.underWay || this.rests ? undefined : this.nextBurst();
    if (!burst) return false;
    const { clock } = this.context;
    const takesTime = clock.isRunning && !burst.requested;
    const atOnce = takesTime ? Math.min(1, burst.beats) : burst.beats;
    if (burst.requested) this.requestsServed.add(this.request);
    if (!this.move(atOnce, mover)) return true;
    if (takesTime) {
      this.underWay = { beats: burst.beats - atOnce, since: clock.now };
      this.burstEnd.schedule(burst.beats * BEAT_TIME);
    } else this.run(() => this.burstEnded());
    return true;
  }

  /** Moves the beats whose time has come, as software is about to look at the channel's progress. */
  catchUp(): void {
    const { underWay } = this;
    if (!underWay) return;
    const beats = Math.min(underWay.beats, Math.floor((this.context.clock.now - underWay.since) / BEAT_TIME));
    underWay.beats -= beats;
    underWay.since += beats * BEAT_TIME;
    if (beats > 0) this.move(beats, new DmaMover(this.master));
  }

  protected abstract nextBurst(): Burst | undefined;

  protected abstract moveBeats(beats: number, mover: DmaMover): void;

  /** Updates flags and goes on to the next descriptor, if the burst has ended a block. */
  protected abstract burstEnded(): void;

  /** Sets the error flag and stops the channel. */
  protected abstract busError(): void;

  protected get isRequested(): boolean {
    return this.request !== undefined && requestLine(this.context.signals, this.request).asserted;
  }

  /** Begins the transfer of a block. `circular` is left out for a block that the last one has led to. */
  protected beginBlock(extent: Extent, circular?: boolean): void {
    const { name, master, transfer: last } = this;
    const follows = circular === undefined ? last : undefined;
    last?.end();
    // A receiver that has worked and is armed again may well be left waiting when the run ends.
    const isReceiver = this.request !== undefined && this.requestsServed.has(this.request);
    this.transfer = this.context.beginTransfer({
      ...extent,
      name,
      master,
      follows,
      circular: circular ?? last?.circular ?? false,
      mayStayIdle: isReceiver,
    });
  }

  /** Runs `work` as part of the present transfer. Gives false after a bus error, or if the channel has stopped. */
  protected run(work: () => void): boolean {
    return this.transfer?.run(work, () => this.busError()) ?? false;
  }

  /** As `run`, for a descriptor that is fetched before any request has come. */
  protected readAhead(work: () => void): boolean {
    return this.transfer?.readAhead(work, () => this.busError()) ?? false;
  }

  /** Chooses the request that the channel waits for, if any. */
  protected listenTo(request: number | undefined): void {
    if (request === this.request) return;
    const { signals } = this.context;
    if (this.request !== undefined) this.armedOutputs.get(this.request)!.set(false);
    this.request = request;
    if (request === undefined) return;
    if (!this.armedOutputs.has(request)) {
      this.armedOutputs.set(request, armedLine(signals, request).output());
      requestLine(signals, request).onChange((asserted) => {
        if (asserted && this.request === request) this.arbiter.serveAfter(() => this.pacedByRequest());
      });
    }
    this.showArmed();
  }

  /** Notes that the list has led to a descriptor. The channel rests if it has been there in this lap. */
  protected reach(descriptor: number): void {
    if (!this.lap.has(descriptor)) return void this.lap.add(descriptor);
    this.rests = true;
    this.lap.clear();
    this.lap.add(descriptor);
    if (this.context.clock.isRunning) this.restEnd.schedule(REST_TIME);
    else this.showArmed();
  }

  /** Ends a rest. */
  protected startLap(): void {
    this.rests = false;
    this.restEnd.cancel();
    this.showArmed();
  }

  /** Ends a burst at the beat that it has reached by now. */
  protected interruptBurst(): void {
    this.catchUp();
    this.finishBurst(0);
  }

  /** Forgets the work in hand, and ends the transfer. */
  protected halt(): void {
    this.burstEnd.cancel();
    this.transfer?.end();
    this.transfer = this.underWay = undefined;
    this.lap.clear();
    this.listenTo(undefined);
    this.startLap();
  }

  private move(beats: number, mover: DmaMover): boolean {
    // A channel can write to the controller's registers, and so stop itself.
    return this.run(() => this.moveBeats(beats, mover)) && this.transfer !== undefined;
  }

  private finishBurst(maxBeats: number): void {
    const { underWay } = this;
    if (!underWay) return;
    this.underWay = undefined;
    this.burstEnd.cancel();
    const beats = Math.min(underWay.beats, maxBeats);
    if (beats === 0 || this.move(beats, new DmaMover(this.master))) this.run(() => this.burstEnded());
  }

  /** Where no time passes, a peripheral is always ready, so its requests do not pace a ring. */
  private pacedByRequest(): void {
    if (!this.context.clock.isRunning) return;
    this.lap.clear();
    this.startLap();
  }

  private showArmed(): void {
    if (this.request !== undefined) this.armedOutputs.get(this.request)!.set(!this.rests);
  }
}
