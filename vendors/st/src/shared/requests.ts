import type { Signal, SignalOutput, Signals } from "@cache-device/core/model";

/** A DMA request, by its number at a multiplexer or an engine. */
export interface RequestLine {
  readonly controller: string;
  readonly number: number;
}

/** How a peripheral that sends and receives is wired. A chip with no DMAMUX offers a request to several streams. */
export interface SerialWiring {
  readonly interrupt: number;
  readonly receiveRequests: readonly RequestLine[];
  readonly transmitRequests: readonly RequestLine[];
}

/** The line that a timer pulses once in each period, for a converter or a request generator. */
export function triggerOf(timer: string): RequestLine {
  return { controller: `${timer} trigger`, number: 0 };
}

/** Asserted while a channel waits for the request. The chip has no such wire: it saves making events for nobody. */
function armedSignal(signals: Signals, { controller, number }: RequestLine): Signal {
  return signals.request(`${controller}, armed`, number);
}

/** A peripheral's end of a request, which may be wired to several engines. */
export class RequestOutput {
  private readonly outputs: readonly SignalOutput[];
  private readonly armed: readonly Signal[];

  constructor(signals: Signals, lines: readonly RequestLine[], onArmedChange?: () => void) {
    this.outputs = lines.map(({ controller, number }) => signals.request(controller, number).output());
    this.armed = lines.map((line) => armedSignal(signals, line));
    if (onArmedChange) for (const signal of this.armed) signal.onChange(onArmedChange);
  }

  /** A channel is running and has selected this request. */
  get isArmed(): boolean {
    return this.armed.some(({ asserted }) => asserted);
  }

  /** Each rise asks for one item, so release the request whenever the data register is accessed. */
  set(asserted: boolean): void {
    for (const output of this.outputs) output.set(asserted);
  }

  pulse(): void {
    for (const output of this.outputs) output.pulse();
  }
}

/** A channel's end of whichever request it has selected. */
export class RequestInput {
  private selected: Signal | undefined;
  /** A signal cannot forget a listener, so each is connected only once. */
  private readonly armedOutputs = new Map<Signal, SignalOutput>();

  constructor(
    private readonly signals: Signals,
    private readonly onRise: () => void,
  ) {}

  get asserted(): boolean {
    return this.selected?.asserted ?? false;
  }

  /** Listens to `line`, or to none. A request that is already asserted counts as rising now. */
  select(line: RequestLine | undefined): void {
    const signal = line && this.signals.request(line.controller, line.number);
    const previous = this.selected;
    if (signal === previous) return;
    this.selected = signal;
    if (previous) this.armedOutputs.get(previous)?.set(false);
    if (!signal) return;
    if (!this.armedOutputs.has(signal)) {
      this.armedOutputs.set(signal, armedSignal(this.signals, line).output());
      signal.onChange((asserted) => {
        if (asserted && signal === this.selected) this.onRise();
      });
    }
    if (signal.asserted) this.onRise();
    if (signal === this.selected) this.armedOutputs.get(signal)?.set(true);
  }
}
