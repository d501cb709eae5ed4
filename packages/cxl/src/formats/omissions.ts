import type { JsonValue } from "./json-value.js";

function objectsIn(value: JsonValue): JsonValue[] {
  const inner = [...value.items, ...value.fields.values()].flatMap(objectsIn);
  return value.type === "object" ? [value, ...inner] : inner;
}

const nameOf = (port: JsonValue): string | undefined =>
  (port.get("bus") ?? port.get("port") ?? port.get("endpoint"))?.name();

/** What a port says that it has, and the listing does not show. */
function omissionBelow(port: JsonValue, decoders: ReadonlySet<string>): string | undefined {
  const name = nameOf(port);
  if (name === undefined) return undefined;
  const [stated = 0, listed] = [port.get("nr_dports")?.integer(), port.get("dports")?.list().length];
  if (listed !== undefined && listed < stated) return `${stated - listed} of the ${stated} dports of ${name}`;
  const last = (port.get("decoders_committed")?.integer() ?? 0) - 1;
  const number = /\d*$/.exec(name)![0];
  for (let index = 0; index <= last; index++)
    if (!decoders.has(`decoder${number}.${index}`)) return `decoder${number}.${index}`;
  return undefined;
}

/**
 * Something that a listing shows to exist but leaves out, because `cxl list` had a filter such as `-m`, or lacked an
 * option such as `-E`. Filters keep the counts and a region's mappings whole, which is how they can be told.
 */
export function findOmission(document: JsonValue): string | undefined {
  const objects = objectsIn(document);
  const withDecoder = objects.filter((object) => object.get("decoder"));
  const mappings = withDecoder.filter((object) => object.key === "mappings");
  const decoders = withDecoder.filter((object) => object.key !== "mappings");
  const inUse = (object: JsonValue): boolean => object.get("region") !== undefined;
  if (objects.some(inUse) && !objects.some((object) => object.get("endpoint"))) return "every endpoint";

  const names = new Set(decoders.map((decoder) => decoder.require("decoder").name()));
  const unlisted = mappings.find((mapping) => !names.has(mapping.require("decoder").name()));
  if (unlisted) return unlisted.require("decoder").name();
  if (objects.some(inUse) && names.size === 0) return "every decoder";
  return objects.map((object) => omissionBelow(object, names)).find((omission) => omission !== undefined);
}
