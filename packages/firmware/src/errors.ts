import { InputError } from "@cache-device/core";

/** The compiler or the linker refused the program. The message is theirs, with the user's paths. */
export class CompileError extends InputError {
  /** Always `CompileError`. */
  override readonly name: string = "CompileError";

  /** @internal */
  constructor(diagnostics: string, file: string) {
    super(diagnostics, { file });
    this.message = diagnostics;
  }
}

/** What to do about assembly that cannot run. */
export function assemblyAdvice(boardRunsImages: boolean): string {
  const advice =
    "Use an intrinsic in its place, such as CMSIS's __DSB() or iLLD's __dsync(), or put it inside #ifndef __CACHEDEV__.";
  return boardRunsImages ? `${advice} Or check the firmware's ELF file, in which all assembly runs.` : advice;
}
