import { cortexM7Soc } from "@cache-device/arm";
import type {
  DeviceDescription,
  Devicetree,
  RecognisedSoc,
  SocDescription,
  SocRecogniser,
} from "@cache-device/core";
import { formatSize, KiB } from "@cache-device/core/model";
import { nxpDevices } from "../devices.js";
import type { EdmaConfig } from "../edma/model.js";
import { edma } from "../edma/provider.js";
import { FLEXSPI0, FLEXSPI1 } from "../socs/imxrt5xx-6xx-peripherals.js";
import { lpc553x, mimxrt595s, mimxrt685s, rw61x } from "../socs/imxrt5xx-6xx.js";
import { FLEXSPI, FLEXSPI_ON_CODE_BUS, mcxn947 } from "../socs/mcxn947.js";
import { LARGEST_TCM, RT1060_CORE, RT1060_PERIPHERALS } from "../socs/mimxrt1062.js";
import * as rt1180 from "../socs/mimxrt1189.js";
import { tcmSeenByDma } from "../socs/tcm-windows.js";
import { withDma } from "../support/masters.js";
import { withFlexspiMemories, type FlexspiWindow } from "./flexspi.js";

const RT118X = /^nxp,m?imx-?rt118/;
const SDRAM = { name: "sdram", kind: "ram", base: 0x8000_0000 } as const;

const has = (tree: Devicetree, compatible: RegExp): boolean => tree.findCompatible(compatible).length > 0;
const runsOn = (tree: Devicetree, core: RegExp): boolean =>
  tree.cpus.find(({ enabled }) => enabled)?.compatible.some((name) => core.test(name)) ?? false;

function without(soc: SocDescription, cache: string): SocDescription {
  const masters = soc.masters.map(({ sysCaches, ...master }) => ({
    ...master,
    path: master.path.filter((name) => name !== cache),
    ...(!sysCaches?.data?.includes(cache) && { sysCaches }),
  }));
  return { ...soc, devices: soc.devices.filter(({ name }) => name !== cache), masters };
}

/** The engine is there for a program's own driver, whether or not Zephyr's is enabled. */
function edmaOf(tree: Devicetree): DeviceDescription<EdmaConfig>[] {
  const [registers, mux] = tree.findCompatible(edma.compatible)[0]?.reg() ?? [];
  if (!registers || !mux) return [];
  return [{ name: "edma", compatible: edma.compatible, base: registers.base, config: { mux: mux.base } }];
}

function imxrtCortexM7(tree: Devicetree): RecognisedSoc | undefined {
  if (!runsOn(tree, /^arm,cortex-m7$/) || !has(tree, /^nxp,(m?imx-?rt1|flexram$)/)) return undefined;
  const isLarge = has(tree, /^nxp,m?imx-?rt1(0[4-6]|1)/);
  const size = (isLarge ? 32 : 16) * KiB;
  const isLikeRt1060 = has(tree, /^nxp,m?imx-?rt10[56]/);
  const soc = cortexM7Soc({
    ...(isLikeRt1060 && RT1060_CORE),
    dataCacheSize: size,
    instructionCacheSize: size,
    tcm: LARGEST_TCM,
  });
  const devices = [...soc.devices, ...edmaOf(tree), ...(isLikeRt1060 ? RT1060_PERIPHERALS : [])];
  // No source says whether DMA reaches the ITCM of the others.
  const reach = has(tree, RT118X) ? tcmSeenByDma(rt1180.CORTEX_M7_TCM_WINDOWS) : { assumedReach: ["itcm"] };
  const chip = withDma({ ...soc, plugins: [...(soc.plugins ?? []), nxpDevices], devices }, reach);
  const notices = isLarge
    ? []
    : [`The Cortex-M7's caches are assumed to have ${formatSize(size)} each. Only hit rates depend on it.`];
  return {
    name: "i.MX RT (Cortex-M7)",
    soc: withFlexspiMemories(chip, tree),
    sockets: [SDRAM],
    tcm: LARGEST_TCM,
    notices,
  };
}

function imxrt118x(tree: Devicetree): RecognisedSoc | undefined {
  if (!runsOn(tree, /^arm,cortex-m33/) || !has(tree, RT118X)) return undefined;
  return {
    name: "i.MX RT1180 (Cortex-M33)",
    soc: withFlexspiMemories(rt1180.mimxrt1189, tree, [rt1180.FLEXSPI1, rt1180.FLEXSPI2]),
    sockets: [SDRAM, { name: "hyperram", kind: "ram", ...rt1180.FLEXSPI2 }],
    tcm: rt1180.mimxrt1189.memories.filter(({ name }) => name.endsWith("tcm")),
  };
}

function mcxn(tree: Devicetree): RecognisedSoc | undefined {
  if (!has(tree, /^nxp,mcx-?n[259]/)) return undefined;
  const window: FlexspiWindow = { base: FLEXSPI.base, aliases: [FLEXSPI_ON_CODE_BUS.base] };
  const soc = withFlexspiMemories(mcxn947, tree, [window]);
  if (has(tree, /^nxp,mcx-?n2/)) {
    const masters = soc.masters.filter(({ name }) => name !== "cpu1");
    const notices = ["The chip is assumed to have the LPCAC of an MCX N947, and no CACHE64."];
    return { name: "MCX N23x", soc: without({ ...soc, masters }, "cache64_0"), notices };
  }
  if (tree.cpus.find(({ enabled }) => enabled)?.numbers("reg")?.[0] !== 1) return { name: "MCX Nx4x", soc };
  const notices = ["The tree is for the chip's second core, which has no LPCAC. Here it is cpu0."];
  return { name: "MCX Nx4x (second core)", soc: without(soc, "lpcac"), notices };
}

/** A Cortex-M33 whose caches are all CACHE64. */
function withCache64(
  compatible: RegExp,
  chip: RecognisedSoc,
  windows: readonly FlexspiWindow[] = [],
): SocRecogniser {
  return {
    recognise: (tree) =>
      // The audio DSP of some has trees of its own, with another memory map.
      has(tree, compatible) && !runsOn(tree, /xtensa/)
        ? { ...chip, soc: withFlexspiMemories(chip.soc, tree, windows) }
        : undefined,
  };
}

const BOTH_WINDOWS = [{ base: FLEXSPI0.base, aliases: [FLEXSPI1.base] }];
const PSRAM = { name: "psram", kind: "ram", base: FLEXSPI1.base } as const;
const LIKE_RT595 =
  "Its CACHE64 is assumed to be like the i.MX RT595's in size, registers and start-up policy.";

export const socs: readonly SocRecogniser[] = [
  { recognise: imxrtCortexM7 },
  { recognise: imxrt118x },
  { recognise: mcxn },
  withCache64(/^nxp,m?imx-?rt5/, { name: "i.MX RT500", soc: mimxrt595s, sockets: [PSRAM] }),
  withCache64(/^nxp,m?imx-?rt6/, { name: "i.MX RT600", soc: mimxrt685s }),
  // The boards of these two name no chip, so a peripheral has to.
  withCache64(
    /^nxp,rw(-soc-ctrl|-pmu|61)/,
    { name: "RW61x", soc: rw61x, notices: [`${LIKE_RT595} DMA is assumed to go through the second one.`] },
    BOTH_WINDOWS,
  ),
  withCache64(/^nxp,(iap-fmc553|lpc55s?3)/, {
    name: "LPC553x",
    soc: lpc553x,
    notices: [`${LIKE_RT595} Its LPCAC is assumed to be like the MCX N947's, but for its size.`],
  }),
];
