// A description names its plugins, a plugin lists descriptions, and its C functions get the running board, which has
// its description. These types need one another, so they share a file.
import type { CacheCalls } from "../contract/cache-calls.js";
import type { PluginCommand } from "../contract/command.js";
import type { BoardLayout, DeviceDescription, MemoryDescription } from "../contract/description.js";
import type { CacheBinding, Devicetree, DevicetreeNode } from "../contract/devicetree.js";
import type { CacheDriver, RegisterPort } from "../contract/driver.js";
import type { DeviceContext, DeviceModel } from "../simulator/device-model.js";
import type { ReplacementPolicy } from "../simulator/replacement.js";
import type { AddressRange } from "../support/ranges.js";
import type { BoardParts } from "./board-parts.js";
import type { CSupport } from "./c-support.js";
import type { Override } from "./override.js";

/** A board, as data. */
export interface BoardDescription extends BoardLayout {
  /** The plugins that provide its devices. */
  readonly plugins?: readonly Plugin[];
}

/** What a chip gives to each board that carries it. */
export type SocDescription = Omit<BoardDescription, "name" | "title" | "targets">;

/** What may differ between boards made from one description. */
export interface BoardOptions {
  /** Start from reset values, without the board's start-up code. */
  readonly fromReset?: boolean;
  /** More plugins. Their providers win over those that the board brings. */
  readonly plugins?: readonly Plugin[];
  readonly overrides?: readonly Override[];
  /** The gate on the sys cache's `getInfo`, as `CONFIG_SYS_CACHE_INFO`. Open by default. */
  readonly sysCacheInfo?: boolean;
  /** The gate on each cache device's `getInfo`, as `CONFIG_DEVICE_CACHE_INFO`. Open by default. */
  readonly deviceCacheInfo?: boolean;
  /** Used by every cache in place of its own. */
  readonly replacement?: ReplacementPolicy;
  /** For random replacement; 0 by default. */
  readonly seed?: number;
  /** With `warn`, a peripheral that has no model reads back what was written. By default it faults. */
  readonly unmodelledPeripherals?: "fault" | "warn";
}

/** A running board. Make one with `createBoard`; boards share nothing. */
export interface Board extends BoardParts {
  readonly description: BoardDescription;
  readonly options: BoardOptions;
}

/** What a model is given. */
export interface ModelContext<Config extends object = object> extends DeviceContext<Config> {
  readonly board: BoardDescription;
}

/** Makes the model and the driver of each device with one `compatible`. */
export interface Provider<Config extends object = object> {
  readonly compatible: string;
  /** The silicon, at its reset values. */
  model(context: ModelContext<Config>): DeviceModel;
  /** The driver of the device's cache. It gets registers, never the model. */
  driver?(device: DeviceDescription<Config>, port: RegisterPort): CacheDriver;
  /** The register writes by which start-up code sets the device up. A board made `fromReset` skips them. */
  startup?(device: DeviceDescription<Config>, port: RegisterPort, board: BoardDescription): void;
}

/** What a plugin knows about the chip in a devicetree. */
export interface RecognisedSoc {
  /** The chip or its family, for people. */
  readonly name: string;
  /** The tree's memory nodes add to its memories, and resize those that start at the same byte. */
  readonly soc: SocDescription;
  /** Where a board may fit a memory. A node that starts at one gets its aliases and its name. */
  readonly sockets?: readonly Omit<MemoryDescription, "size">[];
  /** Memory nodes that `soc` already accounts for, as their `reg` is no CPU address. */
  readonly claimed?: readonly DevicetreeNode[];
  /** Tightly coupled memory. A cache that the tree adds leaves it out, unless its windows say otherwise. */
  readonly tcm?: readonly AddressRange[];
  /** Masters that reach none of the memories that the tree adds. Every other master reaches them all. */
  readonly confinedMasters?: readonly string[];
  /** Sentences that tell the user what was assumed. */
  readonly notices?: readonly string[];
}

/** Supplies the caches that real devicetrees leave out. */
export interface SocRecogniser {
  /** It guesses from the CPU alone, so it is asked only if no other knows the chip. */
  readonly fallback?: boolean;
  /** Gives `undefined` for a chip that it does not know. */
  recognise(tree: Devicetree): RecognisedSoc | undefined;
}

/** What a vendor package exports by default. */
export interface Plugin {
  readonly name: string;
  readonly providers: readonly Provider[];
  readonly boards?: readonly BoardDescription[];
  /** How it knows its chips in a devicetree. */
  readonly socs?: readonly SocRecogniser[];
  /** How a devicetree describes its caches. */
  readonly bindings?: readonly CacheBinding[];
  /** Functions of the vendor's SDK that a C program on its boards may call, by their names in C. */
  readonly functions?: Readonly<Record<string, (board: Board, ...parameters: number[]) => number>>;
  /** The rest of what it gives to C programs: headers, inline assembly and what Zephyr's cache calls do. */
  readonly c?: CSupport<Board>;
  /** What programs call the maintenance of its caches, for the fixes of findings. Of several that fit, the first is used. */
  readonly cacheCalls?: readonly CacheCalls[];
  /** Run as `cachedev NAME COMMAND`, where NAME is the plugin's. */
  readonly commands?: readonly PluginCommand[];
}
