import { createBoard } from "@cache-device/core";

export const counting = (count) => [...Array(count).keys()].map((index) => index + 1);

/** A board from reset whose time a test advances by hand, as a CPU model would. With `timed: false`, none passes. */
export function rig(description, { timed = true } = {}) {
  const board = createBoard(description, { fromReset: true });
  const { cpu, hardware } = board;
  const seen = { diagnostics: [], transfers: [] };
  if (timed) hardware.clock.drive({ elapsed: () => 0, reschedule() {} });
  hardware.activity.observe({
    diagnostic: (found) => seen.diagnostics.push(found),
    transferBegan: (transfer) => seen.transfers.push(transfer),
  });
  const load = (base, { offset, size }) => cpu[`read${size}`](base + offset);
  return {
    ...seen,
    board,
    cpu,
    clock: hardware.clock,
    /** Lets so many microseconds pass. */
    wait: (microseconds) => hardware.clock.advance(microseconds * 1000),
    raised: (...numbers) => numbers.filter((number) => hardware.signals.interrupt(number).asserted),
    bytesAt: (address, size) => [...cpu.read(address, size)],
    portOf: (name) => hardware.models.get(name).serialPort,
    /** The registers at an address. `set` takes a value or fields for each register's name, and `get` a register or a field. */
    at: (base, registers) => ({
      set(values) {
        for (const [name, value] of Object.entries(values)) {
          const register = registers[name];
          cpu[`write${register.size}`](
            base + register.offset,
            value instanceof Object ? register.encode(value) : value,
          );
        }
      },
      get(name, field) {
        const value = load(base, registers[name]);
        return field ? registers[name].fields[field].get(value) : value;
      },
    }),
  };
}
