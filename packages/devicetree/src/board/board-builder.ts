import type {
  AddressRange,
  CacheBinding,
  DeviceDescription,
  MasterDescription,
  SocDescription,
} from "@cache-device/core";

/** A chip's devices and masters, while the tree's own nodes change them. */
export class BoardBuilder {
  readonly devices: Map<string, DeviceDescription>;
  readonly masters: Map<string, MasterDescription>;

  constructor(
    readonly soc: SocDescription,
    readonly bindings: ReadonlyMap<string, CacheBinding>,
    readonly notices: string[],
    readonly tcm: readonly AddressRange[] = [],
  ) {
    this.devices = new Map(soc.devices.map((device) => [device.name, device]));
    this.masters = new Map(soc.masters.map((master) => [master.name, master]));
  }

  mastersOfKind(kind: MasterDescription["kind"]): MasterDescription[] {
    return [...this.masters.values()].filter((master) => master.kind === kind);
  }

  /** 0 for a device that is no cache. */
  levelOf(device: string): number {
    return this.devices.get(device)?.cache?.level ?? 0;
  }

  /** Puts a cache on a master's path, after the caches of its own level and those above. */
  route(master: string, cache: string): void {
    const description = this.masters.get(master)!;
    const { path } = description;
    if (path.includes(cache)) return;
    const level = this.levelOf(cache);
    const lastInner = path.findLastIndex((name) => this.levelOf(name) > 0 && this.levelOf(name) <= level);
    const firstCache = path.findIndex((name) => this.levelOf(name) > 0);
    const index = lastInner === -1 ? Math.max(firstCache, 0) : lastInner + 1;
    this.masters.set(master, { ...description, path: path.toSpliced(index, 0, cache) });
  }

  remove(device: string): void {
    const without = (names: readonly string[] = []): string[] => names.filter((name) => name !== device);
    this.devices.delete(device);
    for (const master of this.masters.values()) {
      const own = master.sysCaches;
      const sysCaches = own && { ...own, data: without(own.data), instruction: without(own.instruction) };
      this.masters.set(master.name, { ...master, path: without(master.path), sysCaches });
    }
  }
}

/** Where a range lies once the chip has folded its aliases, such as those of TrustZone. */
export function folded({ translations }: SocDescription, { base, size }: AddressRange): AddressRange {
  const fold = translations?.find((range) => base >= range.base && base < range.base + range.size);
  return { base: fold ? base - fold.base + fold.target : base, size };
}
