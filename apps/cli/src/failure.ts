import { ConfigurationError, InputError } from "@cache-device/core";
import { pluginAtFault } from "@cache-device/host";
import { printable } from "@cache-device/report";

export const ExitStatus = { clean: 0, errorsFound: 1, unusable: 2, unchecked: 3 } as const;

/** The arguments make no sense. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

/** Users' text with its line breaks, and nothing else that a terminal would act on. */
export const printableLines = (text: string): string => text.split("\n").map(printable).join("\n");

/** What to print for an error that ends the command. */
export function describeFailure(error: unknown): string {
  // The compiler has named the places itself.
  if (error instanceof InputError && error.name === "CompileError")
    return `${printableLines(error.message)}\n`;
  if (error instanceof InputError) {
    const { file, line, column } = error.place;
    return `${printable([file, line, column].filter(Boolean).join(":"))}: error: ${printableLines(error.reason)}\n`;
  }
  if (error instanceof ConfigurationError || error instanceof UsageError)
    return `error: ${printableLines(error.message)}\n`;
  const detail =
    error instanceof Error
      ? process.env.CACHEDEV_DEBUG
        ? (error.stack ?? "")
        : error.message
      : String(error);
  const culprit = pluginAtFault(error);
  const suspect = culprit ? `plugin "${printable(culprit)}"` : "cachedev or in a plugin";
  return `error: ${printableLines(detail)}\nThis is a bug in ${suspect}. Set CACHEDEV_DEBUG=1 to see where.\n`;
}
