import { Exit, runLLVM } from "@yowasp/clang";

/** The files that a tool sees. */
export interface FileTree {
  [name: string]: FileTree | string | Uint8Array;
}

/** A tool refused its input. The message is what it printed. */
export class ToolError extends Error {}

/** Runs one of LLVM's tools, which sees only `files` and its own resources. */
export async function runTool(
  command: readonly string[],
  files: FileTree,
): Promise<{ stdout: Buffer; output: Uint8Array }> {
  const [stdout, stderr]: [Uint8Array[], Uint8Array[]] = [[], []];
  const into = (chunks: Uint8Array[]) => (bytes: Uint8Array | null) => bytes && chunks.push(bytes.slice());
  const options = { stdout: into(stdout), stderr: into(stderr), decodeASCII: false };
  try {
    // Without a listener of ours, progress goes to the process's stdout.
    const after = await runLLVM([...command], files, { ...options, fetchProgress: () => undefined });
    return { stdout: Buffer.concat(stdout), output: after?.output as Uint8Array };
  } catch (error) {
    const printed = Buffer.concat(stderr).toString().trimEnd();
    if (error instanceof Exit) throw new ToolError(printed);
    const crash = `error: the compiler gave up (${(error as Error).message}); the code may be too large or too deeply nested`;
    throw new ToolError(`${printed}\n${crash}`.trimStart());
  }
}
