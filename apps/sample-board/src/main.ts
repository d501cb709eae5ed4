import { findAndFixABug } from "./find-and-fix.js";
import { receiveOnFourVendors } from "./four-vendors.js";
import { overrideAService } from "./override-a-service.js";

findAndFixABug();
overrideAService();
receiveOnFourVendors();
