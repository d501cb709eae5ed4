import type { RegisterPort } from "../contract/driver.js";
import type { Hardware } from "../simulator/hardware.js";
import { hex } from "../support/format.js";

/** The port of a device's driver, which runs on the CPU that the device serves. */
export function driverPort(device: string, { masters, activity }: Hardware): Required<RegisterPort> {
  const cpus = [...masters.values()].filter((master) => master.description.kind === "cpu");
  const cpu = cpus.find((master) => master.description.path.includes(device)) ?? cpus[0]!;
  const aligned = (address: number, size: number): number => {
    if (address % size !== 0) {
      activity.warn({
        kind: "misaligned-register",
        message: `the driver of ${device} makes a ${size}-byte access at ${hex(address)}, which the bus splits into narrower ones`,
        fix: "Use an access as wide as the register, such as the port's write8.",
      });
    }
    return address;
  };
  return {
    read8: (address) => cpu.read8(address),
    read16: (address) => cpu.read16(aligned(address, 2)),
    read32: (address) => cpu.read32(aligned(address, 4)),
    write8: (address, value) => cpu.write8(address, value),
    write16: (address, value) => cpu.write16(aligned(address, 2), value),
    write32: (address, value) => cpu.write32(aligned(address, 4), value),
    execute: (instruction, ...operands) => cpu.execute(instruction, ...operands),
  };
}
