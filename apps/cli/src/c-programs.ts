import { separateCompilerFlags, type ProgramOptions } from "@cache-device/host";
import { InvalidArgumentError, type Command } from "commander";
import { refuseToOverwrite, type OutputOptions } from "./output.js";

type MemoryPlace = string | number;

/** The options that only C files need. Commander names the short ones by their letters. */
export interface ProgramFlags {
  readonly O?: string;
  readonly dataIn?: MemoryPlace;
  readonly section?: Readonly<Record<string, MemoryPlace>>;
  readonly maxSteps?: number;
  readonly p?: string;
  readonly defsym?: Readonly<Record<string, number>>;
  /** What `takeCompilerFlags` has found. */
  readonly compilerFlags?: readonly string[];
}

function parsePlace(text: string): MemoryPlace {
  return /^(0x[\da-f_]+|\d+)$/i.test(text) ? Number(text.replaceAll("_", "")) : text;
}

function parseSection(text: string, sections: ProgramFlags["section"]): Record<string, MemoryPlace> {
  const [, name, place] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("It must be like .dma=dtcm or .rodata=flash.");
  return { ...sections, [name]: parsePlace(place!) };
}

function parseSymbol(text: string, symbols: ProgramFlags["defsym"]): Record<string, number> {
  const [, name, value = ""] = /^([\w.$]+)=(.+)$/.exec(text) ?? [];
  const address = parsePlace(value);
  if (name === undefined || typeof address !== "number" || !(address < 2 ** 32))
    throw new InvalidArgumentError("It must be like _heap_start=0x20200000, with a 32-bit address.");
  return { ...symbols, [name]: address };
}

function parseSteps(text: string): number {
  const steps = Number(text);
  if (!Number.isSafeInteger(steps) || steps < 1) throw new InvalidArgumentError("It must be 1 or more.");
  return steps;
}

export function addProgramOptions(command: Command): Command {
  return command
    .optionsGroup("For C and C++ files, which also take a compiler's flags and @FILE:")
    .option("-p <folder>", "take each file's flags from the compile_commands.json there")
    .option("-O <level>", "optimise at level 0, 1 (the default), 2, 3, s, z or g")
    .option("--data-in <memory|address>", "put globals, heap and stack here, not in the main RAM", parsePlace)
    .option("--section <.name=memory>", "put a section in a memory, or at an address", parseSection)
    .option("--defsym <name=address>", "define a symbol as the linker script would", parseSymbol)
    .option("--max-steps <count>", "allow this many calls and turns of loops, not 100 million", parseSteps)
    .optionsGroup("Options:");
}

/** Gives the arguments without the compiler's flags, which go to the command that they name, if it takes C files. */
export async function takeCompilerFlags(program: Command, args: readonly string[]): Promise<string[]> {
  const [name, ...words] = args;
  const command = program.commands.find((candidate) => candidate.name() === name);
  if (name === undefined || !command?.options.some(({ long }) => long === "--defsym")) return [...args];
  const withValues = command.options.flatMap(({ required, short, long }) =>
    required ? [short ?? [], long ?? []].flat() : [],
  );
  const { flags, rest, responseFiles } = await separateCompilerFlags(words, withValues);
  command.setOptionValue("compilerFlags", flags).hook("preAction", () => {
    for (const file of responseFiles) refuseToOverwrite(file, command.opts<OutputOptions>());
  });
  return [name, ...rest];
}

export function programOptionsOf(flags: ProgramFlags): ProgramOptions {
  const { O, dataIn, section, maxSteps, p, defsym, compilerFlags } = flags;
  return {
    optimization: O,
    dataIn,
    sections: section,
    maxSteps,
    compileCommands: p,
    symbols: defsym,
    flags: compilerFlags,
  };
}
