import type { SourceLocation } from "@cache-device/core";
import type { Moment, MomentSource } from "./history.js";
import type { Settings } from "./settings-log.js";

const RECENT_MOMENTS = 4;

/** Describes what software is doing now. It allocates nothing, and finds no line, until a history needs that. */
export class Present implements MomentSource {
  /** These become the moment's fields of the same names. Set them after `begin`. */
  relative = false;
  sweeps = 0;
  forced: Moment["forced"];
  private base = 0;
  private size = 0;
  private located = false;
  private location: SourceLocation | undefined;
  private made: Moment | undefined;
  private readonly recent: Moment[] = [];
  private count = 0;

  constructor(
    private readonly locate: () => SourceLocation | undefined,
    private readonly log: { readonly current: Settings },
  ) {}

  /** Starts a moment at which software names `size` bytes at `base`, or none. */
  begin(base: number, size: number): void {
    this.base = base;
    this.size = size;
    this.relative = false;
    this.sweeps = 0;
    this.forced = undefined;
    this.located = false;
    this.made = undefined;
  }

  /** For a moment that is not at the line now running. */
  placeAt(location: SourceLocation | undefined): void {
    this.location = location;
    this.located = true;
  }

  /** A recent moment serves again, so that the bytes that one loop writes can share a history. */
  moment(): Moment {
    if (this.made) return this.made;
    for (const earlier of this.recent) if (this.matches(earlier)) return earlier;
    const { base, size, relative, sweeps, forced } = this;
    const settings = this.log.current;
    const range = size > 0 ? { base, size } : undefined;
    this.made = {
      location: this.line(),
      settings,
      settingsBefore: settings,
      range,
      relative,
      sweeps,
      forced,
    };
    this.recent[this.count++ % RECENT_MOMENTS] = this.made;
    return this.made;
  }

  matches(earlier: Moment): boolean {
    if (earlier === this.made) return true;
    const { range } = earlier;
    const same =
      (range ? range.base === this.base && range.size === this.size : this.size === 0) &&
      earlier.relative === this.relative &&
      earlier.sweeps === this.sweeps &&
      earlier.forced === this.forced &&
      earlier.settings === this.log.current &&
      earlier.location === this.line();
    if (same) this.made ??= earlier;
    return same;
  }

  private line(): SourceLocation | undefined {
    if (!this.located) this.placeAt(this.locate());
    return this.location;
  }
}

/** A moment that is already made. */
export class FixedMoment implements MomentSource {
  constructor(private readonly fixed: Moment) {}

  moment(): Moment {
    return this.fixed;
  }

  matches(earlier: Moment): boolean {
    return earlier === this.fixed;
  }
}
