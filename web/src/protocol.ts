// What the page asks of a worker, and what it gets. The crate in wasm/ has the other side.

export const READINGS = {
  auto: "Automatic",
  lam: "Terms",
  letters: "Terms, each letter a name",
  lc: "Steps to check (.lc)",
  lisp: "Lisp",
  debruijn: "De Bruijn from 0",
  debruijn1: "De Bruijn from 1",
  blc: "Binary λ-calculus",
};

export type Reading = keyof typeof READINGS;

export interface Source {
  text: string;
  reading: Reading;
}

/** A range of a JavaScript string. */
export interface Place {
  from: number;
  to: number;
}

/** The start of a text, and how many characters follow it. */
export interface Excerpt {
  text: string;
  omitted: number;
}

export interface Message {
  severity: "error" | "warning" | "limit";
  text: string;
  hint: string | null;
  /** The fault first, then the places that explain it. */
  labels: { place: Place; text: string }[];
  /** Whether the limit on time is the cause. */
  wantsTime: boolean;
}

export interface Query {
  place: Place | null;
  /** 2 for `==`, and else 1. */
  sides: number;
}

export interface Subject {
  query: number;
  side: number;
}

export interface Value {
  /** A numeral may be too long to have one. */
  term: Excerpt | null;
  names: Excerpt[];
}

export type Verdict = "holds" | "unfinished" | "wrong" | "undecided";

export interface CheckedLine {
  place: Place;
  sign: string | null;
  verdict: Verdict;
  message: Message | null;
}

export interface Block {
  name: string;
  verdict: Verdict;
  lines: CheckedLine[];
}

export interface Reduction {
  calculus: "lambda" | "rc";
  strategy: "normal" | "applicative" | "head" | "name" | "value" | "perpetual" | "random";
  seed: number;
  eta: boolean;
}

export type Move =
  { move: "forward" | "back" | "run" } | { move: "contract"; redex: number } | { move: "steer"; reduction: Reduction };

export interface Redex {
  index: number;
  rule: string;
  place: Place;
}

export interface Trace {
  /** How many lines come before `lines`. */
  skipped: number;
  lines: { arrow: string | null; term: Excerpt; contracted: Place | null }[];
  /** Those of the last line, outermost first. There may be more. */
  redexes: Redex[];
  redexCount: number;
  /** Whether the strategy has a step left, and the index of its redex. */
  hasNext: boolean;
  next: number | null;
  steps: number;
  stop: { text: string; isPause: boolean } | null;
}

export type Rules = "sound" | "uniform" | "published";

export interface Typing {
  type: string;
  judgements: number;
  /** The lines of its `.drv` text, unless there are too many. */
  rows: { depth: number; line: Excerpt }[] | null;
}

export interface Graph {
  vertices: { term: Excerpt; depth: number; isNormal: boolean; isComplete: boolean }[];
  edges: { from: number; to: number; rule: string }[];
  limit: string | null;
}

export interface Size {
  width: number;
  height: number;
}

export interface Point {
  x: number;
  y: number;
}

/** A graph to lay out. An edge's size is that of its label. */
export interface Boxes {
  boxes: Size[];
  links: (Size & { from: number; to: number })[];
}

export interface Layout extends Size {
  centres: Point[];
  routes: { points: Point[]; label: Point }[];
}

/** For each task, its parameters and its value. */
export interface Tasks {
  read: [object, { kind: "steps" } | { kind: "terms"; queries: Query[]; warnings: Message[] }];
  check: [object, { blocks: Block[]; warnings: Message[] }];
  evaluate: [{ query: number }, Value];
  rc: [{ query: number }, { plain: Excerpt; rc: Excerpt }];
  ir: [{ query: number; optimise: boolean }, Excerpt];
  type: [
    { query: number; rules: Rules },
    { verdict: "typeable" | "not typeable" | "undecided"; line: Excerpt; typings: Typing[] },
  ];
  diagram: [{ subject: Subject }, string];
  graph: [{ subject: Subject; reduction: Reduction; nodes: number }, Graph];
  start: [{ subject: Subject; reduction: Reduction }, Trace];
  move: [Move, Trace];
  /** The worker does this one itself. */
  layout: [Boxes, Layout];
}

export interface Request {
  source: Source;
  seconds: number;
  task: { [Name in keyof Tasks]: { do: Name } & Tasks[Name][0] }[keyof Tasks];
}

export type Answer<T> = { value: T } | { messages: Message[] };

export interface Reply {
  answer: Answer<unknown>;
  /** After a trap the module's state means nothing. */
  isBroken: boolean;
  /** The size of the module's memory, which never shrinks. */
  bytes: number;
}

/** The answer for a limit that the page or the browser set. */
export function limit(text: string, hint: string | null = null, wantsTime = false): { messages: Message[] } {
  return { messages: [{ severity: "limit", text, hint, labels: [], wantsTime }] };
}
