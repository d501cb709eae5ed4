import { describeConformance } from "@cache-device/conformance";
import nxp, { Cache64Driver, mimxrt595Evk, teensy41 } from "./index.js";

// The Teensy has the caches of the RT1060 EVK.
for (const board of nxp.boards) if (board !== teensy41) describeConformance(board);

describeConformance(
  { ...mimxrt595Evk, name: "mimxrt595_evk with write-through PSRAM" },
  { setUp: (board) => board.driver("cache64_1", Cache64Driver).setPolicy("write-through") },
);
