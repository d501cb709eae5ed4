import type { ImageOptions } from "@cache-device/host";
import { InvalidArgumentError, type Command } from "commander";

/** The options that only firmware images need. */
export interface ImageFlags extends Pick<ImageOptions, "until" | "for" | "pcapIn" | "pcapOut" | "sdImage"> {
  readonly stub?: ImageOptions["stubs"];
  readonly reg?: ImageOptions["registers"];
  readonly irq?: ImageOptions["interrupts"];
  readonly uart?: ImageOptions["uarts"];
  readonly setup?: string;
}

/** A 32-bit number, in decimal or hex. A negative one is in two's complement. */
function parseWord(text: string): number {
  const [, sign, digits] = /^(-?)(0x[\da-f_]+|\d+)$/i.exec(text) ?? [];
  const size = Number(digits?.replaceAll("_", ""));
  if (!(size <= (sign ? 2 ** 31 : 2 ** 32 - 1)))
    throw new InvalidArgumentError(`"${text}" is not a 32-bit number.`);
  return (sign ? -size : size) >>> 0;
}

function split(text: string, separator: string, example: string): [string, string] {
  const at = text.indexOf(separator);
  if (at < 1 || at === text.length - 1) throw new InvalidArgumentError(`It must be like ${example}.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

function parseStub(text: string, stubs: ImageFlags["stub"]): ImageFlags["stub"] {
  const [name, value] = text.includes("=") ? split(text, "=", "BSP_IO_Init=0") : [text, "0"];
  return { ...stubs, [name]: parseWord(value) };
}

function parseRegister(text: string, registers: ImageFlags["reg"] = []): ImageFlags["reg"] {
  const [address, value] = split(text, "=", "0x40005418=0x30");
  return [...registers, { address: parseWord(address), value: parseWord(value) }];
}

function parseInterrupt(text: string, interrupts: ImageFlags["irq"] = []): ImageFlags["irq"] {
  const [number, at] = split(text, "@", "40@100ms");
  return [...interrupts, { number: parseWord(number), at }];
}

function parseUart(text: string, uarts: ImageFlags["uart"]): ImageFlags["uart"] {
  const [name, source] = split(text, "=", "usart3=input.txt, usart3=loopback or usart3=none");
  return { ...uarts, [name]: source };
}

/** The options by which an image gets through its start-up, before its functions are called. */
export function addStartUpOptions(command: Command): Command {
  return command
    .optionsGroup("For a firmware image, which first runs up to main:")
    .option("--until <function>", "run it up to this function instead")
    .option("--stub <function[=value]>", "make a function return at once", parseStub)
    .option("--reg <address=value>", "make a register always read this", parseRegister)
    .optionsGroup("Options:");
}

export function addImageOptions(command: Command): Command {
  return command
    .optionsGroup("For firmware images:")
    .option("--until <function>", "end the run when this function is entered")
    .option("--for <duration>", "end it after this much of the chip's time, as in 250ms")
    .option("--stub <function[=value]>", "make a function return at once", parseStub)
    .option("--reg <address=value>", "make a register always read this", parseRegister)
    .option("--irq <number@time>", "raise an interrupt at a time, as in 40@100ms", parseInterrupt)
    .option("--uart <name=source>", "what a UART receives: a file, loopback or none", parseUart)
    .option("--pcap-in <file>", "the frames that Ethernet receives, as pcap or pcapng")
    .option("--pcap-out <file>", "write the frames that Ethernet sends to this pcap file")
    .option("--sd-image <file>", "the SD card's raw image, which is never modified")
    .option("--setup <file.mjs>", "a module whose default export gets the machine before reset")
    .optionsGroup("Options:");
}

/**
 * The first Ctrl-C during a run ends it with a report. The handler is installed only when a run asks for the signal,
 * since the other kinds of input never return to the event loop, and could then not be interrupted at all.
 */
export function imageOptionsOf(flags: ImageFlags): ImageOptions {
  const { until, stub, reg, irq, uart, setup, pcapIn, pcapOut, sdImage } = flags;
  let interruption: AbortController | undefined;
  return {
    ...{ until, for: flags.for, stubs: stub, registers: reg, interrupts: irq, uarts: uart, setup },
    ...{ pcapIn, pcapOut, sdImage },
    get signal() {
      if (!interruption) process.once("SIGINT", () => interruption!.abort());
      return (interruption ??= new AbortController()).signal;
    },
  };
}
