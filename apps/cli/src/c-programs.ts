import type { ProgramOptions } from "@cache-device/host";
import { InvalidArgumentError, type Command } from "commander";

type MemoryPlace = string | number;

/** The options that only C files need. Commander names the first by its letter. */
export interface ProgramFlags {
  readonly O?: string;
  readonly dataIn?: MemoryPlace;
  readonly section?: Readonly<Record<string, MemoryPlace>>;
  readonly maxSteps?: number;
}

function parsePlace(text: string): MemoryPlace {
  return /^(0x[\da-f_]+|\d+)$/i.test(text) ? Number(text.replaceAll("_", "")) : text;
}

function parseSection(text: string, sections: ProgramFlags["section"]): Record<string, MemoryPlace> {
  const [, name, place] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("It must be like .dma=dtcm.");
  return { ...sections, [name]: parsePlace(place!) };
}

function parseSteps(text: string): number {
  const steps = Number(text);
  if (!Number.isSafeInteger(steps) || steps < 1) throw new InvalidArgumentError("It must be 1 or more.");
  return steps;
}

export function addProgramOptions(command: Command): Command {
  return command
    .optionsGroup("For C files:")
    .option("-O <level>", "optimise at level 0, 1 (the default), 2, 3, s, z or g")
    .option("--data-in <memory|address>", "put globals, heap and stack here, not in the main RAM", parsePlace)
    .option("--section <.name=memory>", "put a section in a memory, or at an address", parseSection)
    .option("--max-steps <count>", "allow this many calls and turns of loops, not 100 million", parseSteps)
    .optionsGroup("Options:");
}

export function programOptionsOf({ O, dataIn, section, maxSteps }: ProgramFlags): ProgramOptions {
  return { optimization: O, dataIn, sections: section, maxSteps };
}
