import { ConfigurationError } from "@cache-device/core";
import { hex, SparseMemory } from "@cache-device/core/model";
import { refuse, showSpan } from "../finding.js";
import { DECODER_UNIT } from "../interleave.js";
import { contains, type Memdev } from "../topology.js";

/** What a device says of itself. Capacities are in bytes. */
export interface DeviceIdentity {
  /** Up to 16 characters. */
  readonly firmwareVersion: string;
  /** The sum of the volatile and persistent capacities. */
  readonly totalCapacity: bigint;
  /** The size of the `ram` partition. */
  readonly volatileCapacity: bigint;
  /** The size of the `pmem` partition. */
  readonly persistentCapacity: bigint;
}

/** A device's answer to a mailbox command. */
export interface MailboxReply {
  /** 0 is success, and 3 an unsupported command. */
  readonly returnCode: number;
  /** The output payload, as the device sends it. */
  readonly payload: Uint8Array;
}

const IDENTIFY = 0x4000;
const [SUCCESS, UNSUPPORTED] = [0, 3];
/** The payload of Identify Memory Device. Its capacities count units of 256 MiB. */
const IDENTITY = { length: 0x43, versionLength: 0x10, total: 0x10, volatile: 0x18, persistent: 0x20 };

/** A memory device's media and mailbox. */
export class MemoryDevice {
  private readonly media = new SparseMemory();

  /** @internal */
  constructor(
    private readonly memdev: Memdev,
    private readonly allowsRawCommands: boolean,
  ) {}

  /** Bytes of the media, by device address. */
  read(dpa: bigint, size: number): Uint8Array {
    const position = this.positionOf(dpa, size);
    const bytes = new Uint8Array(size);
    this.media.read(position, bytes, 0, size);
    return bytes;
  }

  /** Changes the media behind the host's back. */
  write(dpa: bigint, bytes: ArrayLike<number>): void {
    this.media.write(this.positionOf(dpa, bytes.length), Uint8Array.from(bytes), 0, bytes.length);
  }

  /** Sends Identify Memory Device to the mailbox. */
  identify(): DeviceIdentity {
    const { payload } = this.answer(IDENTIFY);
    const capacityAt = (offset: number): bigint =>
      new DataView(payload.buffer).getBigUint64(offset, true) * DECODER_UNIT;
    return {
      firmwareVersion: String.fromCharCode(...payload.subarray(0, IDENTITY.versionLength)).split("\0")[0]!,
      totalCapacity: capacityAt(IDENTITY.total),
      volatileCapacity: capacityAt(IDENTITY.volatile),
      persistentCapacity: capacityAt(IDENTITY.persistent),
    };
  }

  /** Sends any opcode to the mailbox. Throws `CxlError` unless the fabric has `rawCommands`. */
  sendRaw(opcode: number): MailboxReply {
    if (this.allowsRawCommands) return this.answer(opcode);
    const why = `${hex(opcode, 4)} is sent as a raw command`;
    return refuse(this.memdev, "raw-command", {
      what: "the option rawCommands",
      found: "off",
      needed: "on",
      why,
    });
  }

  private answer(opcode: number): MailboxReply {
    if (opcode !== IDENTIFY) return { returnCode: UNSUPPORTED, payload: new Uint8Array() };
    const { ramSize, pmemSize, firmwareVersion = "" } = this.memdev;
    const payload = new Uint8Array(IDENTITY.length);
    payload.set(
      Array.from(firmwareVersion.slice(0, IDENTITY.versionLength), (character) => character.charCodeAt(0)),
    );
    const view = new DataView(payload.buffer);
    view.setBigUint64(IDENTITY.total, (ramSize + pmemSize) / DECODER_UNIT, true);
    view.setBigUint64(IDENTITY.volatile, ramSize / DECODER_UNIT, true);
    view.setBigUint64(IDENTITY.persistent, pmemSize / DECODER_UNIT, true);
    return { returnCode: SUCCESS, payload };
  }

  private positionOf(base: bigint, size: number): number {
    const capacity = { base: 0n, size: this.memdev.ramSize + this.memdev.pmemSize };
    if (!Number.isInteger(size) || size < 0)
      throw new ConfigurationError(`the size is ${size}, but must be a whole number of bytes`);
    const span = { base, size: BigInt(size) };
    if (contains(capacity, span) && Number.isSafeInteger(Number(base) + size)) return Number(base);
    throw new ConfigurationError(
      `${showSpan(span)} is outside the capacity of ${this.memdev.name} (${showSpan(capacity)})`,
    );
  }
}
