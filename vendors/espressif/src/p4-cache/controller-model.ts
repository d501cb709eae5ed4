import {
  baseOf,
  RegisterBank,
  type CacheEngine,
  type Field,
  type LineOperation,
  type ModelContext,
} from "@cache-device/core/model";
import type { RangeCommand } from "../cache/layout.js";
import { showBusyOnce } from "../cache/model.js";
import { CACHE_BLOCK, LOCK, P4_CACHE_REGISTERS, SYNC, SYNC_STATUS } from "./registers.js";

type MappedCommand = Required<RangeCommand>;

const SYNC_OPERATIONS = new Map<Field, LineOperation>([
  [SYNC.invalidate, "invalidate"],
  [SYNC.clean, "mark-clean"],
  [SYNC.writeBack, "flush"],
  [SYNC.writeBackAndInvalidate, "flush-and-invalidate"],
]);

const LOCK_OPERATIONS = new Map<Field, LineOperation>([
  [LOCK.lock, "lock"],
  [LOCK.unlock, "unlock"],
]);

/** Why the chip refuses a command. `code` is what SYNC_ERR_CODE then reads. */
const REFUSALS = {
  map: { code: 0, reason: "its map names no cache", fix: "Select a cache in the map register first." },
  conflict: { code: 1, reason: "it starts several operations at once", fix: "Set one start bit at a time." },
  size: { code: 2, reason: "its size is 0", fix: "Give the size in bytes." },
};
type Refusal = (typeof REFUSALS)[keyof typeof REFUSALS];

/** The ESP32-P4's cache registers, and the sync and lock commands that its four caches share. */
export class P4ControllerModel {
  readonly bank: RegisterBank;
  /** Inner first, which is also the order of their bits. */
  private readonly caches: { mapBit: number; engine: CacheEngine }[] = [];

  constructor(private readonly context: ModelContext) {
    const { raw, clear, errorCode } = SYNC_STATUS;
    const bank = (this.bank = new RegisterBank(context, P4_CACHE_REGISTERS));
    this.decode(LOCK, LOCK_OPERATIONS);
    this.decode(SYNC, SYNC_OPERATIONS, (refusal) => {
      bank.set(refusal ? raw.error : raw.done, 1);
      if (refusal) bank.set(errorCode, refusal.code);
    });
    bank.onWrite(clear.done.register, (value) =>
      bank.set(raw.done.register, bank.get(raw.done.register) & ~value),
    );
    // At reset the chip is invalidating its caches, so the command first reads as busy.
    showBusyOnce(bank, SYNC);
    context.mapRegisters({ base: baseOf(context.device), size: CACHE_BLOCK.size }, bank);
  }

  attach(mapBit: number, engine: CacheEngine): void {
    this.caches.push({ mapBit, engine });
    this.caches.sort((a, b) => a.mapBit - b.mapBit);
  }

  private decode(
    command: MappedCommand,
    operations: ReadonlyMap<Field, LineOperation>,
    report?: (refusal: Refusal | undefined) => void,
  ): void {
    const { register } = command.done;
    this.bank.onWrite(register, (value) => {
      const [first, second] = [...operations].filter(([start]) => start.get(value));
      if (!first) return;
      const refusal = second ? REFUSALS.conflict : this.run(command, first[1]);
      showBusyOnce(this.bank, command);
      report?.(refusal);
      if (!refusal) return;
      const message = `the command in ${register.name} does nothing, because ${refusal.reason}`;
      this.context.warn({ kind: "invalid-setting", message, fix: refusal.fix });
    });
  }

  private run(command: MappedCommand, operation: LineOperation): Refusal | undefined {
    const { bank } = this;
    const [map, address, size] = [bank.get(command.map), bank.get(command.address), bank.get(command.size)];
    const selected = this.caches.filter(({ mapBit }) => map & mapBit);
    const wholeCache = command === SYNC && address === 0 && size === 0;
    if (selected.length === 0) return REFUSALS.map;
    if (size === 0 && !wholeCache) return REFUSALS.size;
    for (const { engine } of operation === "invalidate" ? selected.toReversed() : selected) {
      if (wholeCache) engine.maintainAll(operation);
      else engine.maintainRange(operation, address, size);
    }
    return undefined;
  }
}
