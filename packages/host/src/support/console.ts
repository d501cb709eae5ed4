/** Passes on what a program prints, and ends its last line if the program does not. */
export class ProgramConsole {
  private lineIsOpen = false;

  constructor(private readonly listener: (text: string) => void) {}

  /** Whether a line of progress can be shown without wiping out what the program has printed. */
  get isAtLineStart(): boolean {
    return !this.lineIsOpen;
  }

  readonly print = (text: string): void => {
    if (text === "") return;
    this.listener(text);
    this.lineIsOpen = !text.endsWith("\n");
  };

  close(): void {
    if (this.lineIsOpen) this.print("\n");
  }
}
