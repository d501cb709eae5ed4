// The device configuration data (DCD) of an i.MX RT image: register accesses that the boot ROM makes, big-endian.
import { ConfigurationError, type BusMaster } from "@cache-device/core";
import { hex, type FlashedImage } from "@cache-device/core/model";

const TAG = { header: 0xd2, write: 0xcc, poll: 0xcf, nop: 0xc0, unlock: 0xb2 };
const FLAG = { masked: 0x08, set: 0x10 };
const WIDTH_MASK = 0x07;
const HEADER_SIZE = 4;
const PAIR_SIZE = 8;

/** The word that starts the DCD and each of its commands. */
interface Header {
  readonly tag: number;
  /** In bytes, this word included. */
  readonly length: number;
  readonly parameter: number;
}

const damaged = (address: number, reason: string): ConfigurationError =>
  new ConfigurationError(`the boot ROM would refuse the image's DCD at ${hex(address)}: ${reason}`);

function wordAt(image: FlashedImage, address: number): number {
  const word = image.word(address);
  if (word === undefined) throw damaged(address, "the image has no bytes there");
  return new DataView(Uint32Array.of(word).buffer).getUint32(0);
}

function headerAt(image: FlashedImage, address: number): Header {
  const word = wordAt(image, address);
  return { tag: word >>> 24, length: (word >>> 8) & 0xffff, parameter: word & 0xff };
}

/**
 * A register with no model is left alone. The DCD gives the SDRAM controller its memory's address, which would
 * otherwise look like the start of a transfer.
 */
function write(cpu: BusMaster, address: number, value: number, parameter: number): void {
  const route = cpu.routeAt(address);
  if (route.target === "fault" || (route.target === "peripheral" && route.device === undefined)) return;
  const bytes = new Uint8Array(4);
  const [view, width] = [new DataView(bytes.buffer), parameter & WIDTH_MASK];
  if (parameter & FLAG.masked) {
    cpu.readInto(address, bytes, 0, width);
    const previous = view.getUint32(0, true);
    value = parameter & FLAG.set ? previous | value : previous & ~value;
  }
  view.setUint32(0, value, true);
  cpu.write(address, bytes, 0, width);
}

/** Makes the writes of the DCD at `start`. Whatever it polls for is taken to have happened. */
export function runDcd(image: FlashedImage, start: number, cpu: BusMaster): void {
  const header = headerAt(image, start);
  // An SDK project that has its DCD switched off still points at one, which is a single zero byte.
  if (header.tag !== TAG.header) return;
  const end = start + header.length;
  for (let address = start + HEADER_SIZE; address < end;) {
    const { tag, length, parameter } = headerAt(image, address);
    if (tag === TAG.header || !Object.values(TAG).includes(tag))
      throw damaged(address, `${hex(tag, 2)} is no command`);
    if (length < HEADER_SIZE || length % 4 !== 0 || address + length > end)
      throw damaged(address, `a command cannot be ${length} bytes long here`);
    if (tag === TAG.write) {
      if (![1, 2, 4].includes(parameter & WIDTH_MASK))
        throw damaged(address, "a write must be 1, 2 or 4 bytes wide");
      for (let pair = address + HEADER_SIZE; pair + PAIR_SIZE <= address + length; pair += PAIR_SIZE)
        write(cpu, wordAt(image, pair), wordAt(image, pair + 4), parameter);
    }
    address += length;
  }
}
