import { InputError, type SourceLocation } from "@cache-device/core";
import { suggest } from "@cache-device/core/model";

/** A quoted word, the start of a comment, or a bare word. A quote is doubled to stand for itself. */
const WORD = /"((?:[^"]|"")*)("?)|#|[^\s#"]+/g;
const LONGEST_QUOTED_IN_ERRORS = 60;

/** A user's word, for an error message. */
export function cite(word: string): string {
  return `"${word.length > LONGEST_QUOTED_IN_ERRORS ? `${word.slice(0, LONGEST_QUOTED_IN_ERRORS)}...` : word}"`;
}

const MAX_SHARED_WORDS = 256;
/** V8 makes a longer word a view of its file's text, which sharing it would keep in memory. */
const LONGEST_SHARED_WORD = 12;
const sharedWords = new Map<string, string>();

/** One string for equal names, since a long file has them by the million. */
export function shared(word: string): string {
  const known = sharedWords.get(word);
  if (known !== undefined) return known;
  if (word.length <= LONGEST_SHARED_WORD && sharedWords.size < MAX_SHARED_WORDS) sharedWords.set(word, word);
  return word;
}

/** The words of one line, read from left to right. */
export class Words {
  private readonly words: string[] = [];
  private position = 0;

  constructor(
    text: string,
    readonly location: SourceLocation,
  ) {
    for (const [whole, quoted, closing] of text.matchAll(WORD)) {
      if (whole === "#") break;
      if (closing === "") this.fail("a quote is not closed");
      this.words.push(quoted?.replaceAll('""', '"') ?? whole);
    }
  }

  get atEnd(): boolean {
    return this.position === this.words.length;
  }

  peek(ahead = 0): string | undefined {
    return this.words[this.position + ahead];
  }

  /** The next word. `what` names it for the error if there is none. */
  next(what: string): string {
    const word =
      this.peek() ?? this.fail(`expected ${what} after ${cite(this.words[this.position - 1] ?? "")}`);
    this.position++;
    return word;
  }

  /** Takes the next word if it is this keyword, in any letter case. */
  accept(keyword: string): boolean {
    const found = this.peek()?.toLowerCase() === keyword;
    if (found) this.position++;
    return found;
  }

  /** The next word, which must be one of `choices` in any letter case. `normalise` maps other spellings to them. */
  choose<Choice extends string>(
    what: string,
    choices: readonly Choice[],
    normalise = (word: string): string => word,
  ): Choice {
    const word = this.next(`${what} (${choices.join(", ")})`);
    const wanted = normalise(word.toLowerCase());
    const choice = choices.find((candidate) => candidate.toLowerCase() === wanted);
    return choice ?? this.fail(`expected ${what}, not ${cite(word)}. ${suggest(wanted, choices)}`);
  }

  rest(): string[] {
    return this.words.splice(this.position);
  }

  /** Fails if any word is left. `optional` are the keywords that could have come next. */
  end(...optional: string[]): void {
    const word = this.peek();
    if (word === undefined) return;
    const hint = optional.length > 0 ? suggest(word, optional) : "A comment starts with #.";
    this.fail(`unexpected ${cite(word)}. ${hint}`);
  }

  fail(reason: string): never {
    throw new InputError(reason, this.location);
  }
}
