import type { Report } from "@cache-device/check";
import type { RuleResult } from "@cache-device/conformance/compiled";
import { ConfigurationError, tokens } from "@cache-device/core";
import type { InputContext, InputFile } from "../inputs/input-kind.js";
import type { InputOptions } from "../inputs/kinds.js";
import { readInputs, readSource } from "../support/files.js";
import { importOptional } from "../support/optional-package.js";
import { findingsOf } from "./findings.js";
import { driverIn, namesToLookFor, type FunctionNames } from "./functions.js";
import { loadProgram } from "./load.js";

/** Which driver to put to the conformance suite. */
export interface ConformOptions extends Omit<InputOptions, "timing"> {
  readonly board: string;
  readonly cache: string;
  /** By default, the program's `cache_device_driver_api`, or else the functions that have Zephyr's names. */
  readonly functions?: FunctionNames;
  /** The range functions may also act on other lines, so long as they lose no data. */
  readonly widensRanges?: boolean;
}

/** How a driver fares. It serves as the options of the text and JUnit formats too. */
export interface ConformResult {
  /** It has one finding for each function that goes wrong. */
  readonly report: Report & { readonly rules: readonly RuleResult[] };
  readonly verdict: "passed" | "failed";
  readonly files: readonly string[];
  readonly readSource: (file: string) => string | undefined;
}

const PACKAGE = "@cache-device/conformance";

export async function conform(
  files: readonly (string | InputFile)[],
  options: ConformOptions,
  context: InputContext,
): Promise<ConformResult> {
  const inputs = [...readInputs(files, context).values()];
  const need = `conform needs the optional package ${PACKAGE}`;
  const { checkCompiledDriver } = await importOptional(
    PACKAGE,
    need,
    import("@cache-device/conformance/compiled"),
  );
  const { board } = await context.boards.load(options);
  const device = board.resolve(tokens.device(board.cache(options.cache).name));
  const { functions = {}, widensRanges } = options;

  const suiteOptions = { ...board.options, cache: device.name, widensRanges };
  const rules = await checkCompiledDriver(board.description, suiteOptions, async (description) => {
    const names = namesToLookFor(device, functions);
    const program = await loadProgram(
      { inputs, description, boardOptions: board.options, options, names },
      context,
    );
    return driverIn(program, device, functions);
  });
  const findings = findingsOf(rules, inputs[0]!.file);
  const verdict = findings.some(({ severity }) => severity === "error") ? "failed" : "passed";
  if (verdict === "passed" && !rules.some(({ isAdvisory, outcome }) => !isAdvisory && outcome === "passed")) {
    const reason = findings[0]?.message ?? "each of the driver's functions says that it is not supported";
    throw new ConfigurationError(`no rule could be tried on ${device.name}: ${reason}`);
  }
  return {
    report: { version: 1, findings, caches: {}, rules },
    verdict,
    files: inputs.map(({ file }) => file),
    readSource,
  };
}
