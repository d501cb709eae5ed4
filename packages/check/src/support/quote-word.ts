/** A word as a scenario must spell it: in quotes, if it holds a space, a quote or a `#`. */
export function quoteWord(word: string): string {
  return /^[^\s#"]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
}
