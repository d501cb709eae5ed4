import { ConfigurationError, InputError } from "@cache-device/core";
import type { EthernetPort } from "@cache-device/core/model";
import type { Machine } from "@cache-device/emulator";
import { closeSync, ftruncateSync, openSync, readSync, statSync, writeFileSync } from "node:fs";
import { pcapHeader, pcapRecord } from "../support/captures/pcap.js";
import { readCapture } from "../support/captures/read-capture.js";
import { fileError, identityOf, readInput } from "../support/files.js";
import type { InputContext } from "./input-kind.js";

/** The paths of the files that stand for the network and the SD card. */
export interface MediaOptions {
  /** A pcap or pcapng file of the frames that Ethernet receives. */
  readonly pcapIn?: string;
  /** The pcap file to write, of the frames that Ethernet sends. */
  readonly pcapOut?: string;
  /** The raw image of the SD card. It is never modified. */
  readonly sdImage?: string;
}

const CAPTURE_NAME = /\.p?cap(ng)?$/i;

function using<Result>(verb: "read" | "write", file: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw fileError(verb, file, error);
  }
}

/** Not all of a run's inputs are known beforehand, so a file that is no capture is kept safe too. */
function refuseToReplace(file: string, inputs: readonly (string | undefined)[]): void {
  if (file === "-")
    throw new ConfigurationError("--pcap-out needs a file, since standard output is for the result");
  const identity = identityOf(file);
  if (identity === undefined) return;
  if (inputs.some((input) => input !== undefined && identityOf(input) === identity))
    throw new InputError("--pcap-out would overwrite this input", { file });
  if (CAPTURE_NAME.test(file) || statSync(file).size === 0) return;
  try {
    readCapture(readInput(file), file);
  } catch {
    throw new InputError("--pcap-out would overwrite this file, which is not a capture", { file });
  }
}

/** The captures and the card image of one run. */
export class Media {
  private readonly descriptors: number[] = [];
  private fed: { readonly port: EthernetPort; readonly count: number } | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly options: MediaOptions,
    private readonly context: InputContext,
  ) {}

  connectInputs(): void {
    const { pcapIn, sdImage } = this.options;
    if (pcapIn !== undefined) this.feed(pcapIn);
    if (sdImage !== undefined) this.insert(sdImage);
  }

  /** An earlier capture is emptied only when the run begins, so one that cannot start leaves it as it is. */
  connectOutput(otherInputs: readonly (string | undefined)[]): void {
    const { pcapIn, pcapOut: file, sdImage } = this.options;
    if (file === undefined) return;
    const port = this.machine.ethernet();
    refuseToReplace(file, [pcapIn, sdImage, ...otherInputs]);
    const descriptor = this.open("write", file);
    let hasBegun = false;
    const write = (...records: Uint8Array[]): void =>
      using("write", file, () => {
        if (!hasBegun && identityOf(file) !== undefined) ftruncateSync(descriptor);
        writeFileSync(descriptor, Buffer.concat(hasBegun ? records : [pcapHeader(), ...records]));
        hasBegun = true;
      });
    // Time passes only once the run has begun.
    this.machine.after("0", write);
    port.onTransmit((frame) => write(pcapRecord(frame)));
  }

  /** Says which frames of the capture the firmware never got, since those were not checked. */
  reportUndelivered(): void {
    if (!this.fed) return;
    const { port, count } = this.fed;
    const { waiting, filtered, own } = port.undelivered;
    const reasons = [
      [
        waiting,
        "had yet to arrive when the run ended. Run for longer with --for, if the receiver is on by then",
      ],
      [filtered, "did not pass the MAC's address filter. Send them to the firmware's MAC address"],
      [own === count ? own : 0, "came from the firmware's own MAC address, and so were left out"],
    ] as const;
    for (const [frames, reason] of reasons) {
      const text = `${frames} of its ${count} frames ${reason}.`;
      if (frames > 0) this.context.onMessage({ severity: "warning", file: this.options.pcapIn, text });
    }
  }

  close(): void {
    for (const descriptor of this.descriptors.splice(0)) closeSync(descriptor);
  }

  private open(verb: "read" | "write", file: string): number {
    const descriptor = using(verb, file, () => openSync(file, verb === "read" ? "r" : "a"));
    this.descriptors.push(descriptor);
    return descriptor;
  }

  private feed(file: string): void {
    const port = this.machine.ethernet();
    this.context.onRead(file);
    const frames = readCapture(readInput(file), file);
    port.feed(frames);
    this.fed = { port, count: frames.length };
  }

  private insert(file: string): void {
    const slots = this.machine.cardSlots();
    this.context.onRead(file);
    const stats = using("read", file, () => statSync(file));
    if (!stats.isFile()) throw new InputError("a card image must be an ordinary file", { file });
    const descriptor = this.open("read", file);
    const read = (offset: number, bytes: Uint8Array): void =>
      void using("read", file, () => readSync(descriptor, bytes, 0, bytes.length, offset));
    try {
      for (const slot of slots) slot.insert({ size: stats.size, read });
    } catch (error) {
      throw error instanceof ConfigurationError ? new InputError(error.message, { file }) : error;
    }
  }
}
