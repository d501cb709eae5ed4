import { describe, expect, test } from "vitest";
import { expectRegistersToMatch } from "../../../tests/support/compare-registers.js";
import { hasReferenceData, readReferenceJson } from "../../../tests/support/reference-data.js";
import { ADC, COMMON, COMMON_OFFSET, CONVERTER_STRIDE } from "./adc/registers.js";
import * as bdma from "./bdma/registers.js";
import { DCACHE_REGISTERS, RANGE } from "./dcache/registers.js";
import * as dma from "./dma/registers.js";
import * as dmamux from "./dmamux/registers.js";
import { ICACHE_REGISTERS } from "./icache/registers.js";
import { bU585iIot02a, nucleoF746zg, nucleoH743zi } from "./index.js";
import { STM32F7_CLOCKS } from "./rcc/stm32f7.js";
import { STM32H7_CLOCKS } from "./rcc/stm32h7.js";
import { SPI } from "./spi/registers.js";
import { USART } from "./usart/registers.js";

const blocksOf = (chip) =>
  readReferenceJson("hardware", "registers", "st.json").blocks.filter((block) => block.chip === chip);
const basesOf = (board, pattern) =>
  board.devices.filter(({ name }) => pattern.test(name)).map(({ base }) => base);
const movedBy = (offset, layout) =>
  Object.values(layout).map((register) => ({ ...register, offset: offset + register.offset }));
const without = (register, ...names) => ({
  ...register,
  fields: Object.fromEntries(Object.entries(register.fields).filter(([name]) => !names.includes(name))),
});

const withReadOnly = (register, name) => ({
  ...register,
  fields: { ...register.fields, [name]: { ...register.fields[name], access: "read-only" } },
});

/** Gives the addresses of the block's instances. */
function expectBlock(chip, name, registers) {
  const [block] = expectRegistersToMatch(
    "st",
    (other) => other.chip === chip && other.name === name,
    registers,
  );
  return block.bases.map(Number);
}

const streamsWith = (CR) => [
  ...Object.values(dma.STATUS),
  ...movedBy(dma.FIRST_STREAM, { ...dma.STREAM, CR }),
];

describe.skipIf(!hasReferenceData)("against ST's register list", () => {
  const H743 = "STM32H743";

  test.each([
    ["DMA", /^dma\d/, streamsWith(without(dma.STREAM.CR, "CHSEL"))],
    ["BDMA", /^bdma/, [...Object.values(bdma.STATUS), ...movedBy(bdma.FIRST_CHANNEL, bdma.CHANNEL)]],
    [
      "DMAMUX1",
      /^dmamux1/,
      [
        ...Object.values(dmamux.STATUS),
        dmamux.REPEATED.CCR,
        ...movedBy(dmamux.FIRST_GENERATOR, [dmamux.REPEATED.RGCR]),
      ],
    ],
    ["USART", /^us?art/, Object.values(USART)],
    // The list calls these three fields read-only, but ST's own drivers write them.
    [
      "SPI",
      /^spi/,
      Object.values({
        ...SPI,
        CR1: withReadOnly(withReadOnly(SPI.CR1, "CSTART"), "IOLOCK"),
        CR2: withReadOnly(SPI.CR2, "TSER"),
      }),
    ],
  ])("%s of the STM32H743", (name, devices, registers) => {
    expect(basesOf(nucleoH743zi, devices)).toEqual(expectBlock(H743, name, registers));
  });

  test("the ADCs of the STM32H743", () => {
    const [adc12, adc3] = basesOf(nucleoH743zi, /^adc/);
    expect([adc12, adc12 + CONVERTER_STRIDE, adc3]).toEqual(expectBlock(H743, "ADC", Object.values(ADC)));
    expect([adc12 + COMMON_OFFSET, adc3 + COMMON_OFFSET]).toEqual(
      expectBlock(H743, "ADC_COMMON", Object.values(COMMON)),
    );
  });

  test("DMA of the STM32F767", () => {
    expect(basesOf(nucleoF746zg, /^dma\d/)).toEqual(
      expectBlock("STM32F767", "DMA", streamsWith(without(dma.STREAM.CR, "TRBUFF"))),
    );
  });

  test("the STM32F746's USART is a part of the STM32H743's", () => {
    const { bases, registers } = blocksOf("STM32F746").find(({ name }) => name === "USART");
    expect(basesOf(nucleoF746zg, /^us?art/)).toEqual(bases.map(Number));
    for (const { name, offset, fields } of registers) {
      expect(USART[name].offset, name).toBe(Number(offset));
      // The FIFO has given two flags and their enables a second name.
      const ours = (field) =>
        Object.values(USART[name].fields).find((own) => own.name.split("_")[0] === field.name);
      for (const field of fields.filter(ours))
        expect(ours(field), `${name}.${field.name}`).toMatchObject({ lsb: field.lsb, width: field.width });
    }
  });

  test.each([
    [H743, STM32H7_CLOCKS],
    ["STM32F746", STM32F7_CLOCKS],
  ])("the clock and power table of the %s", (chip, { rows }) => {
    const listed = new Map(
      blocksOf(chip).flatMap(({ name, bases, registers }) =>
        registers.map((register) => [`${name}.${register.name}`, { ...register, base: bases[0] }]),
      ),
    );
    const compared = rows.filter(({ name }) => listed.has(name));
    expect(compared.length).toBeGreaterThan(15);
    for (const { name, address, reset = 0, alwaysSet, follows } of compared) {
      const reference = listed.get(name);
      expect(address, name).toBe(Number(reference.base) + Number(reference.offset));
      if (reference.reset != null && !(alwaysSet && follows))
        expect(reset, name).toBe(Number(reference.reset));
      for (const { lsb } of follows ?? [])
        expect(
          reference.fields.find((field) => field.lsb === lsb)?.access ?? "read-only",
          `${name} bit ${lsb}`,
        ).toBe("read-only");
    }
  });

  test.each(["STM32U585", "STM32U5A9", "STM32H563"])("ICACHE and DCACHE of the %s", (chip) => {
    // The model takes whole addresses for a range, and drops their low bits itself.
    const range = Object.values(RANGE);
    const [icache] = expectBlock(chip, "ICACHE", ICACHE_REGISTERS);
    const [dcache] = expectBlock(
      chip,
      "DCACHE",
      DCACHE_REGISTERS.filter((register) => !range.includes(register)),
    );
    const { registers } = blocksOf(chip).find(({ name }) => name === "DCACHE");
    for (const { name, offset } of range)
      expect(Number(registers.find((other) => other.name === name).offset)).toBe(offset);
    expect(basesOf(bU585iIot02a, /cache/)).toEqual([icache, dcache]);
  });
});
