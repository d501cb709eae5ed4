import type { AssemblyStatement } from "../program.js";
import { unescapeIr } from "./debug-info.js";

/** An `asm` with some text in it. An empty one is only a barrier for the compiler, and stays. */
const STATEMENT = /^ {2}(?:(%\S+) = )?call (.+?) asm (?:\w+ )*"([^"]*)", "([^"]*)"\((.*)\) #\d+/;
const WORD_TYPE = /^(?:ptr|i(?:1|8|16|32))$/;

export const ASSEMBLY_FUNCTIONS = [
  "declare void @__cachedev_set_operand(i32, i32)",
  "declare void @__cachedev_assembly(i32)",
  "declare i32 @__cachedev_get_operand(i32)",
];

/** Splits at the commas that no bracket encloses. */
export function splitList(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const character of text) {
    depth += Number("([{".includes(character)) - Number(")]}".includes(character));
    if (character === "," && depth === 0) items.push("");
    else items[items.length - 1]! += character;
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

const toWord = (type: string): string => (type === "ptr" ? "ptrtoint" : type === "i32" ? "bitcast" : "zext");
const fromWord = (type: string): string =>
  type === "ptr" ? "inttoptr" : type === "i32" ? "bitcast" : "trunc";

/**
 * Turns a line of LLVM assembly that is an `asm` statement into calls of the host: one for each input, one to run the
 * statement, and one for each output. The statement is added to `statements`. Gives `undefined` for any other line.
 */
export function prepareAssembly(
  line: string,
  location: string,
  statements: AssemblyStatement[],
): string[] | undefined {
  const [, result, resultType = "", template = "", list = "", argumentList = ""] = STATEMENT.exec(line) ?? [];
  const text = unescapeIr(template).replaceAll("${:uid}", "0");
  if (text.trim() === "") return undefined;

  const index = statements.length;
  const constraints = splitList(list).filter((constraint) => !constraint.startsWith("~"));
  const inMemory = (operand: number): boolean => constraints[operand]?.includes("*") ?? false;
  const isResult = (operand: number): boolean => constraints[operand]!.startsWith("=") && !inMemory(operand);
  const operands = [...constraints.keys()];
  const values = splitList(argumentList).map((argument) =>
    argument.replace(/ elementtype\(.*?\)(?= \S)| noundef/g, ""),
  );
  const types = result === undefined ? [] : splitList(resultType.replace(/^\{(.*)\}$/, "$1"));
  const fitsWords = [...values.map((value) => value.split(" ")[0]!), ...types].every((type) =>
    WORD_TYPE.test(type),
  );
  statements.push({
    fitsWords,
    text: text.replace(
      /\$(?:\$|(\d+)|\{(\d+):([a-z]+)\})/gi,
      (whole, plain?: string, modified?: string, modifier?: string) => {
        if (whole === "$$") return "$";
        const operand = Number(plain ?? modified);
        return inMemory(operand) || modifier === "a" ? `[%${operand}]` : `%${operand}`;
      },
    ),
  });

  const run = `  call void @__cachedev_assembly(i32 ${index})${location}`;
  if (!fitsWords) return result === undefined ? [run] : [run, `  ${result} = freeze ${resultType} poison`];
  const inputs = operands
    .filter((operand) => !isResult(operand))
    .flatMap((operand, position) => {
      const [value, word] = [values[position]!, `%asm.${index}.in.${operand}`];
      const tiedTo = /^\d+$/.test(constraints[operand]!) ? constraints[operand]! : operand;
      return [
        `  ${word} = ${toWord(value.split(" ")[0]!)} ${value} to i32`,
        ...[...new Set([operand, tiedTo])].map(
          (slot) => `  call void @__cachedev_set_operand(i32 ${slot}, i32 ${word})${location}`,
        ),
      ];
    });
  let combined = "poison";
  const outputs = operands.filter(isResult).flatMap((operand, position) => {
    const [type, name, before] = [types[position]!, `%asm.${index}.out.${operand}`, combined];
    combined = types.length === 1 ? name : `${name}.all`;
    return [
      `  ${name}.word = call i32 @__cachedev_get_operand(i32 ${operand})${location}`,
      `  ${name} = ${fromWord(type)} i32 ${name}.word to ${type}`,
      ...(types.length === 1
        ? []
        : [`  ${combined} = insertvalue ${resultType} ${before}, ${type} ${name}, ${position}`]),
    ];
  });
  return [
    ...inputs,
    run,
    ...outputs,
    ...(result === undefined ? [] : [`  ${result} = freeze ${resultType} ${combined}`]),
  ];
}
