import { CHANNEL, CHANNEL_BITS, CHANNEL_STRIDE, CONTROL, FIRST_CHANNEL } from "../lpc-dma/registers.js";

const [DMA0, TABLE] = [0x4010_4000, 0x2020_0000];
const BYTES = { CFGVALID: 1, SRCINC: 1, DSTINC: 1 };

/** Switches the first LPC DMA of a rig on, and gives ways to drive it. Items are bytes unless `config` says otherwise. */
export function lpcDmaOf({ board, block }) {
  const engine = block(DMA0);
  engine.write(CONTROL.SRAMBASE, TABLE);
  engine.write(CONTROL.CTRL, 1);
  const channel = (number) => block(DMA0 + FIRST_CHANNEL + number * CHANNEL_STRIDE);
  const command = (registers, number) => engine.write(registers[number >> 5], 1 << number);
  const has = (registers, number) => ((engine.read(registers[number >> 5]) >>> number) & 1) === 1;

  function describe(address, count, { from, to, sourceEnd, destinationEnd, link = 0 }, config) {
    const value = CHANNEL.XFERCFG.encode({ ...BYTES, XFERCOUNT: count - 1, ...config });
    const words = [value, sourceEnd ?? from + count - 1, destinationEnd ?? to + count - 1, link];
    words.forEach((word, index) => board.cpu.write32(address + 4 * index, word));
    return value;
  }

  function start(number, count, addresses, config) {
    const value = describe(TABLE + 16 * number, count, addresses, { SWTRIG: 1, SETINTA: 1, ...config });
    command(CHANNEL_BITS.INTENSET, number);
    command(CHANNEL_BITS.ENABLESET, number);
    channel(number).write(CHANNEL.XFERCFG, value);
  }
  return { engine, channel, command, has, describe, start };
}
