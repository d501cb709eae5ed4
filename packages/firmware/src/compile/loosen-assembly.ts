// WebAssembly's compiler refuses other CPUs' constraints and register names, even in code that is never reached.

const TOKEN =
  /^#.*|R"([^ ()\\]*)\([^]*?\)\1"|"(?:\\.|[^"\\\n])*"|\d[\w.']*|'(?:\\.|[^'\\\n])*'|\w+|\s+|[^]/gm;
const KEYWORD = /^(asm|__asm|__asm__)$/;
const QUALIFIER = /^(__)?(volatile|inline|goto)(__)?$/;
const REGISTER_NAME = /^"%?[a-z]{1,2}\d{0,2}"$/i;
const [TEMPLATE, CLOBBERS] = [0, 3];

const isBlank = (token: string): boolean => /^[\s#]/.test(token);
const depthChange = (token: string, open: string, close: string): number =>
  Number(token === open) - Number(token === close);

/** Any register for a register, any memory for memory, and a tie to another operand as it is. */
function loosenConstraint(constraint: string): string {
  const [, mode = "", kind = ""] = /^([=+]?)[&%]*(.*)/.exec(constraint) ?? [];
  if (/^(\d+|\[\w+\])$/.test(kind)) return kind;
  return mode + (/^(m|o|Q|V|U\w)+$/.test(kind) ? "m" : "r");
}

/** The tokens between an `asm` statement's parentheses, by the section that each is in, without those in operands. */
function readStatement(tokens: readonly string[], open: number): { sections: number[][]; close: number } {
  const sections: number[][] = [[]];
  let close = open + 1;
  for (let depth = 0; close < tokens.length && (depth > 0 || tokens[close] !== ")"); close++) {
    const token = tokens[close]!;
    if (depth === 0 && token === ":") sections.push([]);
    else if (depth === 0 && !isBlank(token)) sections.at(-1)!.push(close);
    depth += depthChange(token, "(", ")");
  }
  return { sections, close };
}

/** Blanks tokens, but keeps the line breaks and line markers by which the compiler knows where it is. */
function erase(tokens: string[], first: number, last: number): void {
  for (let index = first; index <= last; index++) if (!isBlank(tokens[index] ?? " ")) tokens[index] = " ";
}

function loosenOperands(tokens: string[], sections: readonly (readonly number[])[]): void {
  for (const index of sections[CLOBBERS] ?? []) tokens[index] = " ";
  for (const section of sections.slice(TEMPLATE + 1, CLOBBERS)) {
    let constraint = "";
    for (const index of section) {
      const token = tokens[index]!;
      // A constraint may be in several literals, and its operand's parenthesis ends it.
      if (token.startsWith('"')) [constraint, tokens[index]] = [constraint + token.slice(1, -1), " "];
      else if (token === "(") [constraint, tokens[index]] = ["", `"${loosenConstraint(constraint)}"(`];
    }
  }
}

/** The `register` that starts the declaration which holds a token, if one does. */
function findRegisterKeyword(tokens: readonly string[], from: number): number | undefined {
  for (let index = from; index >= 0 && !/^[;{}]$/.test(tokens[index]!); index--)
    if (tokens[index] === "register") return index;
  return undefined;
}

/** Rewrites preprocessed source so that every `asm` compiles. Each keeps its text, its operands and its line. */
export function loosenAssembly(source: string): string {
  const tokens: string[] = source.match(TOKEN) ?? [];
  let braces = 0;
  tokens.forEach((token, start) => {
    braces += depthChange(token, "{", "}");
    if (!KEYWORD.test(token)) return;
    let open = start + 1;
    while (isBlank(tokens[open] ?? "") || QUALIFIER.test(tokens[open] ?? "")) open++;
    if (tokens[open] !== "(") return;
    const { sections, close } = readStatement(tokens, open);
    const name = tokens[sections[TEMPLATE]![0] ?? open]!;
    const keyword =
      sections.length === 1 && REGISTER_NAME.test(name) ? findRegisterKeyword(tokens, start) : undefined;

    if (keyword !== undefined) {
      // The variable becomes an ordinary one. Only the stack pointer has a value to start with.
      const variable = tokens.slice(keyword, start).findLast((other) => !isBlank(other))!;
      const isInitialised = tokens.slice(close + 1, close + 3).includes("=");
      erase(tokens, start, close);
      tokens[keyword] = braces === 0 ? "static" : "";
      if (name === '"sp"' && braces > 0 && !isInitialised)
        tokens[close] = `= (__typeof__(${variable}))__builtin_frame_address(0)`;
    } else if (tokens.slice(start, open).includes("goto")) {
      erase(tokens, start, close);
      tokens[start] = '__asm__ volatile("asm goto")';
    } else {
      loosenOperands(tokens, sections);
    }
  });
  return tokens.join("");
}
