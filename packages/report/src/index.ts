export { formatJson } from "./json.js";
export type { ReportOptions } from "./options.js";
export { printable } from "./printable.js";
export type { SourceReader } from "./sources.js";
export { parseBaseline, type Baseline } from "./suppressions/baseline.js";
export { suppressFindings, type SuppressOptions } from "./suppressions/suppress.js";
export { formatText, type TextOptions } from "./text.js";
