import { ConfigurationError, type RegisterPort } from "@cache-device/core";
import { RegisterBank, type BankOwner, type Register } from "@cache-device/core/model";
import { oneOf } from "../finding.js";
import { decodeGranularity, decodeWays, MAX_PORT_WAYS } from "../interleave.js";
import { endOf, type HdmCapability, type Span } from "../topology.js";
import {
  CACHE_MEM,
  CACHE_MEM_HEADER,
  CAPABILITY_POINTER,
  DECODER_COUNTS,
  decoderRegisters,
  HDM_CAPABILITY_ID,
  hdmRegisters,
  readPair,
  type DecoderRegisters,
} from "./registers.js";

/** Each component chooses where its HDM structure lies; a driver finds it through the capability list. */
const STRUCTURE = CACHE_MEM + 0x100;

/** The component registers of one port or endpoint, addressed from the start of its block. */
export class HdmModel implements RegisterPort {
  private readonly bank: RegisterBank;
  private readonly decoders: readonly DecoderRegisters[];

  constructor(
    private readonly owner: BankOwner & { changed(): void },
    private readonly capability: HdmCapability,
    private readonly endpoint: boolean,
  ) {
    const countCode = DECODER_COUNTS.indexOf(capability.decoders);
    if (countCode < 0 || capability.targets > MAX_PORT_WAYS) {
      throw new ConfigurationError(
        `${owner.device.name} has ${capability.decoders} decoders of ${capability.targets} targets, but must have ` +
          `${oneOf(DECODER_COUNTS)} of at most ${MAX_PORT_WAYS}`,
      );
    }
    const head = hdmRegisters(STRUCTURE);
    this.decoders = Array.from({ length: capability.decoders }, (_, index) =>
      decoderRegisters(STRUCTURE, index, endpoint),
    );
    const settingsOf = ({ base, size, targetsOrSkip }: DecoderRegisters): Register[] => [
      ...base,
      ...size,
      ...targetsOrSkip,
    ];
    const bank = (this.bank = new RegisterBank(owner, [
      CACHE_MEM_HEADER,
      CAPABILITY_POINTER,
      head.capability,
      head.globalControl,
      ...this.decoders.flatMap((decoder) => [decoder.control, ...settingsOf(decoder)]),
    ]));

    bank.set(
      CACHE_MEM_HEADER,
      CACHE_MEM_HEADER.encode({ ID: 1, VERSION: 1, CACHE_MEM_VERSION: 1, COUNT: 1 }),
    );
    bank.set(
      CAPABILITY_POINTER,
      CAPABILITY_POINTER.encode({ ID: HDM_CAPABILITY_ID, VERSION: 1, OFFSET: STRUCTURE - CACHE_MEM }),
    );
    bank.set(
      head.capability,
      head.capability.encode({
        DECODER_COUNT: countCode,
        TARGET_COUNT: capability.targets,
        BITS_11_8: capability.addressBits11To8,
        BITS_14_12: capability.addressBits14To12,
        WAYS_3_6_12: capability.threeWays,
        WAYS_16: capability.sixteenWays,
      }),
    );
    this.decoders.forEach((decoder, index) => {
      const { LOCK, COMMITTED } = decoder.control.fields;
      const unlocked = (): boolean => !(bank.get(LOCK) && bank.get(COMMITTED));
      for (const register of [decoder.control, ...settingsOf(decoder)]) bank.guard(register, unlocked);
      bank.onWrite(decoder.control, () => this.followCommitBit(index));
    });
  }

  read32(offset: number): number {
    return this.bank.read(offset, 4);
  }

  write32(offset: number, value: number): void {
    this.bank.write(offset, 4, value);
    this.owner.changed();
  }

  execute(instruction: string): number {
    throw new ConfigurationError(`${this.owner.device.name} has registers only, and no "${instruction}"`);
  }

  private followCommitBit(index: number): void {
    const { COMMIT, COMMITTED, ERROR } = this.decoders[index]!.control.fields;
    const requested = this.bank.get(COMMIT) === 1;
    if (requested && this.bank.get(COMMITTED)) return;
    const accepted = requested && this.mayCommit(index);
    this.bank.set(COMMITTED, accepted);
    this.bank.set(ERROR, requested && !accepted);
    if (requested) this.bank.showOnce(accepted ? COMMITTED : ERROR, 0);
  }

  private mayCommit(index: number): boolean {
    const decoder = this.decoders[index]!;
    const { IW, IG } = decoder.control.fields;
    const ways = decodeWays(this.bank.get(IW));
    if (!ways || !decodeGranularity(this.bank.get(IG))) return false;
    if (!this.endpoint && ways > this.capability.targets) return false;
    const previous = this.decoders[index - 1];
    if (!previous) return true;
    return (
      this.bank.get(previous.control.fields.COMMITTED) === 1 &&
      this.spanOf(decoder).base >= endOf(this.spanOf(previous))
    );
  }

  private spanOf({ base, size }: DecoderRegisters): Span {
    const stored = (register: Register): number => this.bank.get(register);
    return { base: readPair(base, stored), size: readPair(size, stored) };
  }
}
