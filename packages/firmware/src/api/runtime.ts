import { ConfigurationError } from "@cache-device/core";
import type { InlineAssembly } from "../run/assembly.js";
import { compareInPieces } from "../run/blocks.js";
import type { Heap } from "../run/heap.js";
import { Failure } from "../run/stop.js";
import { blockName, type Host, type HostFunctions } from "./host.js";

function refuseException(): never {
  throw new ConfigurationError(
    "the program throws an exception, and none can be caught here. Test a path that throws none.",
  );
}

/** What runtime/runtime.c and our inline functions call. */
export function runtimeFunctions(host: Host, heap: Heap, assembly: InlineAssembly): HostFunctions {
  const { board, backdoor } = host;
  const { specialRegisters } = assembly;
  const registerName = (text: number): string => backdoor.text(text).toLowerCase();
  return {
    __cachedev_assertion(expression) {
      const message =
        expression === 0 ? "the program aborts" : `the assertion fails: ${backdoor.text(expression)}`;
      throw new Failure("expectation", message);
    },
    __cachedev_set_operand: (operand, value) => assembly.setOperand(operand, value),
    __cachedev_assembly: (statement) => assembly.run(statement),
    __cachedev_get_operand: (operand) => assembly.getOperand(operand),
    __cxa_allocate_exception: refuseException,
    __cxa_throw: refuseException,
    __cxa_rethrow: refuseException,
    __cachedev_compare: (first, second, size) => compareInPieces(board.cpu, first, second, size),
    __cachedev_allocate: (size, align) => heap.allocate(size, align, blockName(host)),
    __cachedev_size_of: (block) => heap.sizeOf(block),
    __cachedev_free: (block) => heap.free(block),
    __cachedev_get_special: (register) => specialRegisters.get(registerName(register)) ?? 0,
    __cachedev_set_special(register, value) {
      specialRegisters.set(registerName(register), value);
    },
    __cachedev_execute: (instruction, count, ...operands) =>
      board.cpu.execute(backdoor.text(instruction), ...operands.slice(0, count)),
  };
}
