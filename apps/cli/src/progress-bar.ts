import { MiB } from "@cache-device/core/model";

const WIDTH = 30;
const MILLISECONDS_PER_FRAME = 100;
const ERASE_LINE = "\r\x1b[K";

/** Shows how much of a file has been read, if anybody is watching. */
export class ProgressBar {
  private lastFrame = performance.now();
  private shown = false;

  constructor(
    /** The file's size in bytes. A pipe has none. */
    private readonly total: number | undefined,
    private readonly terminal: Pick<NodeJS.WriteStream, "isTTY" | "write"> = process.stderr,
  ) {}

  show(bytes: number, now = performance.now()): void {
    if (!this.terminal.isTTY || now - this.lastFrame < MILLISECONDS_PER_FRAME) return;
    this.lastFrame = now;
    this.shown = true;
    const amount = `${Math.floor(bytes / MiB)} MiB`;
    const share = this.total ? Math.min(bytes / this.total, 1) : undefined;
    const bar =
      share === undefined
        ? ""
        : `[${"#".repeat(share * WIDTH).padEnd(WIDTH, "-")}] ${Math.floor(share * 100)}%  `;
    this.terminal.write(`${ERASE_LINE}${bar}${amount}`);
  }

  erase(): void {
    if (this.shown) this.terminal.write(ERASE_LINE);
  }
}
