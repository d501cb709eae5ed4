import { BusFault, type BusMaster } from "@cache-device/core";
import { hex, type MemoryPort } from "@cache-device/core/model";
import {
  holds,
  placeOf,
  PRIVATE_PERIPHERAL_BUS,
  UNALIGNED_DEVICE_FIX,
  type AccessRight,
  type MemoryAttributes,
} from "../../mpu/attributes.js";
import type { CortexMMpu } from "../../mpu/model.js";
import { GRANULE } from "../../mpu/startup-regions.js";
import { CCR } from "../../cortex-m7/registers.js";
import type { CoreConfig } from "../config.js";
import { Fault } from "./faults.js";

const ITM = { base: 0xe000_0000, size: 0x1000 };
const STIR = 0xe000_ef00;
const REMEMBERED_GRANULES = 256;

const allows = (right: AccessRight, write: boolean): boolean =>
  write ? right === "read-write" : right !== "none";

/** The bits of the result of TT. */
const Target = { REGION_VALID: 1 << 16, READ: 1 << 18, WRITE: 1 << 19, SECURE: 1 << 22 } as const;

/** What TTA says of any address, as the other security state's MPU stays off. */
export const NON_SECURE_TARGET = Target.SECURE | Target.READ | Target.WRITE;

/**
 * The checks of an access that depend on the CPU's privilege or on the alignment. The bus knows neither: its routes
 * only refuse what privileged code may not do.
 */
export class MemoryGuard {
  private readonly granules = new Int32Array(REMEMBERED_GRANULES);
  private readonly remembered = new Array<MemoryAttributes | undefined>(REMEMBERED_GRANULES);
  private revision = -1;

  constructor(
    private readonly core: CoreConfig,
    private readonly memory: MemoryPort,
    private readonly bus: () => BusMaster,
    private readonly mpu: CortexMMpu,
    private readonly readCcr: () => number,
  ) {}

  isDevice(address: number): boolean {
    const { device, access } = this.attributesAt(address);
    return device && access !== "none" && !this.isTightlyCoupled(address);
  }

  isTightlyCoupled(address: number): boolean {
    return this.core.tcm.some((range) => holds(range, address >>> 0));
  }

  checkUnaligned(signedAddress: number, size: number): void {
    const address = signedAddress >>> 0;
    if (CCR.fields.UNALIGN_TRP.get(this.readCcr())) {
      throw new Fault(
        "UNALIGNED",
        `an unaligned access of ${size} bytes at ${hex(address)}, which CCR.UNALIGN_TRP traps`,
        {
          address,
          fix: "Align the data, or compile with -mno-unaligned-access.",
        },
      );
    }
    if (this.core.alignsDeviceAccesses && (this.isDevice(address) || this.isDevice(address + size - 1))) {
      throw new Fault(
        "UNALIGNED",
        `an unaligned access of ${size} bytes at ${hex(address)}, which is Device memory`,
        {
          address,
          fix: UNALIGNED_DEVICE_FIX,
        },
      );
    }
  }

  checkUnprivileged(address: number, size: number, write: boolean): void {
    this.checkUnprivilegedByte(address >>> 0, write);
    const last = (address + size - 1) >>> 0;
    if (last % GRANULE < size - 1) this.checkUnprivilegedByte(last - (last % GRANULE), write);
  }

  /** The fault that the CPU takes for a load or store that the bus has refused. */
  faultOf({ address, message }: BusFault): Fault {
    const { access } = this.attributesAt(address);
    // Where the MPU allows reads, it is not to blame if nothing is there.
    const isForbidden =
      access === "none" || (access === "read-only" && this.bus().routeAt(address).target !== "fault");
    const cause = isForbidden ? "DACCVIOL" : "PRECISERR";
    return new Fault(cause, message, { address });
  }

  peekCode(address: number, unprivileged: boolean): number | undefined {
    if (unprivileged && !this.mayExecute(address, true)) return undefined;
    return this.memory.peekCode(address);
  }

  fetch(signedAddress: number, size: number, unprivileged: boolean): void {
    const address = signedAddress >>> 0;
    if (unprivileged && this.mayExecute(address, false) && !this.mayExecute(address, true))
      throw new Fault("IACCVIOL", `the MPU does not let unprivileged code run at ${hex(address)}`);
    try {
      this.memory.fetch(signedAddress, size);
    } catch (error) {
      if (!(error instanceof BusFault)) throw error;
      throw new Fault(this.mayExecute(error.address, false) ? "IBUSERR" : "IACCVIOL", error.message);
    }
  }

  /** What TT says of an address. Only privileged code is told anything of the MPU. */
  testTarget(address: number, privileged: boolean, asUnprivileged: boolean): number {
    if (!privileged) return Target.SECURE;
    const attributes = this.attributesAt(address);
    const right = asUnprivileged ? attributes.unprivilegedAccess : attributes.access;
    const applies = this.mpu.isActive && !holds(PRIVATE_PERIPHERAL_BUS, address >>> 0);
    const regions = applies ? this.mpu.regionsAt(placeOf(address >>> 0)) : [];
    return (
      Target.SECURE |
      (regions.length === 1 ? Target.REGION_VALID | regions[0]!.number : 0) |
      (allows(right, false) ? Target.READ : 0) |
      (allows(right, true) ? Target.WRITE : 0)
    );
  }

  private mayExecute(address: number, unprivileged: boolean): boolean {
    const { executable, access, unprivilegedAccess } = this.attributesAt(address);
    return executable && (unprivileged ? unprivilegedAccess : access) !== "none";
  }

  private checkUnprivilegedByte(address: number, write: boolean): void {
    const verb = write ? "write" : "read";
    if (!allows(this.attributesAt(address).unprivilegedAccess, write))
      throw new Fault("DACCVIOL", `the MPU does not let unprivileged code ${verb} ${hex(address)}`, {
        address,
      });
    if (!holds(PRIVATE_PERIPHERAL_BUS, address) || holds(ITM, address)) return;
    if (address === STIR && write && CCR.fields.USERSETMPEND.get(this.readCcr())) return;
    throw new Fault("PRECISERR", `unprivileged code cannot ${verb} the system register at ${hex(address)}`, {
      address,
    });
  }

  private attributesAt(address: number): MemoryAttributes {
    if (this.revision !== this.mpu.revision) {
      this.revision = this.mpu.revision;
      this.remembered.fill(undefined);
    }
    const granule = address >>> 5;
    const slot = granule % REMEMBERED_GRANULES;
    if (this.granules[slot] !== granule) this.remembered[slot] = undefined;
    this.granules[slot] = granule;
    return (this.remembered[slot] ??= this.mpu.attributesOf(placeOf(address >>> 0)));
  }
}
