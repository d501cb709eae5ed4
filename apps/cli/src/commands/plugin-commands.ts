import type { CommandOption, Plugin, PluginCommand } from "@cache-device/core";
import { printable } from "@cache-device/report";
import { Option, type Command } from "commander";
import { ExitStatus } from "../failure.js";
import { commandHost } from "../host.js";
import { addFormatOptions, writeResult, type OutputOptions } from "../output.js";

/** The built-in plugins that bring commands. Help lists them without loading them. */
const BUILT_IN = new Map([["cxl", "plan, check and translate CXL interleaves"]]);

function optionOf({ name, value, summary, required = false, many }: CommandOption): Option {
  return new Option(`--${name} <${value}${many ? "..." : ""}>`, summary).makeOptionMandatory(required);
}

function addCommand(group: Command, definition: PluginCommand): void {
  const { name, summary, operands = [], options = [], formats } = definition;
  const command = group.command(name).description(summary);
  for (const operand of operands) command.argument(`<${operand.name}>`, operand.summary);
  const declared = options.map(optionOf);
  for (const option of declared) command.addOption(option);
  addFormatOptions(command, formats).action(async () => {
    const output = command.opts<OutputOptions<string>>();
    const given = declared.flatMap((option) => {
      const value = command.getOptionValue(option.attributeName()) as string | string[] | undefined;
      return value === undefined ? [] : [[option.name(), [value].flat()] as const];
    });
    const result = await definition.run({
      operands: command.args,
      options: Object.fromEntries(given),
      format: output.format,
      readFile: (path) => commandHost(output).readFile(path),
    });
    process.exitCode = result.foundErrors ? ExitStatus.errorsFound : ExitStatus.clean;
    for (const note of result.notes ?? []) process.stderr.write(`${printable(note)}\n`);
    writeResult(result.output, output);
  });
}

async function pluginNamed(name: string): Promise<Plugin | undefined> {
  if (BUILT_IN.has(name)) return ((await import(`@cache-device/${name}`)) as { default: Plugin }).default;
  return (await commandHost().loadPlugins()).find((plugin) => plugin.name === name);
}

/** Adds `cachedev PLUGIN COMMAND`. Only the plugin that the arguments name is loaded, so other runs pay nothing. */
export async function addPluginCommands(program: Command, args: readonly string[]): Promise<void> {
  const name = args[0] === "help" ? args[1] : args[0];
  const mayBePlugin =
    name !== undefined && !name.startsWith("-") && program.commands.every((own) => own.name() !== name);
  const groups = new Map(
    [...BUILT_IN].map(([plugin, summary]) => [plugin, program.command(plugin).description(summary)]),
  );
  if (!mayBePlugin) return;
  const { commands = [] } = (await pluginNamed(name)) ?? {};
  if (commands.length === 0) return;
  const group = groups.get(name) ?? program.command(name).description(`the commands of the ${name} plugin`);
  for (const definition of commands) addCommand(group, definition);
}
