import type { Clock, ProcessorHost } from "@cache-device/core/model";
import { peekWord } from "./peek.js";

const Operation = {
  OPEN: 0x01,
  CLOSE: 0x02,
  WRITEC: 0x03,
  WRITE0: 0x04,
  WRITE: 0x05,
  READ: 0x06,
  ISERROR: 0x08,
  ISTTY: 0x09,
  SEEK: 0x0a,
  FLEN: 0x0c,
  CLOCK: 0x10,
  TIME: 0x11,
  ERRNO: 0x13,
  GET_CMDLINE: 0x15,
  HEAPINFO: 0x16,
  EXIT: 0x18,
  EXIT_EXTENDED: 0x20,
  ELAPSED: 0x30,
  TICKFREQ: 0x31,
} as const;

const APPLICATION_EXIT = 0x20026;
const FAILURE = -1;
const ENOENT = 2;
const NANOSECONDS = 1e9;

const [CONSOLE, FEATURES] = [1, 2];
/** The only files that there are. */
const HANDLES = new Map([
  [":tt", CONSOLE],
  [":semihosting-features", FEATURES],
]);
const MAX_NAME_LENGTH = 32;
/** `SHFB`, and the bits that offer EXIT_EXTENDED and a separate stderr. Without the first, newlib drops the exit status. */
const FEATURE_BYTES = [0x53, 0x48, 0x46, 0x42, 0b11];

/** The debugger's side of Arm's semihosting. It has a console and a clock. Every call for a host file or command fails. */
export class Semihosting {
  private featurePosition = 0;

  constructor(
    private readonly host: ProcessorHost,
    private readonly clock: Clock,
  ) {}

  /** Gives the result for r0. */
  call(operation: number, argument: number): number {
    const { host } = this;
    const { memory } = host;
    const parameter = (index: number): number => peekWord(memory, argument + 4 * index) ?? 0;
    switch (operation) {
      case Operation.OPEN:
        return this.open(parameter(0), parameter(2));
      case Operation.CLOSE:
        return [CONSOLE, FEATURES].includes(parameter(0)) ? 0 : FAILURE;
      case Operation.WRITEC:
        return this.print(argument, 1);
      case Operation.WRITE0:
        for (let address = argument, byte; (byte = memory.peek(address | 0)); address++) host.print(byte);
        return 0;
      case Operation.WRITE:
        return parameter(0) === CONSOLE ? this.print(parameter(1), parameter(2)) : parameter(2);
      case Operation.READ:
        return parameter(0) === FEATURES ? this.readFeatures(parameter(1), parameter(2)) : parameter(2);
      case Operation.ISERROR:
        return parameter(0) >>> 31;
      case Operation.ISTTY:
        return Number(parameter(0) === CONSOLE);
      case Operation.SEEK:
        if (parameter(0) === FEATURES) this.featurePosition = parameter(1);
        return 0;
      case Operation.FLEN:
        return parameter(0) === FEATURES ? FEATURE_BYTES.length : 0;
      case Operation.CLOCK:
        return Math.floor((100 * this.clock.now) / NANOSECONDS);
      case Operation.TIME:
        return Math.floor(this.clock.now / NANOSECONDS);
      case Operation.ELAPSED:
        return this.storeWords(argument, [this.clock.now, this.clock.now / 2 ** 32]);
      case Operation.TICKFREQ:
        return NANOSECONDS;
      case Operation.ERRNO:
        return ENOENT;
      case Operation.GET_CMDLINE:
        memory.store8(parameter(0) | 0, 0);
        return this.storeWords(argument + 4, [0]);
      case Operation.HEAPINFO:
        // Zeroes tell the C library to use the linker's own heap and stack.
        return this.storeWords(parameter(0), [0, 0, 0, 0]);
      case Operation.EXIT:
        host.exit(argument === APPLICATION_EXIT ? 0 : 1);
        return 0;
      case Operation.EXIT_EXTENDED:
        host.exit(parameter(0) === APPLICATION_EXIT ? parameter(1) | 0 : 1);
        return 0;
      default:
        return FAILURE;
    }
  }

  private open(name: number, length: number): number {
    const codes = Array.from(
      { length: Math.min(length, MAX_NAME_LENGTH) },
      (_, index) => this.host.memory.peek((name + index) | 0) ?? 0,
    );
    const handle = HANDLES.get(String.fromCharCode(...codes)) ?? FAILURE;
    if (handle === FEATURES) this.featurePosition = 0;
    return handle;
  }

  /** Gives the number of bytes that are left unwritten. */
  private print(address: number, size: number): number {
    for (let done = 0; done < size; done++) {
      const byte = this.host.memory.peek((address + done) | 0);
      if (byte === undefined) return size - done;
      this.host.print(byte);
    }
    return 0;
  }

  /** Gives the number of bytes that are left unread. */
  private readFeatures(address: number, size: number): number {
    const bytes = FEATURE_BYTES.slice(this.featurePosition, this.featurePosition + size);
    bytes.forEach((byte, index) => this.host.memory.store8((address + index) | 0, byte));
    this.featurePosition += bytes.length;
    return size - bytes.length;
  }

  private storeWords(address: number, words: readonly number[]): number {
    words.forEach((word, index) => this.host.memory.store32((address + 4 * index) | 0, word | 0));
    return 0;
  }
}
