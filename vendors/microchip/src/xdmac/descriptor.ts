// A linked list's descriptors, which lie in memory and load a channel's registers.
import type { BusMaster } from "@cache-device/core";
import type { RegisterBank } from "@cache-device/core/model";
import { isRing, peek } from "../dma/memory-view.js";
import { CHANNEL, MICROBLOCK_CONTROL } from "./registers.js";

const { CSA, CDA, CNDA, CNDC, CUBC, CBC, CC, CDS_MSP, CSUS, CDUS } = CHANNEL;
const { NDE, NDSUP, NDDUP, NDVIEW } = CNDC.fields;

/** By view. View 0 has one address, view 1 both, view 2 adds CC, and view 3 the rest. */
const WORDS = [3, 4, 5, 9];
/** What the words after the two addresses load. */
const SETTINGS = [CC, CBC, CDS_MSP, CSUS, CDUS];

const addressIn = (cnda: number): number => (cnda & CNDA.fields.NDA.mask) >>> 0;
const controlIn = (ubc: number): number => MICROBLOCK_CONTROL.fields.CNDC.get(ubc);
const wordsOf = ({ buffer, length }: Uint8Array): number[] =>
  Array.from({ length: length / 4 }, (_, index) => new DataView(buffer).getUint32(4 * index, true));

/** Where a channel fetches a descriptor from, and how it is to be read. */
export class DescriptorLink {
  readonly address: number;
  readonly size: number;
  private readonly control: number;

  private constructor(private readonly bank: RegisterBank) {
    this.control = bank.get(CNDC);
    this.address = addressIn(bank.get(CNDA));
    this.size = 4 * WORDS[NDVIEW.get(this.control)]!;
  }

  /** The link that a channel's registers hold now. `undefined` if they fetch nothing. */
  static of(bank: RegisterBank): DescriptorLink | undefined {
    return bank.get(NDE) ? new DescriptorLink(bank) : undefined;
  }

  /** Loads the channel's registers from the descriptor's bytes. */
  load(descriptor: Uint8Array): void {
    const { bank, control } = this;
    const [next = 0, ubc = 0, source = 0, destination = source, ...settings] = wordsOf(descriptor);
    bank.set(CNDA, next);
    bank.set(CNDC, controlIn(ubc));
    bank.set(CUBC, MICROBLOCK_CONTROL.fields.UBLEN.get(ubc));
    if (NDSUP.get(control)) bank.set(CSA, source);
    if (NDDUP.get(control)) bank.set(CDA, destination);
    settings.forEach((word, index) => bank.set(SETTINGS[index]!, word));
  }

  startsRing(master: BusMaster): boolean {
    return isRing(this.address, (address) => {
      const start = peek(master, address, 8);
      const [next = 0, ubc = 0] = start ? wordsOf(start) : [];
      return NDE.get(controlIn(ubc)) ? addressIn(next) : undefined;
    });
  }
}
