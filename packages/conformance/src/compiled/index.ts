import { createBoard, type BoardDescription } from "@cache-device/core";
import { Adapter } from "./adapter.js";
import type { CompiledDriver, CompiledFunction, DriverOperation, RuleResult } from "./compiled-driver.js";
import { RegisterBridge } from "./register-bridge.js";
import { CompiledSuite, type CompiledDriverOptions } from "./suite.js";

export type { CompiledDriver, CompiledDriverOptions, CompiledFunction, DriverOperation, RuleResult };

/**
 * Runs the conformance suite on a driver in C or in a firmware image, and needs no Vitest. `load` must put the program
 * on a board of the description that it is given, from which its register accesses lead to the boards under test.
 */
export async function checkCompiledDriver(
  description: BoardDescription,
  options: CompiledDriverOptions,
  load: (description: BoardDescription) => Promise<CompiledDriver>,
): Promise<RuleResult[]> {
  const reference = createBoard(description, options);
  const { name: cache } = reference.cache(options.cache);
  const bridge = new RegisterBridge(reference);
  const driver = await load(bridge.description);
  const adapter = new Adapter(driver, bridge, cache, options.widensRanges === true);
  const { lineSize } = reference.hardware.cache(cache);
  return new CompiledSuite(description, { ...options, cache }, driver, adapter, lineSize).run();
}
