import type { RegisterPort } from "@cache-device/core";
import { withNarrowAccess } from "@cache-device/core/model";
import { fail } from "./verdict.js";

/** A driver that reads one register more often than this is taken to wait for ever. */
const MAX_POLLS = 1_000_000;

/**
 * A port on which a busy flag can stick, wherever the flag is and whichever way it points. A command reads as busy
 * at least once, so it is enough that a register keeps giving the first value read since the last write.
 */
export class StickingPort implements Required<RegisterPort> {
  /** Whether a change has been kept from the driver. */
  hasStuck = false;
  private sticky = false;
  private polls = 0;
  private readonly firstValues = new Map<number | string, number>();
  /** By the address of each register that has been written, how to read it. */
  private readonly written = new Map<number, () => number>();
  private readonly port: Required<RegisterPort>;

  constructor(port: RegisterPort) {
    this.port = withNarrowAccess(port);
  }

  startSticking(): void {
    this.sticky = true;
  }

  read8(address: number): number {
    return this.repeat(address, this.port.read8(address));
  }

  read16(address: number): number {
    return this.repeat(address, this.port.read16(address));
  }

  read32(address: number): number {
    return this.repeat(address, this.port.read32(address));
  }

  write8(address: number, value: number): void {
    this.noteWrite(address, () => this.port.read8(address));
    this.port.write8(address, value);
  }

  write16(address: number, value: number): void {
    this.noteWrite(address, () => this.port.read16(address));
    this.port.write16(address, value);
  }

  write32(address: number, value: number): void {
    this.noteWrite(address, () => this.port.read32(address));
    this.port.write32(address, value);
  }

  execute(instruction: string, ...operands: number[]): number {
    const call = [instruction, ...operands].join();
    // Any other instruction may be a write.
    if (!this.firstValues.has(call)) this.firstValues.clear();
    return this.repeat(call, this.port.execute(instruction, ...operands));
  }

  /** A register that the driver wrote and that is only now settling. */
  findUnsettled(): number | undefined {
    return [...this.written].find(([, read]) => read() !== read())?.[0];
  }

  private noteWrite(address: number, read: () => number): void {
    this.firstValues.clear();
    if (this.sticky) this.written.set(address, read);
  }

  private repeat(source: number | string, value: number): number {
    if (!this.sticky) return value;
    const first = this.firstValues.get(source) ?? value;
    this.firstValues.set(source, first);
    this.hasStuck ||= first !== value;
    if (this.hasStuck && ++this.polls > MAX_POLLS)
      fail(
        `the driver still waits after ${MAX_POLLS} polls of a busy register. Bound the wait, as pollUntil does.`,
      );
    return first;
  }
}
