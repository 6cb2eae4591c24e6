// The messages between the page and a worker. Package service declares them for Go, and explains each field.

export type PaneName = "script" | "policy" | "data";

export interface Workspace extends Record<PaneName, string> {
  answers: string;
  entry: string;
}

/** A part of a pane's text, in UTF-16 units. */
export interface Range {
  from: number;
  to: number;
}
export interface Place extends Range {
  line: number;
  column: number;
}
export interface Note {
  message: string;
  place?: Place;
}
export interface Edit extends Range {
  insert: string;
}
export interface Flow {
  implicit: boolean;
  from: string;
  to: string;
}

export interface Problem {
  severity: "error" | "warning" | "check";
  kind: string;
  message: string;
  pane: PaneName;
  place?: Place;
  flow?: Flow;
  notes?: Note[];
  calls?: Note[];
  hint?: string;
  fix?: Edit[];
}

export interface Labelled extends Range {
  label: string;
  type: string;
}
export interface Documented extends Range {
  text: string;
}
export interface Program {
  type: string;
  checks: number;
  entries: string[];
  asks: boolean;
}
export interface Report {
  problems: Problem[];
  omitted: number;
  labels: Labelled[];
  docs?: Documented[];
  program?: Program;
}
export interface Output {
  name: string;
  value: string;
}
export interface Result {
  value: string;
  type: string;
  label: string;
  state?: Output[];
}
export interface Step {
  rule: string;
  term: string;
}
export interface Outcome {
  started: boolean;
  result?: Result;
  errors?: Problem[];
  uncalled?: string[];
  dropped: number;
  steps?: Step[];
  cut: boolean;
}

export type RunAction = "run" | "trace";

export interface Request {
  action: "check" | RunAction;
  workspace: Workspace;
}

/** A worker is sent the compiled module once, and then requests. */
export type ToWorker = { module: WebAssembly.Module } | Request;

/** Any number of outputs come before the one reply that ends a request. */
export type Reply =
  | { type: "output"; body: Output }
  | { type: "report"; body: Report }
  | { type: "outcome"; body: Outcome }
  | { type: "failure"; body: string };
