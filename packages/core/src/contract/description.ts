import { ConfigurationError } from "../support/errors.js";
import type { AddressRange } from "../support/ranges.js";
import type { CacheDescription } from "./cache-info.js";

/** A memory, at the address where software usually finds it. */
export interface MemoryDescription extends AddressRange {
  readonly name: string;
  /** Other names that it answers to. */
  readonly labels?: readonly string[];
  readonly kind: "ram" | "flash" | "rom";
  /** Other addresses of its first byte. Caches see these addresses, and so can hold a byte twice. */
  readonly aliases?: readonly number[];
  /** A device on the path decides where it appears. `base` and `aliases` say where start-up code puts it. */
  readonly placedByMmu?: boolean;
  /** Its whole size, where start-up code maps only the first `size` bytes and an MMU can place the rest. */
  readonly capacity?: number;
}

/** A named part of a memory, such as a linker region. */
export interface RegionDescription extends AddressRange {
  readonly name: string;
  /** Other names that it answers to. */
  readonly labels?: readonly string[];
  /** How start-up code has the CPU cache it, if not like the rest of its memory. */
  readonly caching?: "none" | "write-through" | "write-back";
  /** It is not set aside, so buffers of the memory around it may lie in it too. */
  readonly shared?: boolean;
}

/** Addresses that become those from `target` before any cache sees them. */
export interface Translation extends AddressRange {
  readonly target: number;
}

/** A cache controller, an MMU, a DMA engine: anything with a model. */
export interface DeviceDescription<Config extends object = object> {
  readonly name: string;
  /** Selects the provider, as in a devicetree. */
  readonly compatible: string;
  /** The address of its registers. */
  readonly base?: number;
  /** Its cache, if it has one. A device has at most one. */
  readonly cache?: CacheDescription;
  /** The addresses that its cache covers, as software writes them. All memory by default. */
  readonly windows?: readonly AddressRange[];
  /** Devices that must be made and started before it. */
  readonly dependsOn?: readonly string[];
  /** Settings that only its provider understands. */
  readonly config?: Config;
}

/** Addresses at which a master gets a bus fault, though another master may find memory there. */
export interface UnreachableRange extends AddressRange {
  /** Completes "dma cannot read 0x...:". */
  readonly reason: string;
  /** What to change, as a sentence. */
  readonly fix?: string;
}

/** Something that starts accesses. */
export interface MasterDescription {
  /** By convention `cpu0`, `cpu1`, ..., `dma` and `flash`. */
  readonly name: string;
  /** A `flash` master is the flash controller's programming path. */
  readonly kind: "cpu" | "dma" | "flash";
  /** The devices that its accesses pass, inner first. */
  readonly path: readonly string[];
  /** It may read any address that is cacheable for it, and fetch any that is also executable, unasked. */
  readonly speculates?: boolean;
  /** The caches behind a CPU's sys cache API. All other caches are device caches. */
  readonly sysCaches?: {
    readonly data?: readonly string[];
    readonly instruction?: readonly string[];
    /** The caches are split by address, not by side, so either side's range calls go to all of them. */
    readonly splitByAddress?: boolean;
  };
  /** The only memories that it can reach. All by default. */
  readonly reaches?: readonly string[];
  /** Exceptions by address, such as an alias that only a CPU has. They apply before any translation. */
  readonly unreachable?: readonly UnreachableRange[];
  /** Memories that it is allowed to reach, though no source says that it does. A check that relies on one says so. */
  readonly assumedReach?: readonly string[];
  /** Tried before the board's own. */
  readonly translations?: readonly Translation[];
}

/** A board's memories, devices and masters, as data. A `BoardDescription` adds the plugins that provide the devices. */
export interface BoardLayout {
  /** Zephyr's name for it. */
  readonly name: string;
  /** One line for lists: the product and its chip. */
  readonly title?: string;
  /** Zephyr's full targets that mean this board, such as `mimxrt595_evk/mimxrt595s/cm33`. */
  readonly targets?: readonly string[];
  /**
   * Other names that find it, whatever their case and punctuation: the vendor's for the board, and its chip's. The
   * chip in each target counts as one. Of boards that share an alias, the first is found.
   */
  readonly aliases?: readonly string[];
  /** 32 by default, and at most 53. */
  readonly addressBits?: number;
  readonly memories: readonly MemoryDescription[];
  /** Where a linker puts data unless told otherwise. The first RAM by default. */
  readonly mainRam?: string;
  readonly regions?: readonly RegionDescription[];
  readonly translations?: readonly Translation[];
  /** Where the chip has peripherals, modelled or not. */
  readonly peripheralSpace?: readonly AddressRange[];
  readonly devices: readonly DeviceDescription[];
  readonly masters: readonly MasterDescription[];
}

export function addressLimitOf(board: BoardLayout): number {
  return 2 ** (board.addressBits ?? 32);
}

function required<Value>(device: DeviceDescription, property: string, value: Value | undefined): Value {
  if (value !== undefined) return value;
  throw new ConfigurationError(`device "${device.name}" (${device.compatible}) needs a "${property}"`);
}

/** A device's cache, or an error that names the device. */
export function cacheOf(device: DeviceDescription): CacheDescription {
  return required(device, "cache", device.cache);
}

/** A device's register address, or an error that names the device. */
export function baseOf(device: DeviceDescription): number {
  return required(device, "base", device.base);
}

/** A device's settings, or an error that names the device. */
export function configOf<Config extends object>(device: DeviceDescription<Config>): Config {
  return required(device, "config", device.config);
}
