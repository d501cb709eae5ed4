import type { CacheBinding, DeviceDescription, DevicetreeNode } from "@cache-device/core";
import { formatSize, KiB, MiB } from "@cache-device/core/model";
import type { Cache64Config, Cache64Policy } from "../cache64/config.js";
import { cache64 } from "../cache64/provider.js";
import { POLICIES, POLICY_PAGE_SIZE } from "../cache64/registers.js";
import { describeCache } from "../controller/description.js";
import { LPCAC, lpcac } from "../lpcac/provider.js";
import { nonSecure } from "../support/trustzone.js";
import type { XcacheConfig } from "../xcache/model.js";
import { xcache } from "../xcache/provider.js";

const POLICY = "nxp,policy";
const LARGEST_WINDOW = 128 * MiB;

/** A node that lists both write policies says only what the cache can do. */
function policyOf(node: DevicetreeNode): Cache64Policy | undefined {
  const listed = POLICIES.filter((policy) => node.strings("cache-attributes")?.includes(policy));
  return (node.string(POLICY) as Cache64Policy | undefined) ?? (listed.length === 1 ? listed[0] : undefined);
}

function configureCache64({ config, windows = [] }: DeviceDescription, node: DevicetreeNode): Cache64Config {
  const known = config as Cache64Config | undefined;
  const startupPolicy = policyOf(node) ?? known?.startupPolicy ?? "write-back";
  if (known && (known.folds || !node.has("cache-windows"))) return { ...known, startupPolicy };

  const [window] = windows;
  const space = window && { base: nonSecure(window.base), size: window.size };
  if (!space || windows.some(({ base }) => nonSecure(base) !== space.base))
    throw node.error("must give one window, and may add its secure alias", "cache-windows");
  if (space.size > LARGEST_WINDOW || space.size % POLICY_PAGE_SIZE !== 0)
    throw node.error(`must give a multiple of 1 KiB, up to ${formatSize(LARGEST_WINDOW)}`, "cache-windows");
  // CACHE64 ignores address bit 28. Where the chip is not known to drop that bit, the cache does so itself.
  const folds = windows.some(({ base }) => base === space.base)
    ? undefined
    : [{ ...window, target: space.base }];
  return { variant: known?.variant ?? "rt595", space, folds, startupPolicy };
}

function shapeOf(size: number, lineSize: number): Pick<CacheBinding, "lineSizes" | "ways" | "defaults"> {
  const { ways, attributes } = describeCache(1, size, lineSize);
  return { lineSizes: [lineSize], ways: [ways], defaults: { size, lineSize, ways, attributes } };
}

const CACHE64 = shapeOf(32 * KiB, 32);

export const bindings: readonly CacheBinding[] = [
  {
    ...CACHE64,
    compatible: cache64.compatible,
    description: "NXP's CACHE64, in front of a FlexSPI controller. Every master goes through it.",
    properties: {
      [POLICY]: {
        type: "string",
        description:
          "The policy that start-up code selects for the whole window. It wins over cache-attributes.",
        enum: POLICIES,
      },
    },
    followsAttributes: true,
    defaults: { ...CACHE64.defaults, dmaCoherent: true },
    configure: configureCache64,
  },
  {
    ...shapeOf(16 * KiB, 16),
    compatible: xcache.compatible,
    description: "NXP's XCACHE, on the code bus or the system bus of a Cortex-M33.",
    configure: ({ config }) => config ?? ({ tcm: [] } satisfies XcacheConfig),
  },
  {
    compatible: lpcac.compatible,
    description: "NXP's low-power cache, on the code bus of a Cortex-M33. Its reg is that of SYSCON.",
    defaults: LPCAC,
  },
];
