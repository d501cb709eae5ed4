import { LIMITS, pastLimit } from "../limits.js";
import { errorAt } from "./source-file.js";
import { isIdentifier, isWord, spell, type Token } from "./tokens.js";

interface Macro {
  /** The parameters' names. An object-like macro has none. */
  readonly parameters?: readonly string[];
  /** Its last parameter takes all further arguments. */
  readonly variadic?: boolean;
  readonly body: readonly Token[];
}

/** One use of a macro. */
interface Call {
  readonly name: Token;
  readonly macro: Macro;
  readonly values: ReadonlyMap<string, readonly Token[]>;
  readonly expandedValues: Map<string, readonly Token[]>;
}

/** Tokens to be read. An expansion is put in front, and its macro is off until it has all been read. */
class Input {
  private readonly pending: (Token | { readonly ends: string })[] = [];

  constructor(
    private readonly pull: () => Token | undefined,
    private readonly expanding: Set<string>,
  ) {}

  next(): Token | undefined {
    for (let item = this.pending.pop(); item; item = this.pending.pop()) {
      if ("ends" in item) this.expanding.delete(item.ends);
      else return this.expanding.has(item.text) ? { ...item, frozen: true } : item;
    }
    return this.pull();
  }

  putBack(token: Token): void {
    this.pending.push(token);
  }

  insert(macro: string, tokens: readonly Token[]): void {
    this.expanding.add(macro);
    this.pending.push({ ends: macro });
    for (const token of tokens.toReversed()) this.pending.push(token);
  }
}

function parseFunctionLike(name: Token, tokens: readonly Token[]): Macro {
  const close = tokens.findIndex(({ text }) => text === ")");
  const list = spell(tokens.slice(1, close));
  const parameters = list === "" ? [] : list.split(",").map((parameter) => parameter.trim());
  const variadic = list.endsWith("...");
  if (variadic) parameters.push(parameters.pop()!.slice(0, -3).trim() || "__VA_ARGS__");
  if (close === -1 || !parameters.every((parameter) => /^[A-Za-z_]\w*$/.test(parameter)))
    throw errorAt(
      name,
      `the parameters of the macro ${name.text} must be names between commas, closed by ")"`,
    );
  return { parameters, variadic, body: tokens.slice(close + 1) };
}

/** The index of the bracket that closes the one at `open`, or the length if none does. */
export function closingBracket(tokens: readonly Token[], open: number): number {
  for (let index = open, depth = 0; index < tokens.length; index++) {
    if (tokens[index]!.text === "(") depth++;
    if (tokens[index]!.text === ")" && --depth === 0) return index;
  }
  return tokens.length;
}

/** The macros of the C preprocessor, with GCC's extensions for variable arguments. */
export class Macros {
  private readonly macros = new Map<string, Macro>();
  private readonly expanding = new Set<string>();
  private work = 0;
  private depth = 0;

  has(name: string): boolean {
    return this.macros.has(name);
  }

  /** A later definition replaces an earlier one, as vendors' headers expect. */
  define(name: Token, rest: readonly Token[]): void {
    const takesBrackets = rest[0]?.text === "(" && !rest[0].spaced;
    this.macros.set(name.text, takesBrackets ? parseFunctionLike(name, rest) : { body: rest });
  }

  undefine(name: string): void {
    this.macros.delete(name);
  }

  /** Passes on every token that `pull` gives, with macros expanded. */
  expand(pull: () => Token | undefined, emit: (token: Token) => void): void {
    const input = new Input(pull, this.expanding);
    for (let name = input.next(); name; name = input.next()) {
      const macro = name.frozen || this.expanding.has(name.text) ? undefined : this.macros.get(name.text);
      const values = macro && this.readArguments(name, macro, input);
      if (!macro || !values) {
        emit(this.expanding.has(name.text) ? { ...name, frozen: true } : name);
        continue;
      }
      const tokens = this.substitute(macro.body, { name, macro, values, expandedValues: new Map() });
      if (tokens[0]) tokens[0] = { ...tokens[0], spaced: name.spaced };
      input.insert(name.text, tokens);
    }
  }

  expandAll(tokens: readonly Token[]): Token[] {
    const [first] = tokens;
    if (!first) return [];
    const result: Token[] = [];
    let index = 0;
    this.nested(first, () =>
      this.expand(
        () => tokens[index++],
        (token) => result.push(token),
      ),
    );
    return result;
  }

  private nested<Value>(at: Token, work: () => Value): Value {
    if (++this.depth > LIMITS.nesting) throw errorAt(at, `macro calls are ${pastLimit("nesting")}`);
    const value = work();
    this.depth--;
    return value;
  }

  private charge(name: Token, characters: number): void {
    this.work += characters + 1;
    if (this.work <= LIMITS["macro expansion"]) return;
    const [outermost = name.text] = this.expanding;
    throw errorAt(name, `the macro ${outermost} grows ${pastLimit("macro expansion")} characters`);
  }

  /** Gives `undefined` if the macro needs brackets and none follow, which makes its name an ordinary word. */
  private readArguments(name: Token, macro: Macro, input: Input): Call["values"] | undefined {
    const { parameters, variadic } = macro;
    if (!parameters) return new Map();
    const open = input.next();
    if (open?.text !== "(") {
      if (open) input.putBack(open);
      return undefined;
    }
    const values: Token[][] = [[]];
    for (let depth = 0; ;) {
      const token = input.next();
      if (!token) throw errorAt(name, `the arguments of the macro ${name.text} have no closing ")"`);
      this.charge(name, token.text.length);
      if (token.text === "(") depth++;
      if (token.text === ")" && depth-- === 0) break;
      if (token.text === "," && depth === 0 && !(variadic && values.length === parameters.length))
        values.push([]);
      else values.at(-1)!.push(token);
    }
    if (variadic && values.length === parameters.length - 1) values.push([]);
    if (parameters.length === 0 && values.length === 1 && values[0]!.length === 0) values.pop();
    if (values.length !== parameters.length)
      throw errorAt(
        name,
        `the macro ${name.text} takes ${parameters.length} argument(s), not ${values.length}`,
      );
    return new Map(parameters.map((parameter, index) => [parameter, values[index]!]));
  }

  private substitute(body: readonly Token[], call: Call): Token[] {
    const { name, macro, values } = call;
    const rest = macro.variadic ? macro.parameters?.at(-1) : undefined;
    const result: Token[] = [];
    let leftIsEmpty = true;
    for (let index = 0; index < body.length; index++) {
      const token = body[index]!;
      this.charge(name, 0);
      if (token.text === "##") continue;
      const pasted: boolean = body[index - 1]?.text === "##" && !leftIsEmpty;
      // Errors point at the call, which is in the user's file.
      const atCall = (text: string): Token => ({
        text,
        spaced: token.spaced,
        source: name.source,
        offset: name.offset,
      });
      const quoted = token.text === "#" ? values.get(body[index + 1]?.text ?? "") : undefined;
      let piece: readonly Token[];
      if (quoted) {
        piece = [atCall(JSON.stringify(spell(quoted)))];
        index++;
      } else if (token.text === "__VA_OPT__" && rest !== undefined) {
        const close = closingBracket(body, index + 1);
        const optional = this.expandedValue(rest, call).length > 0 ? body.slice(index + 2, close) : [];
        this.charge(name, close - index);
        piece = this.nested(name, () => this.substitute(optional, call));
        index = close;
      } else if (values.has(token.text)) {
        const raw = body[index - 1]?.text === "##" || body[index + 1]?.text === "##";
        piece = raw ? values.get(token.text)! : this.expandedValue(token.text, call);
      } else {
        piece = [atCall(token.text)];
      }

      // `, ## __VA_ARGS__` pastes nothing. It drops the comma if there are no arguments.
      const afterComma = pasted && token.text === rest && result.at(-1)?.text === ",";
      if (afterComma && piece.length === 0) result.pop();
      piece.forEach((next, position) => {
        // Only words join. Anything else stays two tokens side by side, as when GCC reads assembly.
        const joins = position === 0 && pasted && isWord(next.text) && isWord(result.at(-1)?.text ?? "");
        const left = joins ? result.pop() : undefined;
        if (left) result.push({ ...left, text: left.text + next.text, frozen: false });
        else result.push(position === 0 ? { ...next, spaced: token.spaced && !pasted } : next);
        this.charge(name, result.at(-1)!.text.length);
      });
      leftIsEmpty = piece.length === 0 && !pasted;
    }
    return result;
  }

  private expandedValue(parameter: string, { values, expandedValues }: Call): readonly Token[] {
    const expanded = expandedValues.get(parameter) ?? this.expandAll(values.get(parameter)!);
    expandedValues.set(parameter, expanded);
    return expanded;
  }
}

/** The name that follows a directive such as `#define`. */
export function macroNameAfter(directive: Token, name: Token | undefined): Token {
  if (name && isIdentifier(name.text)) return name;
  throw errorAt(name ?? directive, `${directive.text} needs the name of a macro`);
}
