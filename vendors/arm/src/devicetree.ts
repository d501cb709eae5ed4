import type {
  CacheBinding,
  Devicetree,
  DevicetreeNode,
  RecognisedSoc,
  SocRecogniser,
} from "@cache-device/core";
import { formatRange, formatSize, KiB } from "@cache-device/core/model";
import { a9DataCache, a9InstructionCache } from "./cortex-a9/provider.js";
import { dataCache, instructionCache } from "./cortex-m7/provider.js";
import { l2c310 } from "./l2c310/provider.js";
import { LINE_SIZE } from "./l2c310/registers.js";
import { cachedCortexMSoc } from "./socs/cortex-m7.js";
import { DDR, zynq7000 } from "./socs/zynq7000.js";

function recogniseZynq(tree: Devicetree): RecognisedSoc | undefined {
  if (tree.findCompatible(/^xlnx,zynq-?(7000|slcr)/).length === 0) return undefined;
  return { name: "Zynq-7000", soc: zynq7000, sockets: [{ name: "ddr", kind: "ram", base: DDR.base }] };
}

const ASSUMED_M7_CACHE_SIZE = 16 * KiB;

function isTcm(node: DevicetreeNode): boolean {
  if (!node.enabled || !node.has("reg")) return false;
  const names = [...node.compatible, ...node.labels, node.name, node.string("zephyr,memory-region") ?? ""];
  return names.some((name) => /(?:^|[^a-z])[di]?tcm(?![a-z])/i.test(name));
}

const CACHED_CORES = ["Cortex-M7", "Cortex-M55", "Cortex-M85"] as const;

/** The chip's maker chooses only the sizes, and no stale read depends on those. */
function recogniseCortexM(tree: Devicetree): RecognisedSoc | undefined {
  const cpu = tree.cpus.find(({ enabled }) => enabled);
  const core = CACHED_CORES.find((name) => cpu?.compatible.includes(`arm,${name.toLowerCase()}`));
  if (!cpu || !core) return undefined;
  // Many chips with a Cortex-M55 have no caches in the core, so the tree has to say that there are some.
  if (core !== "Cortex-M7" && !cpu.has("d-cache-size") && !cpu.has("i-cache-size")) return undefined;
  const chosen = ["zephyr,itcm", "zephyr,dtcm"].map((role) => tree.find("/chosen")?.reference(role));
  const tcm = tree.nodes.filter((node) => chosen.includes(node) || isTcm(node)).flatMap((node) => node.reg());
  const unsized = ["d-cache-size", "i-cache-size"].filter((property) => !cpu.has(property));
  const uncached =
    tcm.length > 0
      ? `uncached TCM at ${tcm.map(formatRange).join(" and ")}`
      : "no TCM, as no memory has the label dtcm or itcm";
  const notices = [
    `No plugin knows this chip. It is assumed to have a ${core}'s two caches, with DMA going round them, ` +
      `and ${uncached}.`,
  ];
  if (unsized.length > 0) {
    const size = formatSize(ASSUMED_M7_CACHE_SIZE);
    notices.push(
      `For ${unsized.join(" and ")} of ${cpu.path}, ${size} is assumed. Only hit rates depend on it.`,
    );
  }
  const soc = cachedCortexMSoc(core, {
    dataCacheSize: ASSUMED_M7_CACHE_SIZE,
    instructionCacheSize: ASSUMED_M7_CACHE_SIZE,
    tcm,
  });
  return { name: `a chip with a ${core}`, soc, tcm, notices };
}

export const socs: readonly SocRecogniser[] = [
  { recognise: recogniseZynq },
  { recognise: recogniseCortexM, fallback: true },
];

const kibibytes = (...sizes: number[]): number[] => sizes.map((size) => size * KiB);
const M7 = { lineSizes: [32], sizes: kibibytes(4, 8, 16, 32, 64) };
const A9 = { lineSizes: [32], ways: [4], sizes: kibibytes(16, 32, 64) };

export const bindings: readonly CacheBinding[] = [
  {
    compatible: l2c310.compatible,
    description: "Arm's L2C-310 (PL310) level 2 cache controller.",
    definedByZephyr: true,
    lineSizes: [LINE_SIZE],
    ways: [8, 16],
    defaults: {
      level: 2,
      lineSize: LINE_SIZE,
      ways: 8,
      attributes: ["write-through", "write-back", "read-allocate", "write-allocate"],
    },
  },
  {
    ...M7,
    compatible: dataCache.compatible,
    description: "The data cache of a Cortex-M7.",
    ways: [4],
    followsAttributes: true,
  },
  {
    ...M7,
    compatible: instructionCache.compatible,
    description: "The instruction cache of a Cortex-M7.",
    ways: [2],
  },
  { ...A9, compatible: a9DataCache.compatible, description: "The data cache of a Cortex-A9." },
  { ...A9, compatible: a9InstructionCache.compatible, description: "The instruction cache of a Cortex-A9." },
];
