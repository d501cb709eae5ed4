/** What a cache call returns: 0, or a negative errno with Zephyr's number. */
export const Result = {
  OK: 0,
  /** The hardware reported a failure. */
  EIO: -5,
  /** Address 0, size 0, a range that wraps, or an alignment that the hardware refuses. */
  EINVAL: -22,
  /** From a driver only: the range lies outside its windows. Callers see `ENOTSUP`. */
  ERANGE: -34,
  /** The driver has no such method. */
  ENOSYS: -88,
  /** The hardware stayed busy. */
  ETIMEDOUT: -116,
  /** The cache cannot do this, or does not cover the range. */
  ENOTSUP: -134,
} as const;

/** What a driver may return. */
export type DriverResult = (typeof Result)[keyof typeof Result];

/** What a caller can receive. */
export type Result = Exclude<DriverResult, typeof Result.ERANGE>;

/** `"EINVAL"` for -22. */
export function resultName(result: number): string {
  return Object.entries(Result).find(([, code]) => code === result)?.[0] ?? String(result);
}

/** Whether a call failed, as opposed to succeeding or not applying. */
export function isFailure(result: Result): boolean {
  return result !== Result.OK && result !== Result.ENOSYS && result !== Result.ENOTSUP;
}
