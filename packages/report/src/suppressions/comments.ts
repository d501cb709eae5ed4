import type { Finding } from "@cache-device/check";
import type { Sources } from "../sources.js";

const KEYWORD = "cachedev-ignore";
/** What starts a comment in C, a scenario, TypeScript or assembly, or continues a block comment. */
const COMMENT_START = /\/\/|\/\*|#|@|^\s*[*;]|\s;/;
const STRING = /"(?:[^"\\]|\\.)*"/g;
/** What follows the keyword: one or more kinds, and then the reason. */
const KINDS_AND_REASON = /^\s+([\w-]+(?:\s*,\s*[\w-]+)*)\s*(?::(.*))?/s;

/** The reason that a line's comment gives for ignoring a kind. It is empty if the comment gives none. */
function reasonIn(line: string, kind: string): string | undefined {
  const [before = "", ...directives] = line.split(KEYWORD);
  if (!COMMENT_START.test(before.replace(STRING, ""))) return undefined;
  for (const directive of directives) {
    const [, kinds = "", reason = ""] = KINDS_AND_REASON.exec(directive.split("*/")[0]!) ?? [];
    if (kinds.split(",").some((named) => named.trim() === kind)) return reason.trim();
  }
  return undefined;
}

/**
 * The reason in a comment `cachedev-ignore KIND: REASON` on a finding's line or the line before. It is empty if the
 * comment gives none, and `undefined` if there is no comment for the finding's kind.
 */
export function reasonToIgnore({ file, line, kind }: Finding, sources: Sources): string | undefined {
  const reasons = [line, line - 1].map((near) => reasonIn(sources.lineAt({ file, line: near }) ?? "", kind));
  return reasons.find(Boolean) ?? reasons.find((reason) => reason !== undefined);
}
