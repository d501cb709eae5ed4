import type { AssemblyStatement, Local } from "../program.js";
import type { DebugInfo } from "./debug-info.js";
import { ASSEMBLY_FUNCTIONS, prepareAssembly } from "./prepare-assembly.js";

/** What a program's functions hold. Each file adds to it, and the code refers to an entry by its index. */
export interface FunctionTables {
  readonly locals: Local[];
  readonly assembly: AssemblyStatement[];
}

const VALUE = /%(?:"[^"]*"|[\w.$-]+)/g;
const ALLOCA = /^ {2}(%\S+) = alloca /;
const ELEMENT = /^ {2}(%\S+) = getelementptr .*?, ptr (%[^\s,]+)/;
const ACCESS = /^( {2}(?:%\S+ = )?(?:load|store)(?: atomic)?)( volatile)? (.*), ptr ([^\s,]+)/;
const BLOCK_OPERATION = /^ {2}call void @llvm\.mem(?:cpy|move|set)\./;
const DECLARATION = /^ {4}#dbg_declare\(ptr (%[^,]+), (!\d+), .*, (!\d+)\)$/;
const BY_VALUE = /^( {2}(?:%\S+ = )?call .* byval\(.*)(, !dbg !\d+)$/;
const LABEL = /^([\w.]+):/;
const BRANCH_BACK = /^ {2}br label %(while\.body|for\.cond)\d*, .*!llvm\.loop/;
const RESULT = /^ {2}(?:ret |store .*, ptr %retval,)/;

const MARKERS = [
  "declare void @__cachedev_local(ptr, i32)",
  "declare void @__cachedev_result()",
  ...ASSEMBLY_FUNCTIONS,
];

/** The values that point into a local variable which needs no address, so that a chip keeps it in registers. */
function registerVariables(body: readonly string[]): Set<string> {
  const owners = new Map<string, string>();
  const addressed = new Set<string | undefined>();
  for (const line of body) {
    const [, variable] = ALLOCA.exec(line) ?? [];
    const [, element, base = ""] = ELEMENT.exec(line) ?? [];
    const [, , volatile, value, pointer = ""] = ACCESS.exec(line) ?? [];
    if (variable !== undefined) owners.set(variable, variable);
    else if (element !== undefined && owners.has(base)) owners.set(element, owners.get(base)!);
    else if (!BLOCK_OPERATION.test(line) && !/#dbg_|@llvm\.lifetime\./.test(line)) {
      for (const used of (value ?? line).match(VALUE) ?? []) addressed.add(owners.get(used));
      if (volatile) addressed.add(owners.get(pointer));
    }
  }
  return new Set([...owners].flatMap(([value, owner]) => (addressed.has(owner) ? [] : [value])));
}

/** Makes an access volatile unless it is to a register variable: then no pass can drop, add or merge it. */
function pinAccess(line: string, inRegisters: ReadonlySet<string>): string {
  const [, operation, volatile, , pointer = ""] = ACCESS.exec(line) ?? [];
  if (operation !== undefined)
    return volatile || inRegisters.has(pointer)
      ? line
      : `${operation} volatile${line.slice(operation.length)}`;
  // Inlining would do away with the copy of a structure that is passed by value.
  if (!BLOCK_OPERATION.test(line)) return line.replace(BY_VALUE, "$1 noinline$2");
  const pointers = [...line.matchAll(/ptr (?:align \d+ )?([^\s,]+)/g)].map((match) => match[1]!);
  // Filling a local from its own initialiser is how the compiler writes `= { ... }`.
  const local = pointers.every((operand) => inRegisters.has(operand) || operand.startsWith("@__const."));
  return local ? line : line.replace("i1 false)", "i1 true)");
}

function prepareFunction(body: readonly string[], debug: DebugInfo, tables: FunctionTables): string[] {
  const inRegisters = registerVariables(body);
  const isMain = /@(main|__main_argc_argv)\(/.test(body[0]!);
  let block = "";
  return body.flatMap((line) => {
    block = LABEL.exec(line)?.[1] ?? block;
    const location = /, !dbg !\d+/.exec(line)?.[0] ?? "";
    const [, address, variable, declared] = DECLARATION.exec(line) ?? [];
    if (address !== undefined && !inRegisters.has(address)) {
      const [name, size] = [debug.field(variable, "name"), debug.sizeOf(variable)];
      if (name === undefined || size === 0) return [];
      const allocation = body.find((other) => other.startsWith(`  ${address} = alloca `)) ?? "";
      const align = Number(/, align (\d+)/.exec(allocation)?.[1] ?? 1);
      const index = tables.locals.push({ name, size, align }) - 1;
      return [`  call void @__cachedev_local(ptr ${address}, i32 ${index}), !dbg ${declared!}`];
    }
    const assembly = line.includes(" asm ") ? prepareAssembly(line, location, tables.assembly) : undefined;
    if (assembly) return assembly;
    // Left empty, the end of a `for (;;)` or `while (1)` would be folded away, and the loop's line with it.
    if (BRANCH_BACK.test(line) && !block.startsWith("for.inc"))
      return [`  call void asm sideeffect "", ""()${location}`, line];
    const marker =
      isMain && location && RESULT.test(line) ? [`  call void @__cachedev_result()${location}`] : [];
    return [...marker, pinAccess(line, inRegisters)];
  });
}

/**
 * Edits a file's unoptimised LLVM assembly so that it makes the accesses that its source does, at any level of
 * optimisation, and tells the host of its stack variables, of `main`'s `return` and of inline assembly.
 */
export function prepareFunctions(
  lines: readonly string[],
  debug: DebugInfo,
  tables: FunctionTables,
): string[] {
  const parts: (readonly string[])[] = [];
  for (let start = 0; start < lines.length;) {
    const end = lines[start]!.startsWith("define ") ? lines.indexOf("}", start) + 1 : start + 1;
    const part = lines.slice(start, end);
    parts.push(part.length > 1 ? prepareFunction(part, debug, tables) : part);
    start = end;
  }
  // Assembly outside a function is never run, and a naked function is now one of calls.
  const kept = parts.flat().filter((line) => !line.startsWith("module asm "));
  return [...kept.map((line) => line.replace(/^(attributes #.*?) naked\b/, "$1")), ...MARKERS];
}
