import type {
  DeviceDescription,
  Devicetree,
  DevicetreeNode,
  MemoryDescription,
  SocDescription,
} from "@cache-device/core";
import { flexspi, type FlexspiConfig } from "../flexspi/model.js";
import { nonSecure } from "../support/trustzone.js";

const RAM_PARTS = /psram|hyperram|aps\d|is6[67]w|w95\d|s27k/;

/** A FlexSPI window that the chip shows at more than one address. */
export interface FlexspiWindow {
  readonly base: number;
  readonly aliases: readonly number[];
}

/** The chips on one controller. They follow one another in its window, in the order of their ports. */
function chipsOn(
  controller: DevicetreeNode,
): { node: DevicetreeNode; window: number; offset: number; size: number }[] {
  const window = controller.reg()[1];
  if (!window) return [];
  const portOf = (node: DevicetreeNode): number => node.numbers("reg")?.[0] ?? 0;
  let end = 0;
  return controller.children
    .filter((node) => node.enabled && node.has("reg"))
    .sort((a, b) => portOf(a) - portOf(b))
    .map((node) => {
      const offset = end;
      const bits = node.number("size");
      end = Math.min(window.size, bits === undefined ? window.size : offset + Math.floor(bits / 8));
      return { node, window: window.base, offset, size: end - offset };
    })
    .filter(({ size }) => size > 0);
}

/** Has the controller whose window starts at `start` answer with the identity that a flash's node gives. */
function withId(device: DeviceDescription, start: number, node: DevicetreeNode): DeviceDescription {
  const id = node.bytes("jedec-id");
  const config = device.config as FlexspiConfig;
  const isItsController = device.compatible === flexspi.compatible && config.window.base === start;
  return id && isItsController ? { ...device, config: { ...config, id: [...id] } } : device;
}

/** A chip with the flash and RAM that a tree puts on its FlexSPI controllers. Their `reg` is only a port number. */
export function withFlexspiMemories(
  soc: SocDescription,
  tree: Devicetree,
  windows: readonly FlexspiWindow[] = [],
): SocDescription {
  const memories: MemoryDescription[] = [...soc.memories];
  let { devices } = soc;
  const isFree = (name: string): boolean =>
    !tree.find(name)?.compatible.includes("soc-nv-flash") && memories.every((memory) => memory.name !== name);
  for (const { node, window, offset, size } of tree.findCompatible("nxp,imx-flexspi").flatMap(chipsOn)) {
    const start = soc.translations ? nonSecure(window) : window;
    const { base, aliases } = windows.find((known) => [known.base, ...known.aliases].includes(start)) ?? {
      base: start,
      aliases: [],
    };
    const kind = node.compatible.some((name) => RAM_PARTS.test(name)) ? "ram" : "flash";
    devices = devices.map((device) => withId(device, start, node));
    memories.push({
      name: (kind === "ram" ? ["psram"] : ["flash", "flexspi"]).find(isFree) ?? node.labels[0] ?? node.path,
      labels: node.labels,
      kind,
      base: base + offset,
      size,
      aliases: aliases.map((alias) => alias + offset),
    });
  }
  return { ...soc, memories, devices };
}
