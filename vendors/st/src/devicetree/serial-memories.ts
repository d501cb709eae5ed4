import type { Devicetree, MemoryDescription } from "@cache-device/core";
import { intersect } from "@cache-device/core/model";
import { EXTERNAL_MEMORY } from "../socs/stm32u5.js";

/** The serial flash and PSRAM whose `reg` is their place in the memory map. Zephyr does not mark them as memory. */
export function serialMemoriesOf(tree: Devicetree): MemoryDescription[] {
  return tree.findCompatible(/^st,stm32-[oqx]spi-(nor|psram)$/).flatMap((node) => {
    const [base = 0, size = 0] = node.numbers("reg") ?? [];
    if (!node.enabled || node.parent?.enabled === false || !intersect({ base, size }, EXTERNAL_MEMORY))
      return [];
    const [name = node.name, ...labels] = node.labels;
    const kind = node.compatible.some((compatible) => compatible.endsWith("psram")) ? "ram" : "flash";
    return [{ name, labels, kind, base, size }];
  });
}
