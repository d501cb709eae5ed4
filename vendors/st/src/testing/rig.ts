import { createBoard } from "@cache-device/core";
import { FIRST_STREAM, FLAG_SHIFTS, FLAGS, STREAM, STREAM_STRIDE } from "../dma/registers.js";
import { nucleoH743zi } from "../index.js";

export const [DTCM, AXI_SRAM, SRAM4] = [0x2000_0000, 0x2400_0000, 0x3800_0000];
export const [MICROSECOND, MILLISECOND] = [1e3, 1e6];

/** The bytes 1, 2, 3 and so on. */
export const ramp = (length, first = 1) => Array.from({ length }, (_, index) => (first + index) & 0xff);

/** The registers at an address, by name. One can be written as a number or as fields, and read whole or by field. */
export function registersAt(board, base, layout) {
  return {
    addressOf: (name) => base + layout[name].offset,
    write(values) {
      for (const [name, value] of Object.entries(values))
        board.cpu.write32(
          this.addressOf(name),
          typeof value === "object" ? layout[name].encode(value) : value,
        );
    },
    change(name, fields) {
      this.write({ [name]: layout[name].encode(fields, this.read(name)) });
    },
    read(name, field?) {
      const value = board.cpu.read32(this.addressOf(name));
      return field ? layout[name].fields[field].get(value) : value;
    },
  };
}

/** A board whose time a test moves by hand. Without `timed`, no time passes, as in a scenario or a C program. */
export class Rig {
  readonly diagnostics = [];
  readonly transfers = [];

  constructor(description = nucleoH743zi, { timed = true, ...options } = {}) {
    this.board = createBoard(description, options);
    this.hardware = this.board.hardware;
    if (timed) this.hardware.clock.drive({ elapsed: () => 0, reschedule() {} });
    this.hardware.activity.observe({
      diagnostic: (diagnostic) => this.diagnostics.push(diagnostic),
      transferBegan: (transfer) => this.transfers.push(transfer),
    });
  }

  baseOf(name) {
    return this.board.description.devices.find((device) => device.name === name).base;
  }

  device(name, layout, offset = 0) {
    return registersAt(this.board, this.baseOf(name) + offset, layout);
  }

  wait(nanoseconds) {
    this.hardware.clock.advance(nanoseconds);
  }

  isRaised(interrupt) {
    return this.hardware.signals.interrupt(interrupt).asserted;
  }

  /** Reads and writes behind the caches. */
  peek(address, size) {
    return [...this.hardware.masters.get("flash").read(address, size)];
  }

  poke(address, bytes) {
    this.hardware.masters.get("flash").write(address, bytes);
  }

  /** Stream 0 to 7 of DMA1, or 8 to 15 of DMA2. */
  stream(number) {
    const controller = number < 8 ? "dma1" : "dma2";
    const status = this.baseOf(controller) + (number & 4);
    const shift = FLAG_SHIFTS[number % 4];
    const { cpu } = this.board;
    return {
      ...this.device(controller, STREAM, FIRST_STREAM + (number % 8) * STREAM_STRIDE),
      flags: () => Object.keys(FLAGS).filter((flag) => (cpu.read32(status) >>> (shift + FLAGS[flag])) & 1),
      clearFlags: () => cpu.write32(status + 8, 0x3d << shift),
    };
  }

  /** Starts a stream whose memory address increments. On an STM32H7, `request` is DMAMUX1's, and on an F7 CHSEL. */
  startStream(number, request, { CR = {}, ...registers }) {
    const stream = this.stream(number);
    const hasMux = this.hardware.models.has("dmamux1");
    if (hasMux) this.board.cpu.write32(this.baseOf("dmamux1") + 4 * number, request);
    stream.write({
      M0AR: AXI_SRAM,
      ...registers,
      CR: { MINC: 1, CHSEL: hasMux ? 0 : request, ...CR, EN: 1 },
    });
    return stream;
  }

  /** Asks for so many items, as a peripheral on DMAMUX1 would. */
  request(number, times = 1) {
    const output = this.hardware.signals.request("dmamux1", number).output();
    for (let done = 0; done < times; done++) output.pulse();
  }
}
