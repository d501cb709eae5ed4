/** One device's output onto a line. */
export interface SignalOutput {
  set(asserted: boolean): void;
  /** Asserts and releases. */
  pulse(): void;
}

/** An interrupt or DMA request line. It is asserted while any of its outputs is. */
export class Signal {
  private assertedOutputs = 0;
  private readonly listeners: ((asserted: boolean) => void)[] = [];

  get asserted(): boolean {
    return this.assertedOutputs > 0;
  }

  /** Calls `listener` after each change of the line. */
  onChange(listener: (asserted: boolean) => void): void {
    this.listeners.push(listener);
  }

  /** Connects one more output, which starts released. */
  output(): SignalOutput {
    let own = false;
    const set = (asserted: boolean): void => {
      if (asserted === own) return;
      own = asserted;
      this.assertedOutputs += asserted ? 1 : -1;
      // A listener may change the line again, so each is told the level as it is by then.
      if (this.assertedOutputs === Number(asserted))
        for (const listener of this.listeners) listener(this.asserted);
    };
    return {
      set,
      pulse: () => {
        set(true);
        set(false);
      },
    };
  }
}

/** A board's interrupt and DMA request lines. Each is made when first asked for, by either end. */
export class Signals {
  private readonly lines = new Map<string, Signal>();

  /** An input of the interrupt controller. */
  interrupt(number: number): Signal {
    return this.named(`interrupt ${number}`);
  }

  /** A DMA request, by its number at the multiplexer or engine that `controller` names. */
  request(controller: string, number: number): Signal {
    return this.named(`request ${number} of ${controller}`);
  }

  private named(name: string): Signal {
    let line = this.lines.get(name);
    if (!line) this.lines.set(name, (line = new Signal()));
    return line;
  }
}
