import type { Alarm, Clock } from "@cache-device/core/model";
import type { CoreConfig } from "../config.js";
import { fixed, merge, type CoreRegister } from "./core-register.js";
import { TickCounter } from "./tick-counter.js";

const Csr = { ENABLE: 1, TICKINT: 2, CLKSOURCE: 4, COUNTFLAG: 1 << 16 } as const;
const COUNTER_BITS = 0xff_ffff;

/** The system timer. It does no work while it counts: it catches up when software looks, or when its alarm rings. */
export class SysTick {
  readonly registers: readonly CoreRegister[] = [
    this.register(
      "SYST_CSR",
      0xe000_e010,
      () => this.readControl(),
      (value, lanes) => {
        this.control = merge(this.control, value, lanes & (Csr.ENABLE | Csr.TICKINT | Csr.CLKSOURCE));
        this.counter.setFrequency(this.frequency);
      },
    ),
    this.register(
      "SYST_RVR",
      0xe000_e014,
      () => this.reload,
      (value, lanes) => {
        this.reload = merge(this.reload, value, lanes & COUNTER_BITS);
      },
    ),
    this.register(
      "SYST_CVR",
      0xe000_e018,
      () => this.value,
      () => {
        this.value = 0;
        this.control &= ~Csr.COUNTFLAG;
      },
    ),
    fixed("SYST_CALIB", 0xe000_e01c, 0),
  ];
  private control = 0;
  private reload = 0;
  /** The count as it was at tick `valueTick`. */
  private value = 0;
  private valueTick = 0;
  private readonly counter: TickCounter;
  private readonly alarm: Alarm;
  private alarmTick: number | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly reference: CoreConfig["sysTickReference"],
    private readonly interrupt: () => void,
  ) {
    this.counter = new TickCounter(clock, this.frequency);
    this.alarm = clock.alarm(() => {
      this.catchUp(this.alarmTick);
      this.setAlarm();
    });
    clock.onFrequencyChange(() => {
      this.catchUp();
      this.counter.setFrequency(this.frequency);
      this.alarm.cancel();
      this.setAlarm();
    });
  }

  stop(): void {
    this.control = 0;
    this.alarm.cancel();
  }

  private get frequency(): number {
    const { clock, reference } = this;
    if (this.control & Csr.CLKSOURCE) return clock.cpuFrequency;
    return "divider" in reference ? clock.cpuFrequency / reference.divider : reference.frequency;
  }

  /** How many ticks after `valueTick` the count goes from 1 to 0. From 0, it takes one tick to reload. */
  private get ticksToZero(): number {
    if (!(this.control & Csr.ENABLE)) return Infinity;
    if (this.value > 0) return this.value;
    return this.reload > 0 ? this.reload + 1 : Infinity;
  }

  private register(
    name: string,
    address: number,
    read: () => number,
    write: Required<CoreRegister>["write"],
  ): CoreRegister {
    return {
      name,
      address,
      read: () => {
        this.catchUp();
        const value = read();
        this.setAlarm();
        return value;
      },
      write: (value, lanes) => {
        this.catchUp();
        const { frequency } = this;
        write(value, lanes);
        if (this.frequency !== frequency) this.alarm.cancel();
        this.setAlarm();
      },
    };
  }

  private readControl(): number {
    const { control } = this;
    this.control &= ~Csr.COUNTFLAG;
    return control;
  }

  private catchUp(atLeast = 0): void {
    const now = Math.max(this.counter.ticks, this.valueTick, atLeast);
    const ahead = this.ticksToZero - (now - this.valueTick);
    if (now === this.valueTick) return;
    this.valueTick = now;
    if (ahead === Infinity) return;
    const period = this.reload + 1;
    this.value = ahead > 0 ? ahead : ((ahead % period) + period) % period;
    if (ahead > 0) return;
    this.control |= Csr.COUNTFLAG;
    if (this.control & Csr.TICKINT) this.interrupt();
  }

  /** No alarm is needed if reaching zero would change nothing. */
  private setAlarm(): void {
    const tick = this.valueTick + this.ticksToZero;
    const matters = (this.control & Csr.TICKINT) !== 0 || (this.control & Csr.COUNTFLAG) === 0;
    if (tick === Infinity || !matters) this.alarm.cancel();
    else if (!this.alarm.pending || tick !== this.alarmTick)
      this.alarm.schedule(this.counter.nanosecondsUntil(tick));
    this.alarmTick = tick;
  }
}
