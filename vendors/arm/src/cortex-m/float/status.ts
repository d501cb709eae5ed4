/** The bits of FPSCR. */
export const Status = {
  INVALID: 1 << 0,
  DIVIDE_BY_ZERO: 1 << 1,
  OVERFLOW: 1 << 2,
  UNDERFLOW: 1 << 3,
  INEXACT: 1 << 4,
  INPUT_DENORMAL: 1 << 7,
  ROUNDING: 3 << 22,
  FLUSH_TO_ZERO: 1 << 24,
  DEFAULT_NAN: 1 << 25,
  ALTERNATIVE_HALF: 1 << 26,
} as const;

/** The first four are the values of FPSCR's field. */
export const Rounding = { NEAREST: 0, UP: 1, DOWN: 2, TO_ZERO: 3, TIES_AWAY: 4 } as const;

export const roundingOf = (fpscr: number): number => (fpscr & Status.ROUNDING) >> 22;
