import { BusFault, type SourceLocation } from "../support/errors.js";
import type { AddressRange } from "../support/ranges.js";
import type { Activity } from "./activity.js";
import type { BusMaster } from "./bus-master.js";
import type { Clock } from "./clock.js";
import { reachAdviceFor } from "./route-builder.js";
import type { RunningTransfer, TransferPlan } from "./transfer.js";

/** A transfer that tells the board's observers of its beginning, its accesses and its end. */
export class ObservedTransfer implements RunningTransfer {
  readonly name: string;
  readonly master: BusMaster;
  readonly reads: readonly AddressRange[];
  readonly writes: readonly AddressRange[];
  readonly circular: boolean;
  readonly mayStayIdle: boolean;
  readonly origin: SourceLocation | undefined;
  hasRun = false;
  hasEnded = false;
  private readonly locateOrigin = (): SourceLocation | undefined => this.origin;

  constructor(
    plan: TransferPlan,
    readonly device: string,
    private readonly activity: Activity,
    private readonly clock: Clock,
  ) {
    this.name = plan.name;
    this.master = plan.master;
    this.reads = plan.reads ?? [];
    this.writes = plan.writes ?? [];
    this.circular = plan.circular ?? false;
    this.mayStayIdle = plan.mayStayIdle ?? false;
    this.origin = plan.follows ? plan.follows.origin : activity.locate();
    for (const observer of activity.observers) observer.transferBegan?.(this);
  }

  run(work: () => void, onBusError?: () => void): boolean {
    const { activity } = this;
    const { locate, transfer } = activity;
    this.hasRun = true;
    activity.locate = this.locateOrigin;
    activity.transfer = this;
    try {
      work();
      return true;
    } catch (error) {
      if (!(error instanceof BusFault)) throw error;
      onBusError?.();
      if (!this.clock.isRunning) throw error;
      this.report(error);
      return false;
    } finally {
      activity.locate = locate;
      activity.transfer = transfer;
    }
  }

  readAhead(work: () => void, onBusError?: () => void): boolean {
    const { hasRun } = this;
    const succeeded = this.run(work, onBusError);
    if (succeeded) this.hasRun = hasRun;
    return succeeded;
  }

  end(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    for (const observer of this.activity.observers) observer.transferEnded?.(this);
  }

  private report({ message, master, address, size, fix }: BusFault): void {
    this.activity.report({
      kind: "bus-fault",
      severity: "error",
      message: `${this.name} stops with a bus error: ${message}`,
      fix: fix ?? reachAdviceFor(this.master.description) ?? "Check the address that the channel is given.",
      location: this.origin,
      master,
      address,
      size,
    });
  }
}
