import { InputError } from "@cache-device/core";
import type {
  BoardDescription,
  Devicetree,
  DevicetreeNode,
  MasterDescription,
  Plugin,
  RecognisedSoc,
  SocDescription,
} from "@cache-device/core";
import { cacheInfoOf } from "@cache-device/core/model";
import { GENERIC_CPU } from "../bindings/standard.js";
import { LIMITS, pastLimit } from "../limits.js";
import { applyCacheNodes } from "./cache-hierarchy.js";
import { applyCpuNode } from "./cpu-caches.js";
import { BoardBuilder } from "./board-builder.js";
import { MemoryMap } from "./memory-map.js";
import { chosenNode, findMemoryNodes } from "./memory-nodes.js";
import { noteUncachedMainCpu } from "./notices.js";
import { unknownChipError, unknownChipNotice } from "./unknown-chip.js";

/** A board as a devicetree describes it. */
export interface DevicetreeBoard {
  /** For `createBoard`. */
  readonly description: BoardDescription;
  /** The chip or family that a plugin recognised, if one did. */
  readonly soc: string | undefined;
  /** Sentences that say what was assumed. Show them to the user. */
  readonly notices: readonly string[];
}

const ADDRESS_WIDTHS = [32, 40, 48, 53];
const MAX_REGISTER_BLOCK_SIZE = 0x1000;

/** Later plugins win, as they do for providers. */
function recognise(
  tree: Devicetree,
  plugins: readonly Plugin[],
): (RecognisedSoc & { isGuess: boolean }) | undefined {
  const recognisers = plugins.toReversed().flatMap(({ socs }) => socs ?? []);
  for (const recogniser of recognisers.toSorted(
    (a, b) => Number(a.fallback ?? false) - Number(b.fallback ?? false),
  )) {
    const recognised = recogniser.recognise(tree);
    if (recognised) return { ...recognised, isGuess: recogniser.fallback ?? false };
  }
  return undefined;
}

function bareSoc({ cpus }: Devicetree): SocDescription {
  const processors = Array.from({ length: Math.max(cpus.length, 1) }, (_, index): MasterDescription => ({
    name: `cpu${index}`,
    kind: "cpu",
    path: [],
  }));
  const others = (["dma", "flash"] as const).map((kind) => ({ name: kind, kind, path: [] }));
  return { memories: [], devices: [], masters: [...processors, ...others] };
}

/** Pairs the tree's CPU nodes with the chip's CPUs, in order. */
function pairCpus(board: BoardBuilder, { cpus }: Devicetree): Map<DevicetreeNode, string> {
  const masters = board.mastersOfKind("cpu");
  // A tree for one core of a mixed chip may list the other core too, disabled.
  const present = cpus.length > masters.length ? cpus.filter(({ enabled }) => enabled) : cpus;
  return new Map(present.slice(0, masters.length).map((node, index) => [node, masters[index]!.name]));
}

function checkCacheLimits(board: BoardBuilder, file: string): void {
  const sizes = [...board.devices.values()].map(({ cache }) => (cache ? cacheInfoOf(cache).size : 0));
  if (sizes.reduce((sum, size) => sum + size, 0) > LIMITS["total cache size"])
    throw new InputError(`the caches are ${pastLimit("total cache size")} bytes`, { file });
  for (const { name, path } of board.masters.values()) {
    if (path.filter((device) => board.levelOf(device) > 0).length > LIMITS.path)
      throw new InputError(`the path of ${name} is ${pastLimit("path")} caches`, { file });
  }
}

/**
 * The board that a tree describes. A plugin that recognises the chip supplies its caches, the tree supplies the
 * memories, and the tree's own cache nodes override. `file` names the board and its errors.
 */
export function describeBoard(
  tree: Devicetree,
  file: string,
  plugins: readonly Plugin[] = [],
): DevicetreeBoard {
  if (tree.root.children.length === 0) throw new InputError("the devicetree is empty", { file });
  if (tree.cpus.length > LIMITS.part) throw new InputError(`the CPUs are ${pastLimit("part")}`, { file });
  const recognised = recognise(tree, plugins);
  const soc = recognised?.soc ?? bareSoc(tree);
  const allPlugins = [...(soc.plugins ?? []), ...plugins];
  const bindings = allPlugins.flatMap((plugin) => plugin.bindings ?? []);
  const notices = [...(recognised?.notices ?? [])];
  const board = new BoardBuilder(
    soc,
    new Map(bindings.map((binding) => [binding.compatible, binding])),
    notices,
    recognised?.tcm,
  );
  const cpus = pairCpus(board, tree);
  for (const [node, cpu] of cpus) applyCpuNode(board, node, cpu);
  applyCacheNodes(board, tree, cpus);
  checkCacheLimits(board, file);

  const devices = [...board.devices.values()];
  const memoryNodes = findMemoryNodes(tree, recognised?.claimed ?? [], notices);
  const hasGenericCpu = tree.cpus.some(({ compatible }) => compatible.includes(GENERIC_CPU));
  if (!devices.some(({ cache }) => cache)) {
    if (!recognised && !hasGenericCpu) throw unknownChipError(tree, file, memoryNodes);
    notices.push("The board has no caches, so no read can be stale.");
  } else if (!recognised && !hasGenericCpu) {
    const coversAll = devices.some(({ cache, windows }) => cache && cache.type !== "instruction" && !windows);
    notices.push(unknownChipNotice(memoryNodes, coversAll));
  }
  noteUncachedMainCpu(board);

  const { memories, regions, names } = new MemoryMap(recognised ?? { soc }, memoryNodes);
  if (memories.length === 0) {
    const example = 'ram: memory@20000000 { device_type = "memory"; reg = <0x20000000 0x100000>; };';
    throw new InputError(`the tree describes no memory. Add a node such as: ${example}`, { file });
  }
  const chosenRam = chosenNode(tree, "zephyr,sram");
  const mainRam = chosenRam ? names.get(chosenRam) : memories.find(({ kind }) => kind === "ram")?.name;
  const added = memories
    .map(({ name }) => name)
    .filter((name) => !soc.memories.some((memory) => memory.name === name));
  const sockets = recognised?.sockets?.map(({ name }) => name) ?? [];
  const doubtful = added.filter((name) => name !== mainRam && !sockets.includes(name));
  const isUnknownChip = !hasGenericCpu && (recognised?.isGuess ?? true);
  const masters = [...board.masters.values()].map((master) => {
    const { name, kind, reaches, assumedReach = [] } = master;
    if (recognised?.confinedMasters?.includes(name)) return master;
    if (!reaches && !(kind === "dma" && isUnknownChip)) return master;
    // Nobody has said whether this master reaches the memories that only the tree knows.
    const widened = { ...master, assumedReach: [...assumedReach, ...doubtful] };
    return reaches ? { ...widened, reaches: [...reaches, ...added] } : widened;
  });
  const ends = [
    ...memories,
    ...devices.flatMap(({ base = 0, windows = [] }) => [{ base, size: MAX_REGISTER_BLOCK_SIZE }, ...windows]),
  ];
  const description: BoardDescription = {
    ...soc,
    name: file,
    title: tree.root.strings("model")?.[0] ?? recognised?.name,
    plugins: allPlugins,
    addressBits: ADDRESS_WIDTHS.find(
      (bits) => bits >= (soc.addressBits ?? 0) && ends.every(({ base, size }) => base + size <= 2 ** bits),
    ),
    memories,
    regions,
    mainRam: (chosenRam && names.get(chosenRam)) ?? soc.mainRam,
    devices,
    masters,
  };
  return { description, soc: recognised?.name, notices };
}
