import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import * as bindings from "gecko-profiler-demangle/index_bg.js";

/** The part of the WebAssembly API that is used here, which the compiler's ES library lacks. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { __wbindgen_start(): void } };
};

const MANGLED = /^_(Z|R[A-Z])/;
/** Each of C++'s back references can double a name's length, and the library sets no limit. */
const BACK_REFERENCE = /[ST][\dA-Z]{0,2}_/g;
const MAX_BACK_REFERENCES = 28;

let isStarted = false;

/** The library's own entry point works only in a bundler, so its JavaScript and WebAssembly are joined here. */
function start(): void {
  const path = createRequire(import.meta.url).resolve("gecko-profiler-demangle/index_bg.wasm");
  const module = new WebAssembly.Module(readFileSync(path));
  const { exports } = new WebAssembly.Instance(module, { "./index_bg.js": bindings });
  bindings.__wbg_set_wasm(exports);
  exports.__wbindgen_start();
  isStarted = true;
}

/** What a C++ or Rust symbol stands for, or `undefined` for any other. The first such name loads the demangler. */
export function demangle(name: string): string | undefined {
  if (!MANGLED.test(name)) return undefined;
  if (name.startsWith("_Z") && (name.match(BACK_REFERENCE)?.length ?? 0) > MAX_BACK_REFERENCES)
    return undefined;
  if (!isStarted) start();
  try {
    const text = bindings.demangle_any(name);
    // A name that it cannot read comes back without its underscore.
    return text === name || text === name.slice(1) ? undefined : text;
  } catch {
    // The library trapped on a malformed name, so its memory can no longer be trusted.
    isStarted = false;
    return undefined;
  }
}
