import { Slowdown, type Signal, type SignalOutput, type Signals } from "@cache-device/core/model";

/** A DMA request, by its number at a multiplexer or an engine. */
export interface RequestLine {
  readonly controller: string;
  readonly number: number;
}

/** How a peripheral that sends and receives is wired. A chip with no DMAMUX offers a request to several streams. */
export interface SerialWiring {
  /** The name of its kernel clock. */
  readonly clock: string;
  readonly interrupt: number;
  readonly receiveRequests: readonly RequestLine[];
  readonly transmitRequests: readonly RequestLine[];
}

/** The names of timers, by the value of a field that selects a trigger. */
export type Triggers = Readonly<Record<number, string>>;

/** The line that a timer pulses once in each period, for a converter or a request generator. */
export function triggerOf(timer: string): RequestLine {
  return { controller: `${timer} trigger`, number: 0 };
}

/** Asserted while a channel waits for the request. The chip has no such wire: it saves making events for nobody. */
function armedSignal(signals: Signals, { controller, number }: RequestLine): Signal {
  return signals.request(`${controller}, armed`, number);
}

/** Asserted while that channel is a circular one. */
function endlessSignal(signals: Signals, { controller, number }: RequestLine): Signal {
  return signals.request(`${controller}, endless`, number);
}

const isAsserted = ({ asserted }: Signal): boolean => asserted;

/** A peripheral's end of a request, which may be wired to several engines. */
export class RequestOutput {
  private readonly outputs: readonly SignalOutput[];
  private readonly armed: readonly Signal[];
  private readonly endless: readonly Signal[];
  private readonly boardSlowdown: Slowdown;

  constructor(signals: Signals, lines: readonly RequestLine[], onArmedChange?: () => void) {
    this.outputs = lines.map(({ controller, number }) => signals.request(controller, number).output());
    this.armed = lines.map((line) => armedSignal(signals, line));
    this.endless = lines.map((line) => endlessSignal(signals, line));
    this.boardSlowdown = Slowdown.of(signals);
    if (onArmedChange) for (const signal of this.armed) signal.onChange(onArmedChange);
  }

  /** A channel is running and has selected this request. */
  get isArmed(): boolean {
    return this.armed.some(isAsserted);
  }

  /** How many times longer than on the chip the peripheral is to take for an item. */
  get slowdown(): number {
    return this.endless.some(isAsserted) ? this.boardSlowdown.factor : 1;
  }

  /** Each rise asks for one item, so release the request whenever the data register is accessed. */
  set(asserted: boolean): void {
    for (const output of this.outputs) output.set(asserted);
  }

  pulse(): void {
    for (const output of this.outputs) output.pulse();
  }
}

/** The three outputs of a peripheral that sends and receives. */
export class SerialOutputs {
  readonly interrupt: SignalOutput;
  readonly receive: RequestOutput;
  readonly transmit: RequestOutput;

  constructor(signals: Signals, wiring: SerialWiring, onReceiverArmedChange?: () => void) {
    this.interrupt = signals.interrupt(wiring.interrupt).output();
    this.receive = new RequestOutput(signals, wiring.receiveRequests, onReceiverArmedChange);
    this.transmit = new RequestOutput(signals, wiring.transmitRequests);
  }

  get slowdown(): number {
    return Math.max(this.receive.slowdown, this.transmit.slowdown);
  }
}

/** A channel's end of whichever request it has selected. */
export class RequestInput {
  private selected: Signal | undefined;
  /** A signal cannot forget a listener, so each is connected only once. */
  private readonly connections = new Map<Signal, { armed: SignalOutput; endless: SignalOutput }>();

  constructor(
    private readonly signals: Signals,
    private readonly onRise: () => void,
  ) {}

  get asserted(): boolean {
    return this.selected?.asserted ?? false;
  }

  /** Listens to `line`, or to none. A request that is already asserted counts as rising now. */
  select(line: RequestLine | undefined, isEndless = false): void {
    const { signals, connections, selected: previous } = this;
    const signal = line && signals.request(line.controller, line.number);
    if (signal === previous) return;
    this.selected = signal;
    if (previous) for (const output of Object.values(connections.get(previous)!)) output.set(false);
    if (!signal) return;
    if (!connections.has(signal)) {
      connections.set(signal, {
        armed: armedSignal(signals, line).output(),
        endless: endlessSignal(signals, line).output(),
      });
      signal.onChange((asserted) => {
        if (asserted && signal === this.selected) this.onRise();
      });
    }
    const { armed, endless } = connections.get(signal)!;
    endless.set(isEndless);
    if (signal.asserted) this.onRise();
    if (signal === this.selected) armed.set(true);
  }
}

/** The input by which a timer sets a converter or a request generator off. */
export class TriggerInput {
  private readonly input: RequestInput;

  /** `timers` are by the value of the field that selects one. */
  constructor(
    signals: Signals,
    private readonly timers: Triggers,
    onTrigger: () => void,
  ) {
    this.input = new RequestInput(signals, onTrigger);
  }

  /** Listens to the timer that a field's value selects, or to none. */
  select(source: number | undefined): void {
    const timer = source === undefined ? undefined : this.timers[source];
    this.input.select(timer === undefined ? undefined : triggerOf(timer), true);
  }
}
