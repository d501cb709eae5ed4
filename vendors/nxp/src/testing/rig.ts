import { createBoard } from "@cache-device/core";
import { CHCFG, CONTROL, FIRST_TCD, TCD, TCD_SIZE } from "../edma/registers.js";
import { mimxrt1060Evk } from "../index.js";

export const counting = (count, first = 1) => Array.from({ length: count }, (_, index) => first + index);

/** A board on which a test lets time pass by hand, as a CPU model would. With `timed: false`, no time passes. */
export function rig(description = mimxrt1060Evk, { timed = true, ...options } = {}) {
  const board = createBoard(description, options);
  const { clock, signals, activity, models } = board.hardware;
  if (timed) clock.drive({ elapsed: () => 0, reschedule: () => undefined });
  const [diagnostics, transfers] = [[], []];
  activity.observe({
    diagnostic: (diagnostic) => diagnostics.push(diagnostic),
    transferBegan: (transfer) => transfers.push(transfer),
  });
  /** A register's value may be given as its fields. */
  const block = (base) => ({
    write: (register, value) =>
      board.cpu[`write${register.size}`](
        base + register.offset,
        typeof value === "object" ? register.encode(value) : value >>> 0,
      ),
    read: (target) => {
      const register = target.register ?? target;
      const value = board.cpu[`read${register.size}`](base + register.offset);
      return target === register ? value : target.get(value);
    },
  });
  const interrupt = (number) => signals.interrupt(number).asserted;
  const bytesAt = (address, size) => [...board.cpu.read(address, size)];
  return { board, clock, signals, models, diagnostics, transfers, block, interrupt, bytesAt };
}

export const EDMA = 0x400e_8000;
export const tcdOf = (channel) => EDMA + FIRST_TCD + channel * TCD_SIZE;

/** Writes an eDMA descriptor, for `count` minor loops of one byte unless `values` say otherwise. */
export function writeTcd({ block }, address, count, values) {
  const all = { NBYTES: 1, CITER: count, BITER: count, CSR: { DREQ: 1, INTMAJOR: 1 }, ...values };
  for (const [name, register] of Object.entries(TCD)) block(address).write(register, all[name] ?? 0);
}

/** Sets an eDMA channel up, routes a request to it and enables it. */
export function startEdma(rig, channel, request, count, values) {
  writeTcd(rig, tcdOf(channel), count, values);
  rig.block(0x400e_c000 + 4 * channel).write(CHCFG, { ENBL: 1, ...request });
  rig.block(EDMA).write(CONTROL.SERQ, channel);
}
