import type { SourceLocation } from "../support/errors.js";

/** An earlier line that helps to explain a diagnostic. */
export interface DiagnosticNote {
  readonly location: SourceLocation | undefined;
  readonly message: string;
}

/** Something wrong or risky that a model or a library has noticed. An attached checker makes it a finding. */
export interface Diagnostic {
  /** In kebab case, such as `unmodelled-register`. */
  readonly kind: string;
  readonly severity: "error" | "warning";
  /** One clause, with no capital and no full stop. */
  readonly message: string;
  /** What to change, as a sentence. */
  readonly fix?: string;
  /** The line now running, by default. */
  readonly location?: SourceLocation | undefined;
  readonly related?: readonly DiagnosticNote[];
  readonly master?: string;
  readonly address?: number;
  readonly size?: number;
}

/** Software did something that is legal but risky, or that the model does not cover. */
export type ModelWarning = Pick<Diagnostic, "kind" | "message" | "fix">;
