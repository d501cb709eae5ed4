import { type AddressRange, type Board, type BoardLayout } from "@cache-device/core";
import { formatRange, intersect, SparseMemory } from "@cache-device/core/model";
import type { Elf } from "../elf/elf.js";
import { positionOf } from "../memory/debugger-view.js";
import { WrongBoardError } from "./wrong-board.js";

const ERASED = 0xff;

/** The ranges that an image puts bytes in when it is flashed. */
export function loadedRanges({ segments }: Elf): AddressRange[] {
  return segments.flatMap(({ loadAddress, bytes }) =>
    bytes.length > 0 ? [{ base: loadAddress, size: bytes.length }] : [],
  );
}

/** Every address at which a CPU of the board can find memory, once start-up code has configured it. */
function memoryMapOf({ memories, masters, translations = [] }: BoardLayout): AddressRange[] {
  const own = masters.find(({ kind }) => kind === "cpu")?.translations ?? [];
  const direct = memories.flatMap(({ base, size, capacity = size, aliases = [] }) =>
    [base, ...aliases].map((start) => ({ base: start, size: capacity })),
  );
  const translated = [...own, ...translations].flatMap(({ base, size, target }) =>
    direct.flatMap((range) => {
      const part = intersect(range, { base: target, size });
      return part ? [{ base: part.base - target + base, size: part.size }] : [];
    }),
  );
  return [...direct, ...translated].sort((a, b) => a.base - b.base);
}

/** The first part of an image for which a board has no memory. */
function firstMisfit(elf: Elf, board: BoardLayout): (AddressRange & { name: string }) | undefined {
  const map = memoryMapOf(board);
  const needed = [
    ...elf.sections.map(({ name, address, size }) => ({ name: `section ${name}`, base: address, size })),
    ...loadedRanges(elf).map((range) => ({ name: "segment", ...range })),
  ];
  return needed.find(({ base, size }) => {
    let covered = base;
    for (const range of map) if (range.base <= covered) covered = Math.max(covered, range.base + range.size);
    return covered < base + size;
  });
}

export function wrongBoard(reason: string, elf: Elf): WrongBoardError {
  return new WrongBoardError(reason, elf.file, (board) => firstMisfit(elf, board) === undefined);
}

/** Puts an image's bytes at their load addresses, behind the caches, as a flash programmer or a debugger does. */
export function flash(elf: Elf, board: Board): void {
  const misplaced = (name: string, range: AddressRange): WrongBoardError =>
    wrongBoard(`its ${name} at ${formatRange(range)} does not fit the memories of ${board.name}.`, elf);
  const misfit = firstMisfit(elf, board.description);
  if (misfit) throw misplaced(misfit.name, misfit);

  // Firmware looks for erased flash to tell that it has saved no settings yet.
  for (const memory of board.hardware.bus.memories)
    if (memory.description.kind === "flash") memory.store = new SparseMemory(ERASED);

  for (const { loadAddress, bytes } of elf.segments) {
    for (let done = 0, count; done < bytes.length; done += count) {
      const address = loadAddress + done;
      const route = board.cpu.routeAt(address);
      if (route.target !== "memory") throw misplaced("segment", { base: loadAddress, size: bytes.length });
      count = Math.min(bytes.length - done, route.end - address);
      route.memory.store.write(positionOf(route, address), bytes, done, count);
    }
  }
}
