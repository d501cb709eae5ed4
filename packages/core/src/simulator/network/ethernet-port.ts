import type { Alarm, Clock } from "../clock.js";
import { arpOf, sourceMacOf, startsWith, type EthernetFrame } from "./headers.js";
import { Peer } from "./peer.js";

/** A MAC's model, as its cable sees it. */
export interface EthernetReceiver {
  isListening(): boolean;
  /** Its own address, of six bytes. */
  macAddress(): Uint8Array;
  /** How many frames its descriptors can take before one is used again. */
  ringLength(): number;
  /** Gives false if its address filter drops the frame. */
  receive(frame: Uint8Array): boolean;
}

const MIN_FRAME_SIZE = 60;
/** In nanoseconds: before the first frame, between two that have no times, and between bursts of pings. */
const FRAME_INTERVAL = 1e6;
/** What a byte takes at 100 Mbit/s, and the bytes of a frame's preamble, check sequence and gap. */
const [BYTE_TIME, FRAME_OVERHEAD] = [80, 24];
const ANSWER_DELAY = 200e3;
/** A stack may wait for its link, or test a leased address, for seconds, and need not say when it is ready. */
const [QUERY_INTERVAL, MAX_QUERIES] = [600e6, 12];
const PINGS_BEYOND_RING = 4;
/** So many come back to back, so that the DMA writes one descriptor while the CPU is busy with its neighbour. */
const BURST_LENGTH = 3;

/**
 * The network at the end of a MAC's cable. It answers ARP and DHCP. Unless it is fed frames, it sends ARP requests and
 * more pings than the ring holds: when the receiver is switched on, and again when the firmware shows its IP address.
 */
export class EthernetPort {
  private readonly peer = new Peer();
  private frames: readonly EthernetFrame[] = [];
  private next = 0;
  private source: "pings" | "fed" = "pings";
  private hasGreeted = false;
  private dropped = { filtered: 0, own: 0 };
  private queries = 0;
  private delivering = false;
  private readonly answers: Uint8Array[] = [];
  private readonly arrival: Alarm;
  private readonly answer: Alarm;
  private readonly query: Alarm;
  private readonly listeners: ((frame: Required<EthernetFrame>) => void)[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly receiver: EthernetReceiver,
  ) {
    this.arrival = clock.alarm(() => this.step(() => this.deliverFrame()));
    this.answer = clock.alarm(() => this.step(() => this.deliver(this.answers.shift()!)));
    this.query = clock.alarm(() => this.step(() => this.askForAddress()));
  }

  /** Of the frames that it was fed: how many have yet to arrive, did not pass the MAC's filter, and were the MAC's own. */
  get undelivered(): Readonly<Record<"waiting" | "filtered" | "own", number>> {
    if (this.source === "pings") return { waiting: 0, filtered: 0, own: 0 };
    return { waiting: this.frames.length - this.next, ...this.dropped };
  }

  /**
   * Sends frames to the MAC in place of the pings, once its receiver is on. Those from its own address are left out.
   * DHCP leases the address that they are sent to. When firmware takes a lease or announces its address, they start again.
   */
  feed(frames: Iterable<EthernetFrame>): void {
    if (this.source === "pings") [this.source, this.frames, this.next] = ["fed", [], 0];
    this.frames = [...this.frames, ...frames];
    this.peer.capture = this.frames;
    this.update();
  }

  /** Calls `listener` with each frame that the MAC sends, and the chip's time. */
  onTransmit(listener: (frame: Required<EthernetFrame>) => void): void {
    this.listeners.push(listener);
  }

  /** For the model: a frame leaves the MAC. */
  transmit(bytes: Uint8Array): void {
    const { peer } = this;
    for (const listener of this.listeners) listener({ bytes, time: this.clock.now });
    const { firmware: known, lease } = peer;
    const answer = peer.hear(bytes);
    if (answer) this.answers.push(answer);
    if (peer.lease !== lease) this.queries = 0;
    if (!known && peer.firmware) this.startAgain(bytes);
    this.update();
  }

  /** For the model: what `isListening` gives may have changed. Where no time passes, all that is due arrives now. */
  update(): void {
    if (!this.clock.isRunning) return this.deliverAtOnce();
    const { arrival, answer, query } = this;
    if (!this.receiver.isListening()) return;
    if (!answer.pending && this.answers.length > 0) answer.schedule(ANSWER_DELAY);
    if (!arrival.pending && this.hasFrame) arrival.schedule(this.gap());
    if (!query.pending && this.seeksAddress) query.schedule(QUERY_INTERVAL);
  }

  /** A capture gets no frames added to it, unless DHCP has to be seen through first. */
  private get seeksAddress(): boolean {
    const { firmware, lease } = this.peer;
    return !firmware && this.queries < MAX_QUERIES && (this.source === "pings" || lease !== "none");
  }

  private get hasFrame(): boolean {
    if (this.source === "pings") return !this.hasGreeted || this.next < this.frames.length;
    return this.next < this.frames.length && !this.seeksAddress;
  }

  /** What was sent before the firmware had an address, or before that was known, went unanswered. */
  private startAgain(firstFrame: Uint8Array): void {
    const arp = arpOf(firstFrame);
    const isAnnouncement = arp !== undefined && arp.sender.ip === arp.targetIp;
    if (this.source === "pings") [this.frames, this.hasGreeted] = [[], false];
    else if (isAnnouncement || this.peer.lease !== "none")
      [this.next, this.dropped] = [0, { filtered: 0, own: 0 }];
    else return;
    this.arrival.cancel();
  }

  private gap(): number {
    const [previous, frame] = [this.frames[this.next - 1], this.frames[this.next]];
    if (previous?.time === undefined || frame?.time === undefined) return FRAME_INTERVAL;
    return Math.max(frame.time - previous.time, (frame.bytes.length + FRAME_OVERHEAD) * BYTE_TIME);
  }

  private step(action: () => void): void {
    if (this.receiver.isListening()) action();
    this.update();
  }

  private deliverAtOnce(): void {
    if (this.delivering) return;
    this.delivering = true;
    try {
      while (this.receiver.isListening() && (this.answers.length > 0 || this.hasFrame)) {
        const answer = this.answers.shift();
        if (answer) this.deliver(answer);
        else this.deliverFrame();
      }
    } finally {
      this.delivering = false;
    }
  }

  private askForAddress(): void {
    if (!this.seeksAddress) return;
    this.queries++;
    for (const frame of this.peer.ask()) this.deliver(frame);
  }

  private deliverFrame(): void {
    if (!this.hasFrame) return;
    const mac = this.receiver.macAddress();
    if (this.source === "pings" && !this.hasGreeted) {
      const greeting = [
        ...this.peer.ask(),
        ...this.peer.ping(mac, this.receiver.ringLength() + PINGS_BEYOND_RING),
      ];
      this.frames = greeting.map((bytes, index) => ({
        bytes,
        time: Math.floor(index / BURST_LENGTH) * FRAME_INTERVAL,
      }));
      [this.next, this.hasGreeted] = [0, true];
    }
    const { bytes } = this.frames[this.next++]!;
    if (startsWith(sourceMacOf(bytes), mac)) this.dropped.own++;
    else if (!this.deliver(bytes) && this.source === "fed") this.dropped.filtered++;
  }

  /** A capture may have a short frame as it was before its sender's MAC padded it. */
  private deliver(bytes: Uint8Array): boolean {
    const frame = new Uint8Array(Math.max(bytes.length, MIN_FRAME_SIZE));
    frame.set(bytes);
    return this.receiver.receive(frame);
  }
}
