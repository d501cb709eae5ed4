/** Something for the user to know that is neither a finding nor a failure. */
export interface HostMessage {
  readonly severity: "warning" | "note";
  readonly text: string;
  /** The file that it is about. */
  readonly file?: string;
}

/** A host prints nothing. It tells these functions instead. */
export interface HostListeners {
  /** Gets a compiler's warnings, and what had to be assumed about a devicetree. */
  readonly onMessage?: (message: HostMessage) => void;
  /** Gets what the checked program prints, in pieces. The last piece of a run ends its line. */
  readonly onConsole?: (text: string) => void;
  /** Gets the name of each slow step as it starts, and `undefined` when they are over. */
  readonly onProgress?: (step: string | undefined) => void;
  /** Gets the path of each file that is used, included ones too. It may throw to refuse the file. */
  readonly onRead?: (file: string) => void;
}

export type Listeners = Required<HostListeners>;

const ignore = (): void => undefined;

export function withDefaults(listeners: HostListeners): Listeners {
  const { onMessage = ignore, onConsole = ignore, onProgress = ignore, onRead = ignore } = listeners;
  return { onMessage, onConsole, onProgress, onRead };
}
