import { createHost, type Host, type HostMessage } from "@cache-device/host";
import { printable } from "@cache-device/report";
import { printableLines } from "./failure.js";
import { refuseToOverwrite, type OutputOptions } from "./output.js";
import { OWN_FOLDER } from "./own-folder.js";

const CLEAR_LINE = "\r\x1b[K";

function showMessage({ severity, text, file }: HostMessage): void {
  const place = file === undefined ? "" : `${printable(file)}: `;
  process.stderr.write(`${place}${severity}: ${printableLines(text)}\n`);
}

function showProgress(step: string | undefined): void {
  // The C compiler reports a step before it starts. Left to itself, V8 spends longer optimising it than running it.
  if (step !== undefined)
    process.getBuiltinModule("node:v8").setFlagsFromString("--wasm-tiering-budget=200000000");
  if (process.stderr.isTTY)
    process.stderr.write(CLEAR_LINE + (step === undefined ? "" : `${printable(step)}...`));
}

/** The host of one command. It talks on stderr, since stdout is for the result, and reads no file that is the output. */
export function commandHost(options: Pick<OutputOptions, "output"> = {}): Host {
  return createHost({
    vendorsFrom: OWN_FOLDER,
    onMessage: showMessage,
    onProgress: showProgress,
    onConsole: (text) => process.stderr.write(printableLines(text.replaceAll("\r", ""))),
    onRead: (file) => refuseToOverwrite(file, options),
  });
}
