import type { Signal, Signals } from "@cache-device/core/model";
import type { CoreConfig } from "../config.js";
import {
  ACTIVE,
  BASEPRI,
  ENABLED,
  EVENT,
  FAULTMASK,
  leaveTranslatedCode,
  PENDING,
  PRIGROUP,
  PRIMASK,
  SCR,
} from "../state.js";
import { Exception } from "./faults.js";

export const Scr = { SLEEPONEXIT: 1 << 1, SEVONPEND: 1 << 4 } as const;

/** The priority of thread mode, below every exception's. */
const BASE_LEVEL = 256;
const ALWAYS_ENABLED = [
  Exception.NMI,
  Exception.HardFault,
  Exception.SVCall,
  Exception.PendSV,
  Exception.SysTick,
];

/** Which exceptions are enabled, pending and active, and which of them goes first. */
export class Nvic {
  /** By exception number. */
  readonly priorities: Uint8Array;
  /** The bits of a priority that the chip has. */
  readonly priorityMask: number;
  private readonly words: number;
  private readonly lines: readonly Signal[];

  constructor(
    private readonly state: Int32Array,
    core: CoreConfig,
    signals: Signals,
  ) {
    this.priorities = new Uint8Array(Exception.FIRST_INTERRUPT + core.interrupts);
    this.priorityMask = (0xff00 >> core.priorityBits) & 0xff;
    this.words = Math.ceil(this.priorities.length / 32);
    this.lines = Array.from({ length: core.interrupts }, (_, number) => signals.interrupt(number));
    this.lines.forEach((line, number) =>
      line.onChange((asserted) => {
        if (asserted) this.pend(Exception.FIRST_INTERRUPT + number);
      }),
    );
  }

  /** Call it once the state is cleared. */
  reset(): void {
    this.priorities.fill(0);
    for (const exception of ALWAYS_ENABLED) this.set(ENABLED, exception, true);
    this.lines.forEach((_, number) => this.resample(Exception.FIRST_INTERRUPT + number));
  }

  /** `map` is `ENABLED`, `PENDING` or `ACTIVE`. */
  is(map: number, exception: number): boolean {
    return ((this.state[map + (exception >> 5)]! >> exception) & 1) === 1;
  }

  set(map: number, exception: number, value: boolean): void {
    if (this.is(map, exception) === value) return;
    this.state[map + (exception >> 5)]! ^= 1 << exception;
    leaveTranslatedCode(this.state);
  }

  pend(exception: number): void {
    if (!this.is(PENDING, exception) && this.state[SCR]! & Scr.SEVONPEND) this.state[EVENT] = 1;
    this.set(PENDING, exception, true);
  }

  unpend(exception: number): void {
    this.set(PENDING, exception, false);
    this.resample(exception);
  }

  activate(exception: number): void {
    this.set(PENDING, exception, false);
    this.set(ACTIVE, exception, true);
  }

  deactivate(exception: number): void {
    this.set(ACTIVE, exception, false);
    this.resample(exception);
  }

  setPriority(exception: number, priority: number): void {
    this.priorities[exception] = priority & this.priorityMask;
    leaveTranslatedCode(this.state);
  }

  get activeCount(): number {
    let count = 0;
    for (let word = 0; word < this.words; word++)
      for (let bits = this.state[ACTIVE + word]!; bits !== 0; bits &= bits - 1) count++;
    return count;
  }

  /** The enabled, pending exception that goes first, or 0. */
  get nextPending(): number {
    return this.mostUrgent(PENDING, ENABLED);
  }

  /** Whether an exception would be taken now if it were pending. */
  canPreempt(exception: number, despitePrimask = false): boolean {
    return (
      exception !== 0 && this.groupOf(this.priorityOf(exception)) < this.executionPriority(despitePrimask)
    );
  }

  /** The CPU is in HardFault or NMI, or under FAULTMASK. */
  get hasNegativePriority(): boolean {
    return (
      this.state[FAULTMASK] !== 0 || this.is(ACTIVE, Exception.HardFault) || this.is(ACTIVE, Exception.NMI)
    );
  }

  private executionPriority(despitePrimask: boolean): number {
    const { state } = this;
    const active = this.mostUrgent(ACTIVE, ACTIVE);
    let priority = active === 0 ? BASE_LEVEL : this.groupOf(this.priorityOf(active));
    if (state[BASEPRI] !== 0) priority = Math.min(priority, this.groupOf(state[BASEPRI]!));
    if (state[PRIMASK] !== 0 && !despitePrimask) priority = Math.min(priority, 0);
    return state[FAULTMASK] !== 0 ? Math.min(priority, -1) : priority;
  }

  private priorityOf(exception: number): number {
    if (exception === Exception.NMI) return -2;
    return exception === Exception.HardFault ? -1 : this.priorities[exception]!;
  }

  /** Only the bits above PRIGROUP decide whether one exception preempts another. */
  private groupOf(priority: number): number {
    return priority < 0 ? priority : priority & -(2 << this.state[PRIGROUP]!);
  }

  /** Of the exceptions in both maps. The lower number wins a tie. */
  private mostUrgent(map: number, otherMap: number): number {
    let [best, bestPriority] = [0, BASE_LEVEL];
    for (let word = 0; word < this.words; word++) {
      for (let bits = this.state[map + word]! & this.state[otherMap + word]!; bits !== 0; bits &= bits - 1) {
        const exception = 32 * word + 31 - Math.clz32(bits & -bits);
        const priority = this.priorityOf(exception);
        if (priority < bestPriority) [best, bestPriority] = [exception, priority];
      }
    }
    return best;
  }

  /** A line that is still asserted makes its interrupt pending again, once the handler has returned. */
  private resample(exception: number): void {
    if (exception < Exception.FIRST_INTERRUPT || this.is(ACTIVE, exception)) return;
    if (this.lines[exception - Exception.FIRST_INTERRUPT]?.asserted) this.pend(exception);
  }
}
