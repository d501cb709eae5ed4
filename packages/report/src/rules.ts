import type { RuleOutcome } from "./options.js";

const PHRASES = { passed: "held", failed: "broken", warned: "warned of", skipped: "not tried" } as const;

/** The line that says what the conformance suite covered, if it was run. */
export function describeRules(rules: readonly RuleOutcome[] | undefined): string[] {
  if (!rules) return [];
  const counts = Object.entries(PHRASES).flatMap(([wanted, phrase]) => {
    const { length } = rules.filter(({ outcome }) => outcome === wanted);
    return length > 0 ? [`${length} ${phrase}`] : [];
  });
  return [`Of ${rules.length} rules: ${counts.join(", ")}.`];
}
