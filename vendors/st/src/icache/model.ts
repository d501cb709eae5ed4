import {
  alignDown,
  cacheOf,
  isInWindows,
  MiB,
  WRITE_THROUGH,
  type LookupMonitor,
  type ModelContext,
  type Peripheral,
  type Probe,
} from "@cache-device/core/model";
import { BusCacheModel, type BusCacheConfig } from "../support/bus-cache.js";
import { count, endCommand } from "../support/cache-status.js";
import { HITS, ICACHE, ICACHE_REGISTERS, MISSES, REGION_UNIT, REGIONS } from "./registers.js";

const { CR, SR } = ICACHE;
const { EN, CACHEINV, WAYSEL } = CR.fields;
const { BUSYF, BSYENDF, ERRF } = SR.fields;

/** The ICACHE. It holds all that the core reads on its code bus, data too, and no write ever changes a line. */
export class IcacheModel extends BusCacheModel {
  private readonly monitor: LookupMonitor = (_write, hit) => count(this.bank, hit ? HITS : MISSES);

  /** Takes a write to a cacheable address to memory, behind the cache as programming flash is. */
  private readonly writesPast: Peripheral = {
    read: () => 0,
    write: (address, size, value) => {
      const bytes = Array.from({ length: size }, (_, index) => (value >>> (8 * index)) & 0xff);
      this.context.master("flash").write(address, bytes);
      this.bank.set(ERRF, 1);
      this.updateInterrupt();
    },
  };

  constructor(context: ModelContext<BusCacheConfig>) {
    super(context, ICACHE, ICACHE_REGISTERS, [HITS, MISSES]);
    this.bank.onWrite(CR, (written, previous) => this.control(written, previous));
    for (const region of REGIONS) this.bank.onWrite(region, () => context.reroute());
  }

  route(probe: Probe): void {
    if (!isInWindows(this.context.device, probe)) return;
    const isCached = this.bank.get(EN) === 1 && this.mpu.attributesOf(probe).caching !== "none";
    const reason = this.mpu.explain(probe);
    this.remap(probe);
    if (!isCached) return;
    probe.cache(this.engine, { ...WRITE_THROUGH, reason }, this.isMonitored ? this.monitor : undefined);
    probe.divertWrites(this.writesPast, 0);
  }

  /** The regions work while the cache is off too, and lines are tagged by the address that they give. */
  private remap(probe: Probe): void {
    const { bank } = this;
    for (const { fields } of REGIONS) {
      const size = MiB << bank.get(fields.RSIZE);
      const base = alignDown(bank.get(fields.BASEADDR) * REGION_UNIT, size);
      if (bank.get(fields.REN) && probe.inside({ base, size }))
        return probe.translate(alignDown(bank.get(fields.REMAPADDR) * REGION_UNIT, size) - base);
    }
  }

  private control(written: number, previous: number): void {
    const { bank, engine } = this;
    if (EN.get(previous)) {
      bank.set(WAYSEL, WAYSEL.get(previous));
    } else if (WAYSEL.get(written ^ previous)) {
      const { lineSize, ways, sets } = cacheOf(this.context.device);
      engine.reshape(
        WAYSEL.get(written) ? { lineSize, ways, sets } : { lineSize, ways: 1, sets: ways * sets },
      );
    }
    if (CACHEINV.get(written) || (EN.get(previous) && !EN.get(written))) {
      engine.maintainAll("invalidate");
      endCommand(bank, { busy: BUSYF, ended: BSYENDF });
    }
  }
}
