import type { Board, BusMaster } from "@cache-device/core";
import { hex, type Diagnostic, type Memory } from "@cache-device/core/model";
import type { BufferIndex } from "./buffer-index.js";
import type { Entry } from "./finding-log.js";

/** The addresses, in the order of the board's memories, at which a master can use RAM. */
function reachableRam(board: Board, master: BusMaster): Map<Memory, number> {
  const routes = master.memoryRoutes().filter(({ memory }) => memory.description.kind === "ram");
  return new Map(
    [...board.hardware.memories.values()].flatMap((memory): [Memory, number][] => {
      const own = routes.filter((route) => route.memory === memory);
      const route =
        own.find(({ start, end }) => start <= memory.description.base && memory.description.base < end) ??
        own[0];
      return route ? [[memory, memory.physicalBase - route.physicalOffset]] : [];
    }),
  );
}

/** A device has been given a buffer that a CPU can use and it cannot. Names the buffer, and says where to move it. */
export function explainDeviceFault(diagnostic: Diagnostic, board: Board, buffers: BufferIndex): Entry {
  const { address, message } = diagnostic;
  const master = board.hardware.masters.get(diagnostic.master ?? "");
  if (
    address === undefined ||
    master?.description.kind !== "dma" ||
    master.routeAt(address).target === "memory"
  )
    return diagnostic;
  const own = master.routeAt(address);
  const route = board.cpu.routeAt(address);
  if (route.target !== "memory" && own.target === "fault" && own.fix !== undefined) return diagnostic;
  if (route.target !== "memory")
    return {
      ...diagnostic,
      fix: "Check the address and size against the board's memories, which `cachedev info` lists.",
    };

  const { memory, physicalOffset } = route;
  const buffer = buffers.at(address + physicalOffset, address)?.name;
  const subject = buffer ?? "the buffer";
  const reachable = reachableRam(board, master);
  const alias = reachable.get(memory);
  const places = [...reachable].map(([{ description }, base]) => `${description.name} (${hex(base)})`);
  return {
    ...diagnostic,
    buffer,
    message: buffer === undefined ? message : `${message}, and ${buffer} is there`,
    fix:
      alias === undefined
        ? `Move ${subject} from ${memory.description.name} to a memory that ${master.name} can reach: ${places.join(", ")}.`
        : `Give ${master.name} its own address for ${subject}, which is ${hex(alias + address + physicalOffset - memory.physicalBase)}.`,
  };
}
