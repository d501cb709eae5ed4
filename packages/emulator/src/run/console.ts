const NEWLINE = 0x0a;
const MAX_LINE = 1024;
/** Firmware that prints for ever must not fill the memory. */
const MAX_KEPT = 2 ** 24;

/** Gathers the bytes that firmware prints, from all its UARTs and its debugger, into text. */
export class FirmwareConsole {
  /** What has been printed, up to a limit. */
  text = "";
  private readonly decoder = new TextDecoder();
  private pending: number[] = [];

  constructor(private readonly listener: ((text: string) => void) | undefined) {}

  readonly print = (byte: number): void => {
    if (this.pending.push(byte) >= MAX_LINE || byte === NEWLINE) this.flush();
  };

  flush(): void {
    const text = this.decoder.decode(Uint8Array.from(this.pending), { stream: true });
    this.pending = [];
    if (this.text.length < MAX_KEPT) this.text += text;
    if (text !== "") this.listener?.(text);
  }
}
