import type { CacheBinding, Plugin } from "@cache-device/core";
import { CACHE_DEVICE, CACHE_DEVICE_PROPERTIES, CACHEINFO, CPU_PROPERTIES, GENERIC_CPU } from "./standard.js";

interface BindingFile {
  readonly description: string;
  readonly compatible?: string;
  readonly include?: readonly string[];
  readonly properties?: Readonly<Record<string, object>>;
}

/** JSON's scalars and lists are YAML too, so no text needs rules of its own. */
function toYaml(mapping: object, indent = ""): string {
  const entries = Object.entries(mapping).map(([name, value]: [string, unknown]) => {
    const key = indent + (/^[a-z][\w,-]*$/.test(name) ? name : JSON.stringify(name));
    if (Array.isArray(value)) return `${key}: [${value.map((item) => JSON.stringify(item)).join(", ")}]\n`;
    if (typeof value !== "object" || value === null) return `${key}: ${JSON.stringify(value)}\n`;
    return Object.keys(value).length === 0 ? "" : `${key}:\n${toYaml(value, `${indent}  `)}`;
  });
  return entries.join("");
}

const STANDARD_FILES: readonly [string, BindingFile][] = [
  ["cacheinfo", { description: "The shape and policies of a cache.", properties: CACHEINFO }],
  [
    CACHE_DEVICE,
    {
      description: "A cache between the bus masters and memory.",
      compatible: CACHE_DEVICE,
      include: ["base.yaml", "cacheinfo.yaml"],
      properties: CACHE_DEVICE_PROPERTIES,
    },
  ],
  [
    GENERIC_CPU,
    {
      description: "A CPU whose caches are just as this node describes them.",
      compatible: GENERIC_CPU,
      include: ["cpu.yaml"],
      properties: CPU_PROPERTIES,
    },
  ],
];

function fileOf({
  compatible,
  description,
  properties,
  lineSizes,
  ways,
  sizes,
}: CacheBinding): [string, BindingFile] {
  const limits = {
    ...(lineSizes && { "cache-line-size": { enum: lineSizes } }),
    ...(ways && { "cache-ways": { enum: ways } }),
    ...(sizes && { "cache-size": { enum: sizes } }),
  };
  const include = [`${CACHE_DEVICE}.yaml`];
  return [compatible, { description, compatible, include, properties: { ...limits, ...properties } }];
}

/** A plugin's bindings as Zephyr's YAML files, by file name. With no plugin, those that need no vendor. */
export function bindingFiles(plugin?: Plugin): Map<string, string> {
  const files = plugin
    ? (plugin.bindings ?? []).filter(({ definedByZephyr }) => !definedByZephyr).map(fileOf)
    : STANDARD_FILES;
  const heading =
    "# SPDX-License-Identifier: Apache-2.0\n# Made by bindingFiles() of @cache-device/devicetree.\n\n";
  return new Map(files.map(([name, file]) => [`${name}.yaml`, heading + toYaml(file)]));
}
