import type { BoardDescription } from "@cache-device/core";
import { MiB } from "@cache-device/core/model";
import { FLEXSPI, FLEXSPI_ON_CODE_BUS, mcxn947 } from "../socs/mcxn947.js";

/** The FRDM-MCXN947. On the code bus, its FlexSPI flash lies behind two caches: LPCAC, then CACHE64. */
export const frdmMcxn947: BoardDescription = {
  ...mcxn947,
  name: "frdm_mcxn947",
  title: "NXP FRDM-MCXN947",
  targets: ["frdm_mcxn947/mcxn947/cpu0", "frdm_mcxn947/mcxn947/cpu0/qspi"],
  aliases: ["frdmmcxn947"],
  memories: [
    ...mcxn947.memories,
    {
      name: "flexspi",
      labels: ["w25q64jvssiq"],
      kind: "flash",
      base: FLEXSPI.base,
      size: 8 * MiB,
      aliases: [FLEXSPI_ON_CODE_BUS.base],
    },
  ],
};
