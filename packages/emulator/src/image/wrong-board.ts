import { InputError, type BoardLayout } from "@cache-device/core";

/** An image cannot run on the board that it was given. */
export class WrongBoardError extends InputError {
  /** Whether another board has memory wherever the image needs some. */
  readonly fits: (board: BoardLayout) => boolean;

  /** @internal */
  constructor(reason: string, file: string, fits: WrongBoardError["fits"]) {
    super(reason, { file });
    this.fits = fits;
  }
}
