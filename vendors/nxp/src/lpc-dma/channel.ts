import type { BusMaster } from "@cache-device/core";
import {
  DmaMover,
  intersect,
  RegisterBank,
  type Alarm,
  type ModelContext,
  type RunningTransfer,
  type Transfer,
} from "@cache-device/core/model";
import { peekDescriptor } from "../support/dma-side.js";
import { partOf } from "../support/wiring.js";
import { decodeDescriptor, leadsToRing, sidesOf, type Descriptor, type Side } from "./descriptor.js";
import { CHANNEL, DESCRIPTOR } from "./registers.js";

/** What a channel needs of its engine. */
export interface Engine {
  /** The address of the channel's descriptor in the table at SRAMBASE. */
  tableEntryOf(channel: Channel): number;
  /** Says that a descriptor is used up. `link` is the address of the one that has been loaded in its place. */
  exhausted(channel: Channel, link: number | undefined): void;
  /** Runs `work` and then serves any requests, for work that an alarm starts. */
  resume(work: () => void): void;
}

const { CFG, CTLSTAT, XFERCFG } = CHANNEL;
const { PERIPHREQEN, HWTRIGEN, TRIGBURST, BURSTPOWER } = CFG.fields;
const { VALIDPENDING, TRIG } = CTLSTAT.fields;
const { CFGVALID, RELOAD, SWTRIG, CLRTRIG, SETINTA, SETINTB, WIDTH, XFERCOUNT } = XFERCFG.fields;
const RESERVED_WIDTH = 3;
const CYCLES_PER_ITEM = 4;

/** One channel: its registers, its flags, and the descriptor that it is working on. */
export class Channel {
  readonly bank: RegisterBank;
  readonly flags = { enabled: false, interruptEnabled: false, a: false, b: false, error: false };
  private readonly master: BusMaster;
  private readonly burstEnd: Alarm;
  /** Left out until the channel has read its entry of the table. */
  private descriptor: Descriptor | undefined;
  private transfer: RunningTransfer | undefined;
  /** The transfer that has led to the channel's next one, through a link or a trigger. */
  private cause: Transfer | undefined;
  /** Items that follow one another with no request to wait for. The first has moved, and the rest take time. */
  private burst: { itemsLeft: number; countedUntil: number; readonly itemTime: number } | undefined;
  private isLinked = false;

  constructor(
    readonly number: number,
    private readonly context: ModelContext,
    private readonly engine: Engine,
  ) {
    const owner = partOf(context, `channel${number}`);
    this.master = context.master("dma");
    this.burstEnd = context.clock.alarm(() => engine.resume(() => this.continueBurst(Infinity)));
    this.bank = new RegisterBank(owner, Object.values(CHANNEL)).onWrite(XFERCFG, (value, previous) => {
      if ((value ^ previous) & ~SWTRIG.mask) this.reconfigure();
      if (SWTRIG.get(value)) this.trigger();
    });
  }

  /** It has started a descriptor, and has not come to the end of its list. */
  get isActive(): boolean {
    return this.transfer !== undefined && this.bank.get(TRIG) === 1;
  }

  get isBusy(): boolean {
    return this.burst !== undefined;
  }

  /** It would move an item now, if it has a request or needs none. */
  get isReady(): boolean {
    return this.flags.enabled && !this.burst && this.bank.get(CFGVALID) === 1 && this.bank.get(TRIG) === 1;
  }

  /** `from` is the channel whose output has triggered this one. */
  trigger(from?: Channel): void {
    this.bank.set(TRIG, 1);
    if (!this.transfer && !this.isLinked) this.cause = from?.cause;
  }

  /** Makes the descriptor valid, or if it is already, the next that is loaded invalid. */
  setValid(): void {
    this.bank.set(this.bank.get(CFGVALID) ? VALIDPENDING : CFGVALID, 1);
  }

  /** Begins a transfer once software has done its part, even if no request or hardware trigger ever comes. */
  noteStart(): void {
    const { bank } = this;
    if (this.flags.enabled && bank.get(CFGVALID) && (bank.get(TRIG) || bank.get(HWTRIGEN)))
      this.transfer ??= this.begin();
  }

  /** Moves the items of a burst that are due by now, as software is about to look at the channel or to change it. */
  catchUp(): void {
    const { burst } = this;
    if (!burst) return;
    const due = Math.floor((this.context.clock.now - burst.countedUntil) / burst.itemTime);
    burst.countedUntil += due * burst.itemTime;
    if (due > 0) this.continueBurst(due);
  }

  /** Stops after the item that it has reached. It goes on from there when it is next served. */
  pause(): void {
    this.catchUp();
    this.burst = undefined;
    this.burstEnd.cancel();
  }

  abort(): void {
    this.pause();
    this.stop();
  }

  /** Moves one item for a peripheral's request, or else all that its trigger allows. */
  serve(): void {
    const { bank, context } = this;
    const left = bank.get(XFERCOUNT) + 1;
    const items = bank.get(PERIPHREQEN) ? 1 : Math.min(left, ((left - 1) % this.itemsPerTrigger) + 1);
    if (items === 1 || !context.clock.isRunning) return this.move(items);
    const itemTime = (CYCLES_PER_ITEM * 1e9) / context.clock.cpuFrequency;
    this.burst = { itemsLeft: items, itemTime, countedUntil: context.clock.now };
    this.burstEnd.schedule(items * itemTime);
    this.continueBurst(1);
  }

  private get itemsPerTrigger(): number {
    const { bank } = this;
    return bank.get(HWTRIGEN) && bank.get(TRIGBURST) ? 2 ** bank.get(BURSTPOWER) : Infinity;
  }

  private continueBurst(maxItems: number): void {
    const items = Math.min(maxItems, this.burst!.itemsLeft);
    if ((this.burst!.itemsLeft -= items) === 0) {
      this.burst = undefined;
      this.burstEnd.cancel();
    }
    this.move(items);
  }

  private move(items: number): void {
    const { bank } = this;
    const transfer = (this.transfer ??= this.begin());
    const succeeded = transfer.run(
      () => this.copy(items),
      () => this.fail(),
    );
    // A channel that writes to the engine's own registers can stop itself.
    if (!succeeded || this.transfer !== transfer) return;
    const left = bank.get(XFERCOUNT) + 1 - items;
    bank.set(XFERCOUNT, left - 1);
    if (left === 0) this.exhaust(transfer);
    else if (left % this.itemsPerTrigger === 0) bank.set(TRIG, 0);
  }

  private copy(items: number): void {
    if (this.bank.get(WIDTH) === RESERVED_WIDTH) return this.refuseWidth();
    const descriptor = (this.descriptor ??= decodeDescriptor(this.read(this.engine.tableEntryOf(this))));
    const [source, destination] = this.sidesOf(descriptor);
    const mover = new DmaMover(this.master);
    // Where source and destination overlap, an item may be one that an earlier item wrote.
    const size = source.beatSize * (intersect(source.extent, destination.extent) ? 1 : items);
    for (let done = 0; done < items * source.beatSize; done += size)
      mover.write(destination, mover.read(source, size));
  }

  private exhaust(transfer: RunningTransfer): void {
    const { bank, flags } = this;
    flags.a ||= bank.get(SETINTA) === 1;
    flags.b ||= bank.get(SETINTB) === 1;
    if (bank.get(CLRTRIG) || this.itemsPerTrigger < Infinity) bank.set(TRIG, 0);
    const link = bank.get(RELOAD) ? this.descriptor!.link : undefined;
    if (link === undefined) this.stop();
    else {
      transfer.run(
        () => this.reload(link),
        () => this.fail(),
      );
    }
    this.endTransfer();
    this.cause = transfer;
    this.engine.exhausted(this, link);
  }

  private reload(address: number): void {
    const { bank } = this;
    const view = this.read(address);
    this.descriptor = decodeDescriptor(view);
    this.isLinked = true;
    bank.set(XFERCFG, view.getUint32(DESCRIPTOR.config, true));
    if (bank.get(SWTRIG)) bank.set(TRIG, 1);
    if (bank.get(CFGVALID) || !bank.get(VALIDPENDING)) return;
    bank.set(CFGVALID, 1);
    bank.set(VALIDPENDING, 0);
  }

  /** Software has written XFERCFG. In the middle of a list, that changes the descriptor that has been loaded. */
  private reconfigure(): void {
    this.endTransfer();
    if (this.isLinked) return;
    this.descriptor = this.cause = undefined;
  }

  private refuseWidth(): void {
    this.fail();
    this.context.warn({
      kind: "dma-error",
      message: `${this.name} stops: XFERCFG.WIDTH has the reserved value 3`,
      fix: "Set WIDTH to 0, 1 or 2, for items of 1, 2 or 4 bytes.",
    });
  }

  private fail(): void {
    this.flags.error = true;
    this.burst = undefined;
    this.burstEnd.cancel();
    this.stop();
  }

  private stop(): void {
    this.endTransfer();
    this.bank.set(CFGVALID, 0);
    this.bank.set(CTLSTAT, 0);
    this.descriptor = undefined;
    this.isLinked = false;
  }

  private begin(): RunningTransfer {
    const { master, name, cause: follows } = this;
    const entry = peekDescriptor(master, this.engine.tableEntryOf(this), DESCRIPTOR.size);
    const descriptor = this.descriptor ?? (entry && decodeDescriptor(entry));
    if (!descriptor) return this.context.beginTransfer({ name, master, follows });
    const [reads, writes] = this.sidesOf(descriptor).map(({ extent, hasGaps }) => (hasGaps ? [] : [extent]));
    return this.context.beginTransfer({
      name,
      master,
      follows,
      reads,
      writes,
      circular: leadsToRing(master, descriptor, this.bank.get(XFERCFG)),
    });
  }

  private get name(): string {
    return `channel ${this.number} of ${this.context.device.name}`;
  }

  private sidesOf(descriptor: Descriptor): [Side, Side] {
    return sidesOf(descriptor, this.bank.get(CFG), this.bank.get(XFERCFG));
  }

  private read(address: number): DataView {
    return new DataView(this.master.read(address, DESCRIPTOR.size).buffer);
  }

  private endTransfer(): void {
    this.transfer?.end();
    this.transfer = undefined;
  }
}
