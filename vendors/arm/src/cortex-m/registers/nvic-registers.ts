import type { CoreConfig } from "../config.js";
import { ACTIVE, ENABLED, PENDING } from "../state.js";
import { Exception } from "../system/faults.js";
import type { Nvic } from "../system/nvic.js";
import { fixed, stored, type CoreRegister } from "./core-register.js";

/** Start-up code often clears every word that the architecture has room for. */
const [BIT_MAP_WORDS, PRIORITY_WORDS] = [16, 124];

/** Four priorities, from that of exception `first`. */
export function priorityRegister(
  name: string,
  address: number,
  nvic: Nvic,
  first: number,
  exists: (exception: number) => boolean,
): CoreRegister {
  return {
    name,
    address,
    read: () =>
      [0, 1, 2, 3].reduce((word, lane) => word | ((nvic.priorities[first + lane] ?? 0) << (8 * lane)), 0),
    write(value, lanes) {
      for (let lane = 0; lane < 4; lane++)
        if ((lanes >> (8 * lane)) & 1 && exists(first + lane))
          nvic.setPriority(first + lane, value >> (8 * lane));
    },
  };
}

export function nvicRegisters(nvic: Nvic, core: CoreConfig): CoreRegister[] {
  const exists = (exception: number): boolean => exception < nvic.priorities.length;
  const bitMap = (
    name: string,
    base: number,
    map: number,
    onOne?: (exception: number) => void,
  ): CoreRegister[] =>
    Array.from({ length: BIT_MAP_WORDS }, (_, word) => {
      const first = Exception.FIRST_INTERRUPT + 32 * word;
      return {
        name: `NVIC_${name}${word}`,
        address: base + 4 * word,
        read() {
          let value = 0;
          for (let bit = 0; bit < 32 && exists(first + bit); bit++)
            if (nvic.is(map, first + bit)) value |= 1 << bit;
          return value;
        },
        write(value) {
          for (let bit = 0; bit < 32 && exists(first + bit); bit++)
            if ((value >> bit) & 1) onOne?.(first + bit);
        },
      };
    });
  return [
    fixed("ICTR", 0xe000_e004, Math.ceil(core.interrupts / 32) - 1),
    ...bitMap("ISER", 0xe000_e100, ENABLED, (exception) => nvic.set(ENABLED, exception, true)),
    ...bitMap("ICER", 0xe000_e180, ENABLED, (exception) => nvic.set(ENABLED, exception, false)),
    ...bitMap("ISPR", 0xe000_e200, PENDING, (exception) => nvic.pend(exception)),
    ...bitMap("ICPR", 0xe000_e280, PENDING, (exception) => nvic.unpend(exception)),
    ...bitMap("IABR", 0xe000_e300, ACTIVE),
    ...Array.from({ length: core.armv8 ? BIT_MAP_WORDS : 0 }, (_, word) =>
      stored(`NVIC_ITNS${word}`, 0xe000_e380 + 4 * word),
    ),
    ...Array.from({ length: PRIORITY_WORDS }, (_, word) =>
      priorityRegister(
        `NVIC_IPR${word}`,
        0xe000_e400 + 4 * word,
        nvic,
        Exception.FIRST_INTERRUPT + 4 * word,
        exists,
      ),
    ),
    {
      name: "STIR",
      address: 0xe000_ef00,
      read: () => 0,
      write(value) {
        const exception = Exception.FIRST_INTERRUPT + (value & 0x1ff);
        if (exists(exception)) nvic.pend(exception);
      },
    },
  ];
}
