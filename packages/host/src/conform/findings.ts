import type { Finding, StackFrame } from "@cache-device/check";
import type { RuleResult } from "@cache-device/conformance/compiled";
import type { SourceLocation } from "@cache-device/core";
import { groupBy } from "@cache-device/core/model";

const MAX_LISTED_LINES = 3;

function listOf(lines: readonly string[]): string {
  if (lines.length > MAX_LISTED_LINES) return `${lines.length} lines from ${lines[0]!} to ${lines.at(-1)!}`;
  return lines.length === 0 ? "no line" : lines.join(" and ");
}

function fixOf({ touched, expected }: NonNullable<RuleResult["lines"]>): string | undefined {
  if (expected.some((line) => !touched.includes(line)))
    return "Round the address down to a line, and go on while the line starts below address + size.";
  if (touched.length > expected.length)
    return "Stop before the first line that starts at or after address + size.";
  return undefined;
}

function stackOf(location: SourceLocation | undefined): StackFrame[] {
  if (!location) return [];
  const { file, line, column, function: name, caller } = location;
  return [{ file, line, column, function: name }, ...stackOf(caller)];
}

/** One finding for each function that goes wrong, from the first rule that it breaks. `file` is for one with no line. */
export function findingsOf(rules: readonly RuleResult[], file: string): Finding[] {
  const broken = rules.filter(({ outcome }) => outcome === "failed" || outcome === "warned");
  const groups = groupBy(broken, (rule) =>
    rule.outcome === "failed" ? (rule.function ?? rule.name) : rule.name,
  );
  return [...groups.values()].map(([rule]) => {
    const { outcome, message = "", location, lines } = rule!;
    const fix = lines && outcome === "failed" ? fixOf(lines) : undefined;
    const stack = stackOf(location);
    const { file: own = file, line = 0, column } = location ?? {};
    return {
      kind: "conformance",
      severity: outcome === "failed" ? "error" : "warning",
      file: own,
      line,
      column,
      message:
        fix && lines
          ? `${message}. It acts on ${listOf(lines.touched)}, but the range covers ${listOf(lines.expected)}`
          : message,
      fix,
      related: [],
      count: 1,
      ...(stack.length > 0 && { stack }),
    };
  });
}
