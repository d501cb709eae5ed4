import type { AddressRange, DevicetreeNode } from "@cache-device/core";

/** Splits a property into rows of numbers, each of so many cells. */
export function rowsOf(node: DevicetreeNode, property: string, widths: readonly number[]): bigint[][] {
  const cells = node.numbers(property) ?? [];
  const width = widths.reduce((sum, each) => sum + each, 0);
  if (cells.length > 0 && cells.length % width !== 0)
    throw node.error(`has ${cells.length} cell(s), but each entry takes ${widths.join(" + ")}`, property);
  const rows: bigint[][] = [];
  for (let next = 0; next < cells.length;) {
    const join = (count: number): bigint =>
      cells.slice(next, (next += count)).reduce((value, cell) => (value << 32n) | BigInt(cell), 0n);
    rows.push(widths.map(join));
  }
  return rows;
}

const MAX_CELLS = 4;

function cellCount(bus: DevicetreeNode, property: string): number | undefined {
  const count = bus.number(property);
  if (count !== undefined && count > MAX_CELLS)
    throw bus.error(`is ${count}, and may be at most ${MAX_CELLS}`, property);
  return count;
}

const addressCells = (bus: DevicetreeNode): number => cellCount(bus, "#address-cells") ?? 2;
const sizeCells = (bus: DevicetreeNode): number => cellCount(bus, "#size-cells") ?? 1;

/** As in Zephyr, translation stops at the first bus with no `ranges`, or with none that holds the address. */
function translate(address: bigint, bus: DevicetreeNode): bigint {
  const { parent } = bus;
  if (!parent || !bus.has("ranges")) return address;
  const rows = rowsOf(bus, "ranges", [addressCells(bus), addressCells(parent), sizeCells(bus)]);
  if (rows.length === 0) return translate(address, parent);
  const [child, target] = rows.find(([start, , size]) => address >= start! && address < start! + size!) ?? [];
  return child === undefined ? address : translate(address - child + target!, parent);
}

/** A range as plain numbers, which are exact up to 2^53. */
export function exactRange(node: DevicetreeNode, property: string, base: bigint, size: bigint): AddressRange {
  if (base + size <= 2n ** 53n) return { base: Number(base), size: Number(size) };
  throw node.error(`ends at 0x${(base + size).toString(16)}, past the address limit of 53 bits`, property);
}

/** The cells of an address and of a size in a node's `reg`. */
export function regCellsOf(node: DevicetreeNode): [number, number] {
  const bus = node.parent ?? node;
  // A fragment that states no cell counts means one of each, unless its `reg` fits the standard's two and one.
  const isFragment =
    !bus.has("#address-cells") && (node.numbers("reg")?.length ?? 0) % (2 + sizeCells(bus)) !== 0;
  return [isFragment ? 1 : addressCells(bus), sizeCells(bus)];
}

export function regOf(node: DevicetreeNode): AddressRange[] {
  return rowsOf(node, "reg", regCellsOf(node)).map(([address, size]) =>
    exactRange(node, "reg", translate(address!, node.parent ?? node), size!),
  );
}
