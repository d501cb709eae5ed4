import { ConfigurationError, findBoard, type BoardDescription, type Plugin } from "@cache-device/core";
import type { Listeners } from "../support/listeners.js";
import { discoverPlugins, type PluginSource } from "./find-plugins.js";
import { importPlugin, importVendor } from "./import-plugin.js";
import { findVendors, type Vendor } from "./vendors.js";

/** Where plugins come from. */
export interface PluginOptions {
  /** A folder of the project whose dependencies may be plugins. The current folder by default. */
  readonly project?: string;
  /**
   * A folder from which vendor packages such as `@cache-device/nxp` can be imported. By default they are looked for
   * from the project, and then from this package.
   */
  readonly vendorsFrom?: string;
  /** Plugins that the program has imported or made itself. They win over those that are found. */
  readonly plugins?: readonly Plugin[];
}

/** A plugin other than the project's own vendors. One that was passed as an object has no source. */
export interface OutsidePlugin {
  readonly plugin: Plugin;
  readonly source?: PluginSource;
}

/** Finds plugins when first asked, and runs as few of them as it can. */
export class PluginRegistry {
  private foundVendors: Vendor[] | undefined;
  private foundOutside: PluginSource[] | undefined;

  constructor(
    private readonly options: PluginOptions & { readonly project: string },
    private readonly listeners: Listeners,
  ) {}

  private get vendors(): Vendor[] {
    const { project, vendorsFrom } = this.options;
    return (this.foundVendors ??= findVendors(
      vendorsFrom === undefined ? [project, import.meta.dirname] : [vendorsFrom],
    ));
  }

  /** The project's plugins, then those passed as objects, then the `named` ones. */
  async outside(named: readonly PluginSource[]): Promise<OutsidePlugin[]> {
    this.foundOutside ??= discoverPlugins(this.options.project, (text) =>
      this.listeners.onMessage({ severity: "warning", text }),
    );
    const packagesFrom = this.options.vendorsFrom ?? import.meta.dirname;
    const loaded: OutsidePlugin[] = [];
    for (const source of this.foundOutside)
      loaded.push({ source, plugin: await importPlugin(source, packagesFrom) });
    loaded.push(...(this.options.plugins ?? []).map((plugin) => ({ plugin })));
    for (const source of named) {
      this.listeners.onRead(source.path);
      loaded.push({ source, plugin: await importPlugin(source, packagesFrom) });
    }
    // One plugin may be reached twice, by its name and by its path.
    return loaded.filter(
      ({ plugin }, index) => index === loaded.findLastIndex((other) => other.plugin === plugin),
    );
  }

  /** Every plugin. Of two boards with one name, or two providers of one `compatible`, the later wins. */
  async all(named: readonly PluginSource[], vendors: readonly Vendor[] = this.vendors): Promise<Plugin[]> {
    const own = await Promise.all(vendors.map(importVendor));
    const outside = (await this.outside(named)).map(({ plugin }) => plugin);
    return [...own.filter((plugin) => !outside.includes(plugin)), ...outside];
  }

  /** A plugin's board by its name or target. Of the vendors, only the one that lists it is loaded. */
  async board(name: string, named: readonly PluginSource[]): Promise<BoardDescription> {
    const bareName = name
      .toLowerCase()
      .replace(/[@/].*/s, "")
      .replaceAll("-", "_");
    const listing = this.vendors.filter(({ boards }) => boards.includes(bareName));
    const likely = await this.all(named, listing);
    try {
      return findBoard(name, likely);
    } catch (error) {
      if (!(error instanceof ConfigurationError)) throw error;
      // It may be an alias, and if not, the message draws on all the boards.
      return findBoard(name, await this.all(named));
    }
  }
}
