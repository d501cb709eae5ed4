import { suggest } from "@cache-device/core/model";
import type { HostFunctions } from "../api/host.js";
import type { Image } from "../program.js";

/** What to say of the functions that the program can reach and nobody provides, with a site that calls the first. */
export function describeUndefinedFunctions(
  { externals }: Image,
  functions: HostFunctions,
  boardName: string,
): { reason: string; site: number | undefined } | undefined {
  const missing = externals.filter(({ name }) => !Object.hasOwn(functions, name));
  const [first, ...others] = missing.map(({ name, shownName }) => shownName ?? name);
  if (first === undefined) return undefined;
  const known = Object.keys(functions).filter((name) => !name.startsWith("__"));
  const hint =
    /^Did you mean.*/.exec(suggest(first, known))?.[0] ?? "Add the file that defines it, or a stub.";
  const also = others.length > 0 ? ` Also undefined: ${others.join(", ")}.` : "";
  return {
    reason: `undefined symbol: ${first}, which neither the program nor the board ${boardName} provides. ${hint}${also}`,
    site: missing[0]!.site,
  };
}
