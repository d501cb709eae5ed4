const MAX_CHOICES_LISTED = 16;

/** Edits that turn one word into another, where swapping two neighbours is one edit. */
function editDistance(from: string, to: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const replace = previous[column - 1]! + Number(from[row - 1] !== to[column - 1]);
      const swapped = row > 1 && from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      const swap = swapped ? twoBack[column - 2]! + 1 : Infinity;
      current.push(Math.min(replace, swap, previous[column]! + 1, current[column - 1]! + 1));
    }
    [twoBack, previous] = [previous, current];
  }
  return previous[to.length]!;
}

function closest(word: string, choices: readonly string[]): string | undefined {
  let best: string | undefined;
  let fewestEdits = Math.max(1, Math.floor(word.length / 3)) + 1;
  for (const choice of choices) {
    if (Math.abs(choice.length - word.length) >= fewestEdits) continue;
    const edits = editDistance(word, choice.toLowerCase());
    if (edits < fewestEdits) [best, fewestEdits] = [choice, edits];
  }
  const completions = choices.filter((choice) => word.length > 3 && choice.toLowerCase().includes(word));
  return best ?? (completions.length === 1 ? completions[0] : undefined);
}

/** The sentence that follows "unknown name": the nearest choice if one is near, otherwise the choices. */
export function suggest(word: string, choices: Iterable<string>): string {
  const distinct = [...new Set(choices)];
  const nearest = closest(word.toLowerCase(), distinct);
  if (nearest !== undefined) return `Did you mean "${nearest}"?`;
  if (distinct.length === 0) return "There are none.";
  const more = distinct.length > MAX_CHOICES_LISTED ? ", ..." : ".";
  return `Choose from: ${distinct.slice(0, MAX_CHOICES_LISTED).join(", ")}${more}`;
}
