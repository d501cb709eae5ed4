import type { AddressRange, BusMaster } from "@cache-device/core";
import { Slowdown, type Alarm, type ModelContext, type RunningTransfer } from "@cache-device/core/model";
import { RequestInput, type RequestLine } from "../support/requests.js";
import { durationOf, MICROSECOND } from "../support/time.js";
import { Pipe, rangeOf, type Port } from "./pipe.js";

/** What a channel's registers say when it is enabled. */
export interface Setup {
  readonly items: number;
  /** The bytes of one item, as it leaves a channel that `resizes`, and otherwise at the peripheral's port. */
  readonly itemSize: number;
  readonly resizes: boolean;
  readonly peripheral: Port;
  /** Its address is the one that `ChannelOwner.memoryAddress` gives for each lap. */
  readonly memory: Omit<Port, "address">;
  readonly readsMemory: boolean;
  /** It needs no request. */
  readonly copies: boolean;
  readonly circular: boolean;
  /** The bytes that it reads from memory before a peripheral asks for them. */
  readonly readAhead: number;
  /** The bytes that it holds back before it goes to memory. */
  readonly threshold: number;
}

/** The registers of a channel, as its engine sees them. */
export interface ChannelOwner {
  /** The buffer of the next lap. */
  memoryAddress(): number;
  request(): RequestLine | undefined;
  half(): void;
  /** A lap has ended. Unless the channel is circular, it has stopped. */
  complete(): void;
  /** A bus error has stopped it. */
  fail(): void;
}

interface Run {
  readonly setup: Setup;
  /** The buffers that `transfer` is known to use. */
  buffers: number[];
  transfer: RunningTransfer;
  pipe: Pipe;
}

const CPU_CYCLES_PER_COPIED_ITEM = 10;
/** After its first item a copy moves in so many parts, each of which is one access. */
const COPY_PARTS = 4;
/** A request that stays asserted gets one item in each such time. */
const HELD_REQUEST_INTERVAL = MICROSECOND;

/** What a stream of the DMA and a channel of the BDMA have in common: moving items, lap after lap. */
export class Channel {
  /** The items that this lap has yet to move. */
  remaining = 0;
  private run: Run | undefined;
  private requested = false;
  private serving = false;
  /** The register from which it last received anything. */
  private receivedFrom: number | undefined;
  private readonly input: RequestInput;
  private readonly alarm: Alarm;
  private readonly slowdown: Slowdown;

  constructor(
    private readonly context: ModelContext,
    private readonly name: string,
    private readonly master: BusMaster,
    private readonly owner: ChannelOwner,
  ) {
    this.slowdown = Slowdown.of(context.signals);
    this.input = new RequestInput(context.signals, () => this.serve());
    this.alarm = context.clock.alarm(() => {
      if (this.run?.setup.copies) this.copyPart(this.run);
      else if (this.input.asserted) this.serve();
    });
  }

  /** The bytes in its FIFO. */
  get held(): number {
    return Math.max(this.run?.pipe.held ?? 0, 0);
  }

  start(setup: Setup): void {
    this.remaining = setup.items;
    if (setup.items === 0) return;
    const address = this.owner.memoryAddress();
    const transfer = this.beginTransfer(setup, address);
    const run = (this.run = { setup, buffers: [address], transfer, pipe: this.pipeFor(setup, address) });
    if (setup.copies) this.copyPart(run);
    else if (this.readAhead(run)) this.reselect();
  }

  /** Says that `ChannelOwner.request` may have changed. */
  reselect(): void {
    const setup = this.run?.setup;
    this.input.select(setup && !setup.copies ? this.owner.request() : undefined, setup?.circular);
  }

  /** Stops it where it is. What it has received goes to memory first. */
  stop(): void {
    const { run } = this;
    if (run && !run.setup.readsMemory && run.pipe.held > 0)
      this.access(run, () => run.pipe.giveUpTo(Infinity));
    this.end();
  }

  private end(): void {
    this.run?.transfer.end();
    this.run = undefined;
    this.requested = false;
    this.alarm.cancel();
    this.reselect();
  }

  private pipeFor(
    { items, itemSize, resizes, peripheral, memory, readsMemory }: Setup,
    address: number,
  ): Pipe {
    const buffer = { ...memory, address };
    const [source, destination] = readsMemory ? [buffer, peripheral] : [peripheral, buffer];
    return new Pipe(this.master, source, destination, items * itemSize, resizes);
  }

  private beginTransfer(setup: Setup, address: number, follows?: RunningTransfer): RunningTransfer {
    const { items, itemSize, resizes, peripheral, memory, readsMemory, circular, copies } = setup;
    const covered = (port: Port): AddressRange[] => [rangeOf(port, items * (resizes ? port.size : itemSize))];
    const [buffer, other] = [covered({ ...memory, address }), covered(peripheral)];
    return this.context.beginTransfer({
      name: this.name,
      master: this.master,
      reads: readsMemory ? buffer : other,
      writes: readsMemory ? other : buffer,
      circular,
      // A receiver that is armed again and again is still waiting when the run ends.
      mayStayIdle: !readsMemory && !copies && this.receivedFrom === peripheral.address,
      follows,
    });
  }

  private access({ transfer }: Run, work: () => void): boolean {
    return transfer.run(work, () => this.fail());
  }

  private fail(): void {
    this.end();
    this.owner.fail();
  }

  private readAhead({ setup, transfer, pipe }: Run): boolean {
    if (!setup.readsMemory || setup.readAhead === 0 || pipe.held > setup.readAhead - setup.threshold)
      return true;
    return transfer.readAhead(
      () => pipe.takeUpTo(pipe.delivered + setup.readAhead),
      () => this.fail(),
    );
  }

  /** Moving an item makes its peripheral ask again, so those requests are taken in a loop, not by recursion. */
  private serve(): void {
    this.requested = true;
    if (this.serving) return;
    this.serving = true;
    try {
      while (this.requested && this.run) {
        this.requested = false;
        this.move(this.run, 1);
      }
    } finally {
      this.serving = false;
    }
    if (this.input.asserted && this.context.clock.isRunning) this.alarm.schedule(HELD_REQUEST_INTERVAL);
  }

  private copyPart(run: Run): void {
    const { clock } = this.context;
    const { items } = run.setup;
    const nextPart = (): number => {
      const done = items - this.remaining;
      const part = Math.floor((done * COPY_PARTS) / items) + 1;
      return done === 0 ? 1 : Math.ceil((part * items) / COPY_PARTS) - done;
    };
    this.move(run, clock.isRunning ? nextPart() : items);
    if (this.run !== run || !clock.isRunning) return;
    this.alarm.schedule(durationOf(nextPart() * CPU_CYCLES_PER_COPIED_ITEM, clock.cpuFrequency));
  }

  private move(run: Run, count: number): void {
    const { setup, pipe } = run;
    const end = (setup.items - this.remaining + count) * setup.itemSize;
    const before = pipe.delivered;
    const moved = this.access(run, () => {
      pipe.takeUpTo(end);
      if (setup.readsMemory || end === pipe.size) pipe.giveUpTo(end);
      else pipe.giveUpTo(end - (end % setup.threshold));
    });
    // The item may have been a write to this channel's own registers.
    if (!moved || this.run !== run) return;
    this.remaining -= count;
    if (setup.circular) this.slowdown.count(this.remaining === 0);
    if (!setup.readsMemory) this.receivedFrom = setup.peripheral.address;
    if (2 * before < pipe.size && 2 * pipe.delivered >= pipe.size) this.owner.half();
    if (this.remaining === 0) this.endLap(run);
    else if (!setup.copies) this.readAhead(run);
  }

  private endLap(run: Run): void {
    const { setup } = run;
    // Where no time passes, a channel that would go round for ever rests after one lap.
    const goesOn = setup.circular && this.context.clock.isRunning;
    if (!goesOn) this.end();
    if (setup.circular) this.remaining = setup.items;
    this.owner.complete();
    if (this.run !== run) return;
    const address = this.owner.memoryAddress();
    if (!run.buffers.includes(address)) {
      run.transfer.end();
      run.transfer = this.beginTransfer(setup, address, run.transfer);
      run.buffers = [run.buffers.at(-1)!, address];
    }
    run.pipe = this.pipeFor(setup, address);
    if (!setup.copies) this.readAhead(run);
  }
}
