import type { BoardDescription } from "@cache-device/core";
import { sam4e16 } from "../socs/sam4e16.js";

/** The SAM4E Xplained Pro, with the older CMCC in front of its flash. */
export const sam4eXpro: BoardDescription = {
  ...sam4e16,
  name: "sam4e_xpro",
  title: "Microchip SAM4E Xplained Pro",
  targets: ["sam4e_xpro/sam4e16e"],
  aliases: ["ATSAM4E-XPRO", "sam4e_xplained_pro", "sam4e", "atsam4e16e"],
};
