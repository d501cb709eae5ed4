import type { Plugin } from "@cache-device/core";
import { check } from "./commands/check.js";
import { plan } from "./commands/plan.js";
import { translate } from "./commands/translate.js";
import { cxlMemory } from "./fabric/board-memory.js";

export type { RegionRequest } from "./add-region.js";
export { applyCedt } from "./apply-cedt.js";
export { checkTopology } from "./check/check-topology.js";
export { CxlMemory, withCxlMemory } from "./fabric/board-memory.js";
export type { DaxRegion } from "./fabric/dax-region.js";
export { Fabric, type FabricOptions, type StrandedRegion } from "./fabric/fabric.js";
export type { DeviceIdentity, MailboxReply, MemoryDevice } from "./fabric/memory-device.js";
// eslint-disable-next-line @typescript-eslint/no-deprecated -- a released name
export type { RegionBuilder, RegionDraft } from "./fabric/region-builder.js";
export { CxlError, type CxlFinding, type CxlRule } from "./finding.js";
export { readListing } from "./formats/read-listing.js";
export { writeListing } from "./formats/write-listing.js";
export type { Interleave } from "./interleave.js";
export { planRegion, planTopology, type PlanOptions } from "./plan.js";
export type {
  Decoder,
  Dport,
  Endpoint,
  EndpointDecoder,
  HdmCapability,
  Mapping,
  Memdev,
  MemoryMode,
  Named,
  Port,
  Region,
  RoutingDecoder,
  Span,
  CxlTopology,
} from "./topology.js";
export { Translator, UnmappedAddressError, type AddressTranslation } from "./translate.js";

/** CXL regions as a board's memory, and the `cachedev cxl` commands. */
const cxl: Plugin = { name: "cxl", providers: [cxlMemory], commands: [plan, check, translate] };
export default cxl;
