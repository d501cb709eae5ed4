import { ConfigurationError } from "./errors.js";
import { suggest } from "./suggest.js";

/** A class, as a way to ask for an instance of it. */
export type Class<T> = abstract new (...parameters: never[]) => T;

export function lookUp<Part>(what: string, name: string, parts: ReadonlyMap<string, Part>): Part {
  const part = parts.get(name);
  if (part !== undefined) return part;
  throw new ConfigurationError(`unknown ${what} "${name}". ${suggest(name, parts.keys())}`);
}

export function expectInstance<Part>(what: string, part: unknown, type: Class<Part>): Part {
  if (part instanceof type) return part;
  throw new ConfigurationError(`the ${what} is not a ${type.name}`);
}
