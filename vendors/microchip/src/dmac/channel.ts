import { hex, intersect, RegisterBank, type DmaMover, type ModelContext } from "@cache-device/core/model";
import { DmaChannel, type Arbiter, type Burst } from "../dma/channel.js";
import { isRing, peek } from "../dma/memory-view.js";
import { hasBit, linkMask } from "../support/set-clear.js";
import { Block } from "./block.js";
import type { DmacConfig } from "./config.js";
import { BLOCK_ACTION, CHANNEL, COMMAND, CONTROL, DESCRIPTOR_SIZE, TRIGGER_ACTION } from "./registers.js";

const { CTRL, BASEADDR, WRBADDR } = CONTROL;
const { CHCTRLA, CHCTRLB, CHPRILVL, CHINTENCLR, CHINTENSET, CHINTFLAG, CHSTATUS } = CHANNEL;
const { SWRST, ENABLE, TRIGSRC, TRIGACT, BURSTLEN } = CHCTRLA.fields;
const { TERR, TCMPL, SUSP } = CHINTFLAG.fields;

/** One channel of the DMAC, and where it has got to in its list of descriptors. */
export class DmacChannel extends DmaChannel {
  readonly bank: RegisterBank;
  /** It has a software trigger that has not been served. */
  pending = false;
  /** It is moving the burst, block or transaction that a trigger has asked for. */
  busy = false;
  /** It has finished within a register write, and BUSY has not been read since. */
  private ranUnseen = false;
  private suspended = false;
  private fetchFailed = false;
  private readonly interruptMask: () => number;
  private block: Block | undefined;
  /** The next block as it was when its transfer began. The descriptor is fetched only at a trigger. */
  private expected: Block | undefined;
  /** The next descriptor, unless that is the first. */
  private next: number | undefined;

  constructor(
    protected override readonly context: ModelContext<DmacConfig>,
    number: number,
    arbiter: Arbiter,
    private readonly control: RegisterBank,
  ) {
    super(context, number, arbiter);
    this.bank = new RegisterBank(this.bankOwner, Object.values(CHANNEL))
      .onWrite(CHCTRLA, (value, previous) => {
        if (SWRST.get(value) && !ENABLE.get(previous)) this.reset();
        else if (!ENABLE.get(value)) this.stop();
        else if (!ENABLE.get(previous)) this.enable();
      })
      .onWrite(CHCTRLB, (command) => this.obey(command))
      .onRead(CHCTRLB, () => 0)
      .onRead(CHSTATUS, () =>
        CHSTATUS.encode({ PEND: this.pending, BUSY: this.readBusy(), FERR: this.fetchFailed }),
      );
    this.interruptMask = linkMask(this.bank, { set: CHINTENSET, clear: CHINTENCLR });
  }

  get interrupts(): boolean {
    return (this.bank.get(CHINTFLAG) & this.interruptMask()) !== 0;
  }

  get beatsLeft(): number {
    return this.block?.beatsLeft ?? 0;
  }

  readBusy(): boolean {
    const shown = this.busy || this.ranUnseen;
    this.ranUnseen = false;
    return shown;
  }

  trigger(): void {
    this.pending ||= this.enabled;
    this.startLap();
  }

  reset(): void {
    this.disable();
    for (const register of Object.values(CHANNEL)) this.bank.set(register, register.reset);
    this.fetchFailed = this.ranUnseen = false;
  }

  protected nextBurst(): Burst | undefined {
    const { bank, control } = this;
    const levelIsOn = hasBit(control.get(CTRL), CTRL.fields.LVLEN0.lsb + bank.get(CHPRILVL));
    if (!this.enabled || this.suspended || !control.get(CTRL.fields.DMAENABLE) || !levelIsOn)
      return undefined;
    if (!this.busy) {
      if (!this.pending && !this.isRequested) return undefined;
      this.pending = false;
      this.busy = true;
      this.ranUnseen = !this.context.clock.isRunning;
    }
    const beatsLeft = (this.block ?? this.fetch())?.beatsLeft;
    if (beatsLeft === undefined) return undefined;
    if (bank.get(TRIGACT) !== TRIGGER_ACTION.burst) return { beats: beatsLeft, requested: false };
    return { beats: Math.min(beatsLeft, bank.get(BURSTLEN) + 1), requested: this.isRequested };
  }

  protected moveBeats(beats: number, mover: DmaMover): void {
    this.block!.move(beats, mover);
  }

  protected burstEnded(): void {
    const block = this.block!;
    const table = this.control.get(WRBADDR);
    if (table !== 0) this.master.write(table + this.number * DESCRIPTOR_SIZE, block.progress());
    const action = this.bank.get(TRIGACT);
    if (action === TRIGGER_ACTION.burst) this.busy = false;
    if (block.beatsLeft > 0) return;

    this.block = undefined;
    if (block.action & BLOCK_ACTION.interrupt || block.next === 0) this.bank.set(TCMPL, 1);
    if (block.next === 0) return this.disable();
    if (action !== TRIGGER_ACTION.transaction) this.busy = false;
    if (block.action & BLOCK_ACTION.suspend) this.suspend();
    this.next = block.next;
    this.reach(block.next);
    this.expect(block.next);
  }

  protected busError(): void {
    this.bank.set(TERR, 1);
    this.disable();
  }

  private get enabled(): boolean {
    return this.bank.get(ENABLE) === 1;
  }

  private get first(): number {
    return this.control.get(BASEADDR) + this.number * DESCRIPTOR_SIZE;
  }

  private enable(): void {
    const { first } = this;
    this.listenTo(this.bank.get(TRIGSRC) || undefined);
    this.reach(first);
    this.expect(first, this.ringStartsAt(first));
  }

  private ringStartsAt(descriptor: number): boolean {
    return isRing(descriptor, (address) => {
      const next = this.peekBlock(address)?.next;
      return next === 0 ? undefined : next;
    });
  }

  private peekBlock(address: number): Block | undefined {
    const descriptor = peek(this.master, address, DESCRIPTOR_SIZE);
    return descriptor && new Block(descriptor);
  }

  private expect(address: number, circular?: boolean): void {
    this.expected = this.peekBlock(address);
    this.beginBlock(this.expected?.extent ?? {}, circular);
  }

  private fetch(): Block | undefined {
    const address = this.next ?? this.first;
    this.run(() => {
      const block = new Block(this.master.read(address, DESCRIPTOR_SIZE));
      if (!block.valid) return this.failFetch(address);
      this.checkIsInSram(address);
      this.block = block;
      if (this.expected?.equals(block)) return;
      this.beginBlock(block.extent, this.next === undefined ? this.ringStartsAt(address) : undefined);
    });
    return this.block;
  }

  private checkIsInSram(descriptor: number): void {
    const ram = this.context.device.config?.descriptorRam;
    if (!ram || intersect(ram, { base: descriptor, size: 1 })) return;
    this.context.warn({
      kind: "dma-error",
      message: `${this.name} has a descriptor at ${hex(descriptor)}, but the DMAC fetches descriptors only from SRAM`,
      fix: "Put the descriptor in SRAM. One that is declared const goes to flash.",
    });
  }

  private failFetch(address: number): void {
    this.fetchFailed = true;
    // The trigger is served after a resume. A peripheral that still wants its burst then asks for it by itself.
    this.pending = this.bank.get(TRIGACT) !== TRIGGER_ACTION.burst || !this.isRequested;
    this.busy = false;
    this.suspend();
    // Further down a list, this is how a driver makes the channel wait for more.
    if (this.next !== undefined) return;
    this.context.warn({
      kind: "dma-error",
      message: `${this.bankOwner.device.name} is suspended with CHSTATUS.FERR: the descriptor at ${hex(address)} is not valid`,
      fix: "Check BASEADDR, and set BTCTRL.VALID before the trigger.",
    });
  }

  private obey(command: number): void {
    if (command === COMMAND.resume) this.suspended = this.fetchFailed = false;
    if (command !== COMMAND.suspend) return;
    this.interruptBurst();
    if (this.enabled) this.suspend();
  }

  private suspend(): void {
    this.suspended = true;
    this.bank.set(SUSP, 1);
  }

  /** Software has cleared ENABLE. The write-back then tells it how far the channel got. */
  private stop(): void {
    this.interruptBurst();
    this.disable();
  }

  private disable(): void {
    this.bank.set(ENABLE, 0);
    this.pending = this.busy = this.suspended = false;
    this.block = this.next = undefined;
    this.halt();
  }
}
