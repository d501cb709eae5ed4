// The clock, reset and power registers of the i.MX RT595 and RT685 that start-up code waits for or computes with.
import type { RegisterRow } from "@cache-device/core/model";
import { clocksProvider, type ClockTree, type ReadBits } from "./model.js";

type Root = (read: ReadBits) => number;

const [CRYSTAL, LOW_POWER_OSCILLATOR, SLOW_CRYSTAL] = [24e6, 1e6, 32_768];
const [RSTCTL0, CLKCTL0, SYSCTL0] = [0x4000_0000, 0x4000_1000, 0x4000_2000];
const [RSTCTL1, CLKCTL1] = [0x4002_0000, 0x4002_1000];
const [SYSTEM_PLL, AUDIO_PLL] = [CLKCTL0 + 0x200, CLKCTL1 + 0x200];
/** Offsets from the first register of a PLL. `output` divides its first fractional divider. */
const PLL = {
  source: 0x00,
  control: 0x04,
  lockTime: 0x0c,
  numerator: 0x10,
  denominator: 0x14,
  pfd: 0x18,
  output: 0x40,
};
const [SYSCPUAHBCLKDIV, MAINCLKSELA, MAINCLKSELB] = [CLKCTL0 + 0x400, CLKCTL0 + 0x430, CLKCTL0 + 0x434];
const OSEVENTFCLKSEL = CLKCTL1 + 0x480;
const [FRO_CONTROL, FFROCTL0, FRODIVSEL] = [CLKCTL0 + 0x80, CLKCTL0 + 0x100, CLKCTL0 + 0x108];
/** In microseconds. Drivers wait for as little as a sixth of it, and assert that this is not 0. */
const PLL_LOCK_TIME = 60;

/** The registers whose bits hold peripherals in reset. */
export const [PRSTCTL0, PRSTCTL1] = [RSTCTL1 + 0x10, RSTCTL1 + 0x14];

/** The first of a Flexcomm's registers: FRGCLKSEL, FRGCTL and FCFCLKSEL. */
const flexcommClock = (number: number): number => CLKCTL1 + 0x500 + 0x20 * number;

function series(
  name: string,
  address: number,
  length: number,
  aliases: RegisterRow["aliases"],
): RegisterRow[] {
  return Array.from({ length }, (_, index) => ({
    name: `${name}${index}`,
    address: address + 4 * index,
    aliases,
  }));
}

/** A divider takes a new value at once, so its flag for a change in progress stays clear. */
const divider = (name: string, address: number): RegisterRow => ({ name, address, alwaysClear: 2 ** 31 });

function pll(name: string, base: number): RegisterRow[] {
  return [
    { name: `${name}CLKSEL`, address: base + PLL.source, reset: 7 },
    { name: `${name}CTL0`, address: base + PLL.control, reset: 0x0016_0002 },
    { name: `${name}LOCKTIMEDIV2`, address: base + PLL.lockTime, reset: PLL_LOCK_TIME },
    { name: `${name}NUM`, address: base + PLL.numerator },
    { name: `${name}DENOM`, address: base + PLL.denominator, reset: 1 },
    // Each of the four fractional dividers is ready at once.
    { name: `${name}PFD`, address: base + PLL.pfd, reset: 0x8080_8080, alwaysSet: 0x4040_4040 },
    divider(`${name}CLKDIV`, base + PLL.output),
  ];
}

const GATE_ALIASES = { set: 0x30, clear: 0x60 };
const COMMON_ROWS: readonly RegisterRow[] = [
  ...series("RSTCTL0.PRSTCTL", RSTCTL0 + 0x10, 3, GATE_ALIASES),
  ...series("RSTCTL1.PRSTCTL", PRSTCTL0, 3, GATE_ALIASES),
  ...series("CLKCTL0.PSCCTL", CLKCTL0 + 0x10, 3, GATE_ALIASES),
  ...series("CLKCTL1.PSCCTL", CLKCTL1 + 0x10, 3, GATE_ALIASES),
  ...series("SYSCTL0.PDRUNCFG", SYSCTL0 + 0x610, 4, { set: 0x10, clear: 0x20 }),
  ...pll("CLKCTL0.SYSPLL0", SYSTEM_PLL),
  ...pll("CLKCTL1.AUDIOPLL0", AUDIO_PLL),
  { name: "CLKCTL0.LPOSCCTL0", address: CLKCTL0 + 0x190, alwaysSet: 2 ** 31 },
  divider("CLKCTL0.SYSCPUAHBCLKDIV", SYSCPUAHBCLKDIV),
  { name: "CLKCTL0.MAINCLKSELB", address: MAINCLKSELB },
  { name: "CLKCTL1.OSEVENTFCLKSEL", address: OSEVENTFCLKSEL },
];

/** What sets one chip's clock tree apart. Each list has a selecting register's inputs, in the order of its values. */
interface Chip {
  readonly rows: readonly RegisterRow[];
  readonly flexcomms: readonly number[];
  readonly pllDivider: number;
  readonly pllInputs: (read: ReadBits) => number[];
  readonly mainInputsA: (read: ReadBits) => number[];
  readonly mainInputsB: (first: number, mainPll: number) => number[];
  /** Those after the main clock and the divided PLL. */
  readonly fractionalInputs: (read: ReadBits) => number[];
  readonly flexcommInputs: (read: ReadBits, audioPll: number, fractional: number) => number[];
}

function treeOf(chip: Chip): ClockTree {
  const select = (read: ReadBits, address: number, inputs: number[]): number =>
    inputs[read(address, 0, 3)] ?? 0;
  const divide = (read: ReadBits, address: number, hertz: number): number =>
    hertz / (read(address, 0, 8) + 1);
  const pllOutput = (read: ReadBits, base: number): number => {
    const input = select(read, base + PLL.source, chip.pllInputs(read));
    const fraction = read(base + PLL.numerator, 0, 30) / read(base + PLL.denominator, 0, 30);
    const factor = ((read(base + PLL.control, 16, 8) + fraction) * 18) / read(base + PLL.pfd, 0, 6);
    return divide(read, base + PLL.output, read(base + PLL.control, 0) ? input : input * factor);
  };
  const main: Root = (read) => {
    const first = select(read, MAINCLKSELA, chip.mainInputsA(read));
    return select(read, MAINCLKSELB, chip.mainInputsB(first, pllOutput(read, SYSTEM_PLL)));
  };
  const cpu: Root = (read) => divide(read, SYSCPUAHBCLKDIV, main(read));
  const flexcomm = (read: ReadBits, base: number): number => {
    const dividedPll = divide(read, chip.pllDivider, pllOutput(read, SYSTEM_PLL));
    const input = select(read, base, [main(read), dividedPll, ...chip.fractionalInputs(read)]);
    const fractional = input / (1 + read(base + 4, 8, 8) / (read(base + 4, 0, 8) + 1));
    return select(read, base + 8, chip.flexcommInputs(read, pllOutput(read, AUDIO_PLL), fractional));
  };
  const flexcommRows = chip.flexcomms.flatMap((number) =>
    [`FRG${number}CLKSEL`, `FRG${number}CTL`, `FC${number}FCLKSEL`].map((name, index) => ({
      name: `CLKCTL1.${name}`,
      address: flexcommClock(number) + 4 * index,
    })),
  );
  const flexcommRoots = chip.flexcomms.map((number): [string, Root] => [
    `flexcomm${number}`,
    (read) => flexcomm(read, flexcommClock(number)),
  ]);
  return {
    rows: [...COMMON_ROWS, ...chip.rows, divider("CLKCTL1.FRGPLLCLKDIV", chip.pllDivider), ...flexcommRows],
    roots: {
      cpu,
      "os timer": (read) => select(read, OSEVENTFCLKSEL, [LOW_POWER_OSCILLATOR, SLOW_CRYSTAL, cpu(read)]),
      ...Object.fromEntries(flexcommRoots),
    },
  };
}

/** The RT685's two free-running oscillators. */
const SFRO = 16e6;
const ffro: Root = (read) => (read(FFROCTL0, 18, 2) === 3 ? 60e6 : 48e6);

export const imxrt685Clocks = clocksProvider(
  "nxp,imxrt685-clocks",
  treeOf({
    rows: [
      { name: "CLKCTL0.FFROCTL0", address: FFROCTL0 },
      { name: "CLKCTL0.MAINCLKSELA", address: MAINCLKSELA },
    ],
    flexcomms: [0, 1, 2, 3, 4, 5, 6, 7, 14],
    pllDivider: CLKCTL1 + 0x6fc,
    pllInputs: (read) => [SFRO, CRYSTAL, ffro(read) / 2],
    mainInputsA: (read) => [ffro(read) / 4, CRYSTAL, LOW_POWER_OSCILLATOR, ffro(read)],
    mainInputsB: (first, mainPll) => [first, SFRO, mainPll, SLOW_CRYSTAL],
    fractionalInputs: (read) => [SFRO, ffro(read)],
    flexcommInputs: (read, audioPll, fractional) => [SFRO, ffro(read), audioPll, 0, fractional],
  }),
);

/** The RT595's free-running oscillator. */
const FRO = 192e6;

export const imxrt595Clocks = clocksProvider(
  "nxp,imxrt595-clocks",
  treeOf({
    rows: [
      { name: "CLKCTL0.FRO_CONTROL", address: FRO_CONTROL },
      // The oscillator's tuner measures just the count that it has been told to expect.
      {
        name: "CLKCTL0.FRO_CAPVAL",
        address: FRO_CONTROL + 4,
        alwaysSet: 2 ** 31,
        follows: [{ lsb: 0, from: 0, width: 16, address: FRO_CONTROL }],
      },
      { name: "CLKCTL0.FRODIVSEL", address: FRODIVSEL },
      { name: "CLKCTL0.FROCLKSTATUS", address: CLKCTL0 + 0x10c, alwaysSet: 1 },
      { name: "CLKCTL0.MAINCLKSELA", address: MAINCLKSELA, reset: 1 },
    ],
    flexcomms: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 16],
    pllDivider: CLKCTL1 + 0x760,
    pllInputs: () => [FRO / 8, CRYSTAL],
    mainInputsA: (read) => [LOW_POWER_OSCILLATOR, FRO / 2 ** (read(FRODIVSEL, 0, 2) + 1), CRYSTAL, FRO],
    mainInputsB: (first, mainPll) => [first, mainPll, SLOW_CRYSTAL],
    fractionalInputs: () => [FRO / 4],
    flexcommInputs: (_, audioPll, fractional) => [FRO / 4, audioPll, 0, fractional],
  }),
);
