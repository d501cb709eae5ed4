import { describeConformance } from "@cache-device/conformance";
import { bU585iIot02a, nucleoF746zg, nucleoH743zi } from "./index.js";

// The NUCLEO-F767ZI differs from the F746ZG only in sizes.
for (const board of [bU585iIot02a, nucleoH743zi, nucleoF746zg]) describeConformance(board);
