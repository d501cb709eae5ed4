export const MHZ = 1e6;
/** In the clock's nanoseconds. */
export const MICROSECOND = 1000;

/** The nanoseconds that so many cycles take at a frequency in hertz. */
export function durationOf(cycles: number, hertz: number): number {
  return (cycles * 1e9) / hertz;
}
