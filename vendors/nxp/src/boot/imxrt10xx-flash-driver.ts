// The flash driver in the i.MX RT1060's boot ROM, which firmware finds through a table of pointers.
import { BusFault, type BusMaster } from "@cache-device/core";
import { alignDown, KiB, RegisterTable, type ModelContext } from "@cache-device/core/model";
import { FlexspiModel } from "../flexspi/model.js";
import { PAGE_SIZE, SECTOR_SIZE, type SerialMemory } from "../flexspi/serial-memory.js";

type RomFunction = (...parameters: number[]) => number;

/** The word that points at the ROM's table of drivers. All other addresses in the ROM are the model's own choice. */
const ROOT_POINTER = 0x0020_001c;
const [DRIVERS, FLASH_DRIVER, FIRST_FUNCTION] = [0x0020_0020, 0x0020_0040, 0x0020_1001];
/** The offset of the flash driver's pointer in the table of drivers. */
const FLASH_DRIVER_SLOT = 0x10;
/** Offsets in `flexspi_nor_config_t` and in `flexspi_xfer_t`. */
const CONFIG = { flashSize: 0x50, pageSize: 0x1c0, sectorSize: 0x1c4, blockSize: 0x1d0 };
const XFER = {
  address: 4,
  firstSequence: 8,
  sequences: 12,
  txBuffer: 20,
  txSize: 24,
  rxBuffer: 28,
  rxSize: 32,
};
const [SUCCESS, FAILURE, INVALID_ARGUMENT] = [0, 1, 4];
const SEQUENCE_SIZE = 16;
/** FlexSPI's own limits: the sequences of its look-up table, and the bytes of a command. */
const [MAX_SEQUENCES, MAX_DATA_SIZE] = [16, 0xffff];

/** The driver's functions, in the order of its table. `instance` counts the FlexSPIs from 0. */
function functionsOf(context: ModelContext, controllers: readonly FlexspiModel[]): RomFunction[] {
  const cpu = (): BusMaster => context.master("cpu0");
  const onFlash = (
    instance: number,
    address: number,
    act: (chip: SerialMemory, offset: number) => void,
  ): number => {
    const found = controllers[instance]?.chipAt(address);
    if (found) act(...found);
    return found ? SUCCESS : INVALID_ARGUMENT;
  };

  const succeed: RomFunction = () => SUCCESS;
  const program: RomFunction = (instance, _, address, source) =>
    onFlash(instance, address, (chip, offset) => chip.program(offset, cpu().read(source, PAGE_SIZE)));
  const eraseAll: RomFunction = (instance) => onFlash(instance, 0, (chip) => chip.erase(0, chip.size));
  const erase: RomFunction = (instance, _, start, size) =>
    onFlash(instance, start, (chip, offset) => {
      const end = Math.min(offset + size, chip.size);
      for (let at = alignDown(offset, SECTOR_SIZE); at < end; at += SECTOR_SIZE) chip.erase(at, SECTOR_SIZE);
    });
  // Its fifth argument is on the stack, which a ROM function does not see.
  const read: RomFunction = () => {
    context.warn({
      kind: "unmodelled-peripheral",
      message: "the boot ROM's function for reading flash has no model, so the call fails",
      fix: "Read the flash at its own address instead, or replace the caller with --stub.",
    });
    return FAILURE;
  };
  const transfer: RomFunction = (instance, xfer) => {
    const field = (name: keyof typeof XFER): number => cpu().read32(xfer + XFER[name]);
    const sequences = controllers[instance]?.sequencesAt(
      field("firstSequence"),
      Math.min(field("sequences"), MAX_SEQUENCES),
    );
    return onFlash(instance, field("address"), (chip, offset) => {
      for (const sequence of sequences!) {
        const size = (name: "txSize" | "rxSize"): number => Math.min(field(name), MAX_DATA_SIZE);
        if (sequence.data === "read")
          cpu().write(field("rxBuffer"), chip.read(sequence, offset, size("rxSize")));
        else if (sequence.data === "none") chip.write(sequence, offset, new Uint8Array());
        else chip.write(sequence, offset, cpu().read(field("txBuffer"), size("txSize")));
      }
    });
  };
  const updateSequences: RomFunction = (instance, first, source, count) => {
    const controller = controllers[instance];
    if (!controller || first + count > MAX_SEQUENCES) return INVALID_ARGUMENT;
    controller.loadSequences(first, new Uint32Array(cpu().read(source, count * SEQUENCE_SIZE).buffer));
    return SUCCESS;
  };
  const getConfig: RomFunction = (instance, config) =>
    onFlash(instance, 0, ({ size }) => {
      cpu().write32(config + CONFIG.flashSize, size);
      cpu().write32(config + CONFIG.pageSize, PAGE_SIZE);
      cpu().write32(config + CONFIG.sectorSize, SECTOR_SIZE);
      cpu().write32(config + CONFIG.blockSize, 64 * KiB);
    });
  // Those that only succeed set FlexSPI up and clear its own buffers. Neither touches a cache of the CPU.
  return [succeed, program, eraseAll, erase, read, succeed, transfer, updateSequences, getConfig];
}

function refusingBadPointers(act: RomFunction): RomFunction {
  return (...parameters) => {
    try {
      return act(...parameters);
    } catch (error) {
      if (error instanceof BusFault) return INVALID_ARGUMENT;
      throw error;
    }
  };
}

/** Puts the ROM's tables on the bus, and gives the driver's functions by their addresses. */
export function installFlashDriver(context: ModelContext): Map<number, RomFunction> {
  const controllers = ["flexspi1", "flexspi2"].map((name) => context.require(name, FlexspiModel));
  const functions = new Map(
    functionsOf(context, controllers).map((act, index) => [
      FIRST_FUNCTION + 4 * index,
      refusingBadPointers(act),
    ]),
  );
  // Each table starts with a version.
  const words = [
    [ROOT_POINTER, DRIVERS],
    [DRIVERS, 0],
    [DRIVERS + FLASH_DRIVER_SLOT, FLASH_DRIVER],
    ...[0, ...functions.keys()].map((word, index) => [FLASH_DRIVER + 4 * index, word]),
  ];
  new RegisterTable(
    context,
    words.map(([address, reset]) => ({ name: "the boot ROM's table", address: address!, reset })),
  );
  return functions;
}
