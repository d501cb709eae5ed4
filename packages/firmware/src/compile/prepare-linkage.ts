// Edits to the LLVM assembly of all of a program's files together, where the linker would do otherwise than is needed.
import { DRIVER_API } from "../program.js";
import { DebugInfo } from "./debug-info.js";

const SYMBOL = /"[^"]*"|@[\w.]+/g;
const LOCAL_LINKAGE = /\b(internal|linkonce_odr|available_externally) /;

function definedSymbols(assemblies: readonly string[]): Set<string> {
  const definition = /^(?:define (?!internal ).*?)?(@\w+)(?:\(| = (?!extern))/gm;
  return new Set(assemblies.flatMap((text) => [...text.matchAll(definition)].map(([, symbol]) => symbol!)));
}

/** Makes each weak function that no file defines a null pointer. Asked to keep relocations, the linker cannot. */
export function resolveWeakFunctions(assemblies: readonly string[]): string[] {
  const defined = definedSymbols(assemblies);
  return assemblies.map((text) => {
    const absent = new Set<string>();
    const rest = text.replace(/^declare .*extern_weak .*?(@\w+)\(.*$/gm, (line, symbol: string) =>
      defined.has(symbol) ? line : (absent.add(symbol), ""),
    );
    return rest.replace(SYMBOL, (token) => (absent.has(token) ? "null" : token));
  });
}

/** Put before the name of a variable that WebAssembly's linker would define, though the chip's linker script does. */
export const UNLINKED_PREFIX = "__cachedev_unlinked_";

/** Leaves symbols such as `__data_end` undefined, so that they get the user's address and not one of the module's. */
export function hideLinkerSymbols(assemblies: readonly string[]): string[] {
  const defined = definedSymbols(assemblies);
  const hide = (token: string): string =>
    /^@__(data_end|global_base|heap_base|heap_end|stack_low|stack_high)$/.test(token) && !defined.has(token)
      ? `@${UNLINKED_PREFIX}${token.slice(1)}`
      : token;
  return assemblies.map((text) => text.replace(SYMBOL, hide));
}

/** Sends each call such as `sys_cache_data_flush_all` to `cache_data_flush_all`, if a Zephyr driver defines that. */
export function routeSysCacheCalls(assemblies: readonly string[]): string[] {
  const defined = definedSymbols(assemblies);
  const driverOf = (symbol: string): string | undefined => {
    const target = symbol.replace(/^@sys_(?=cache_(data|instr)_)/, "@");
    return target !== symbol && !defined.has(symbol) && defined.has(target) ? target : undefined;
  };
  return assemblies.map((text) =>
    text
      .replace(/^declare .*?(@sys_cache_\w+)\(.*$/gm, (line, symbol: string) =>
        driverOf(symbol) !== undefined && text.includes(`${driverOf(symbol)!}(`) ? "" : line,
      )
      .replace(SYMBOL, (token) => driverOf(token) ?? token),
  );
}

/**
 * Makes the named functions visible to the host, static and inline ones too, and with them the program's table of
 * driver methods. Gives the symbol of each name that was found.
 */
export function exposeEntryPoints(assemblies: string[], names: readonly string[]): Map<string, string> {
  const files = assemblies.map((text) => text.split("\n"));
  const definitions = files.flatMap((lines) => {
    const debug = new DebugInfo(lines);
    return lines.flatMap((line, index) => {
      const [, symbol, node] = /^define .*?@(\w+)\(.* !dbg (!\d+)/.exec(line) ?? [];
      const name = debug.field(node, "name");
      return symbol === undefined || name === undefined
        ? []
        : [{ name, symbol, lines, index, local: LOCAL_LINKAGE.test(line) }];
    });
  });
  const symbols = new Map<string, string>();
  for (const name of names) {
    const candidates = definitions.filter((definition) => definition.name === name);
    const chosen = candidates.find(({ local }) => !local) ?? candidates[0];
    if (!chosen) continue;
    chosen.lines[chosen.index] = chosen.lines[chosen.index]!.replace(LOCAL_LINKAGE, "weak ");
    symbols.set(name, chosen.symbol);
  }

  const table = /^(@\w+) = (?!external ).*?(?:global|constant) %struct\.cache_device_driver_api /;
  const owner = files.find((lines) => lines.some((line) => table.test(line)));
  const variable = owner?.map((line) => table.exec(line)?.[1]).find(Boolean);
  if (owner && variable !== undefined) {
    owner.push(`define ptr @${DRIVER_API}() {`, `  ret ptr ${variable}`, "}");
    symbols.set(DRIVER_API, DRIVER_API);
  }
  files.forEach((lines, index) => (assemblies[index] = lines.join("\n")));
  return symbols;
}
