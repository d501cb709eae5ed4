import type { RegisterPort } from "@cache-device/core";
import { fail } from "./verdict.js";

/** A driver that reads one register more often than this is taken to wait for ever. */
const MAX_POLLS = 1_000_000;

/**
 * A port on which a busy flag can stick, wherever the flag is and whichever way it points. A command reads as busy
 * at least once, so it is enough that a register keeps giving the first value read since the last write.
 */
export class StickingPort implements RegisterPort {
  /** Whether a change has been kept from the driver. */
  hasStuck = false;
  private sticky = false;
  private polls = 0;
  private readonly firstValues = new Map<number | string, number>();
  private readonly written = new Set<number>();

  constructor(private readonly port: RegisterPort) {}

  startSticking(): void {
    this.sticky = true;
  }

  read32(address: number): number {
    return this.repeat(address, this.port.read32(address));
  }

  write32(address: number, value: number): void {
    this.firstValues.clear();
    if (this.sticky) this.written.add(address);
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
    return [...this.written].find((address) => this.port.read32(address) !== this.port.read32(address));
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
