import {
  configOf,
  hex,
  intersect,
  RegisterBank,
  type DmaMover,
  type Field,
  type ModelContext,
} from "@cache-device/core/model";
import { DmaChannel, type Arbiter, type Burst } from "../dma/channel.js";
import { peek } from "../dma/memory-view.js";
import { linkMask } from "../support/set-clear.js";
import { Block } from "./block.js";
import type { XdmacConfig } from "./config.js";
import { DescriptorLink } from "./descriptor.js";
import { CHANNEL } from "./registers.js";

const { CIE, CID, CIM, CIS, CSA, CDA, CNDA, CUBC, CC } = CHANNEL;
const { BIS, LIS, DIS, FIS, RBEIS, WBEIS } = CIS.fields;
const { TYPE, SWREQ, CSIZE, SIF, DIF, INITD, PERID } = CC.fields;

/** One channel of the XDMAC. */
export class XdmacChannel extends DmaChannel {
  readonly bank: RegisterBank;
  /** Software has asked for a chunk through GSWR. */
  hasSoftwareRequest = false;
  private readonly config: XdmacConfig;
  private readonly interruptMask: () => number;
  private suspended = false;
  /** There is one for as long as the channel is enabled. */
  private block: Block | undefined;

  constructor(context: ModelContext<XdmacConfig>, number: number, arbiter: Arbiter) {
    super(context, number, arbiter);
    this.config = configOf(context.device);
    const bank = (this.bank = new RegisterBank(this.bankOwner, Object.values(CHANNEL)));
    this.interruptMask = linkMask(bank, { set: CIE, clear: CID, status: CIM });
    bank
      .onRead(CC, (value) => INITD.set(value, this.enabled))
      .onRead(CIS, (flags) => {
        bank.set(CIS, 0);
        return flags;
      });
    for (const register of [CSA, CDA, CUBC]) {
      bank.onRead(register, () => {
        this.catchUp();
        return bank.get(register);
      });
    }
  }

  get enabled(): boolean {
    return this.block !== undefined;
  }

  get interrupts(): boolean {
    return (this.bank.get(CIS) & this.interruptMask()) !== 0;
  }

  enable(): void {
    if (this.enabled) return;
    const link = DescriptorLink.of(this.bank);
    this.startBlock(link, link?.startsRing(this.master) ?? false);
  }

  disable(): void {
    this.interruptBurst();
    if (!this.enabled) return;
    this.bank.set(DIS, 1);
    this.stop();
  }

  setSuspended(suspended: boolean): void {
    if (suspended && !this.suspended) this.interruptBurst();
    this.suspended = suspended;
  }

  /** The model has no FIFO, so there is never anything to write out. */
  flush(): void {
    this.bank.set(FIS, 1);
  }

  protected nextBurst(): Burst | undefined {
    const { bank, block } = this;
    if (!block || this.suspended) return undefined;
    if (!bank.get(TYPE)) return { beats: block.beatsLeft, requested: false };
    if (!this.isRequested && !this.hasSoftwareRequest) return undefined;
    this.hasSoftwareRequest = false;
    return { beats: Math.min(block.beatsLeft, 2 ** bank.get(CSIZE)), requested: true };
  }

  protected moveBeats(beats: number, mover: DmaMover): void {
    this.block!.move(beats, mover);
  }

  protected burstEnded(): void {
    if (!this.block!.advance()) return;
    this.bank.set(BIS, 1);
    const link = DescriptorLink.of(this.bank);
    if (link) return this.startBlock(link);
    // Zephyr's driver waits for the end of the list even when there is no list.
    this.bank.set(LIS, 1);
    this.stop();
  }

  protected busError(): void {
    this.bank.set(this.block?.phase === "write" ? WBEIS : RBEIS, 1);
    this.stop();
  }

  /** `circular` is left out for a block that a list has led to. */
  private startBlock(link: DescriptorLink | undefined, circular?: boolean): void {
    const { bank, master } = this;
    if (link) this.checkInterface(CNDA.fields.NDAIF, link.address);
    // The transfer must say what it will do before it makes its first access, which is the fetch of its descriptor.
    const ahead = link && peek(master, link.address, link.size);
    if (ahead) link.load(ahead);
    this.beginBlock(this.configure().extent, circular);
    if (link) {
      if (!this.readAhead(() => link.load(master.read(link.address, link.size)))) return;
      this.configure();
      this.reach(link.address);
    }
    if (this.block!.beatsLeft === 0) return;
    if (this.block!.readsSource) this.checkInterface(SIF, bank.get(CSA));
    this.checkInterface(DIF, bank.get(CDA));
  }

  private configure(): Block {
    const { bank } = this;
    this.listenTo(bank.get(TYPE) && !bank.get(SWREQ) ? bank.get(PERID) : undefined);
    return (this.block = new Block(bank));
  }

  private checkInterface(selector: Field, address: number): void {
    if (this.bank.get(selector) === 1) return;
    const target = this.config.onlyOnInterface1.find((range) => intersect(range, { base: address, size: 1 }));
    if (!target) return;
    this.context.warn({
      kind: "dma-error",
      message: `${this.name} goes to ${hex(address)} through its interface 0, which has no path to ${target.name}`,
      fix: `Set ${selector.register.name}.${selector.name} to choose interface 1.`,
    });
  }

  private stop(): void {
    this.block = undefined;
    this.hasSoftwareRequest = false;
    this.halt();
  }
}
