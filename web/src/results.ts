// Reads the editor's text, and shows its errors, the result of each query, or the verdict on each step.

import { button, type Child, count, fragment, html } from "./dom";
import type { Editor } from "./editor/editor";
import { verdictSign } from "./editor/verdicts";
import { Lane, MORE_SECONDS, SECONDS, STOPPED } from "./lane";
import type { Answer, Block, Message, Place, Query, Source, Value } from "./protocol";
import * as show from "./show";

/** The queries or reductions that are listed. */
const LISTED = 500;
/** The characters of a source that stand for a query or a step, and those of a result before it is unfolded. */
const QUOTED = 200;
const FOLDED = 320;

/** The query that the views are about. */
export interface Target {
  source: Source;
  query: number;
  sides: number;
  title: string;
}

/** What the views have to show: a query, or the reason why there is none. */
export type Focus = Target | "empty" | "wrong" | "steps";

function quote({ text }: Source, place: Place | null): string {
  // Bits have no places: all of them are the query.
  const whole = place ? (text.slice(place.from, place.to) || text).replace(/\s+/g, " ") : "";
  return whole.length > QUOTED ? `${whole.slice(0, QUOTED)}…` : whole || "main";
}

function value({ term, names: [name, ...others] }: Value): Child[] {
  const aliases =
    others.length > 0 && html("span", { class: "aliases" }, ` also ${others.map((it) => it.text).join(", ")}`);
  const recognised =
    name && html("p", { class: "value" }, html("code", { class: "name" }, show.excerpt(name)), aliases);
  if (!term) return [recognised];
  const code = html("code", { class: "normal-form" }, show.excerpt(term));
  const line = html("p", { class: name ? "spelled" : "value" }, code);
  if (term.text.length <= FOLDED) return [recognised, line];
  line.classList.add("folded");
  const toggle = button(
    "Show more",
    () => {
      toggle.textContent = line.classList.toggle("folded") ? "Show more" : "Show less";
    },
    { class: "link" },
  );
  return [recognised, line, toggle];
}

export class Results {
  private readonly lane = new Lane();
  /** Work that finds another number here is about an older text. */
  private turn = 0;
  private rows: { target: Target; place: Place | null; radio: HTMLInputElement }[] = [];
  private selected = 0;

  constructor(
    private readonly element: HTMLElement,
    private readonly editor: Editor,
    private readonly onFocus: (focus: Focus) => void,
  ) {}

  /** Gives up the work on a text that has changed. */
  invalidate(): void {
    this.turn += 1;
    this.rows = [];
    this.lane.stop();
    this.element.setAttribute("aria-busy", "true");
  }

  /** Shows the answers to `source`. If `isNew`, it is no edit of the text before. */
  async update(source: Source, isNew = false, seconds = SECONDS): Promise<void> {
    this.invalidate();
    const turn = this.turn;
    if (isNew) {
      this.selected = 0;
      this.element.replaceChildren(html("p", { class: "pending" }, "Working…"));
    }
    await this.read(source, seconds, () => turn === this.turn);
    if (turn === this.turn) this.element.setAttribute("aria-busy", "false");
  }

  /** Selects the query that `position` is in, if there is one. */
  selectAt(position: number): boolean {
    const index = this.rows.findIndex(({ place }) => place && place.from <= position && position <= place.to);
    if (index >= 0) this.select(index);
    return index >= 0;
  }

  private select(index: number): void {
    const row = this.rows[index];
    if (!row) return;
    this.selected = index;
    row.radio.checked = true;
    this.onFocus(row.target);
  }

  private async read(source: Source, seconds: number, isCurrent: () => boolean): Promise<void> {
    if (source.text.trim() === "") {
      this.editor.mark([], []);
      this.fill(html("p", { class: "note" }, "Each term that you type gets its normal form here."));
      this.onFocus("empty");
      return;
    }
    const read = await this.lane.ask(source, "read", {}, seconds);
    if (!isCurrent()) return;
    if ("messages" in read) {
      this.editor.mark(read.messages, []);
      this.fill(this.failure(source, read, seconds));
      this.onFocus("wrong");
    } else if (read.value.kind === "steps") {
      this.onFocus("steps");
      await this.check(source, seconds, isCurrent);
    } else {
      this.editor.mark(read.value.warnings, []);
      await this.evaluate(source, read.value.queries, read.value.warnings, seconds, isCurrent);
    }
  }

  private async evaluate(
    source: Source,
    queries: Query[],
    warnings: Message[],
    seconds: number,
    isCurrent: () => boolean,
  ): Promise<void> {
    const list = html("div", { role: "radiogroup", "aria-label": "The query that the views show" });
    const outputs = queries.slice(0, LISTED).map(({ place, sides }, query) => {
      const target = { source, query, sides, title: quote(source, place) };
      const radio = html("input", { type: "radio", name: "query" });
      const output = html("div", { class: "answer" }, html("p", { class: "pending" }, "Working…"));
      const row = html("div", { class: "result" }, html("label", {}, radio, html("code", {}, target.title)), output);
      row.onclick = () => this.select(query);
      this.rows.push({ target, place, radio });
      list.append(row);
      return output;
    });
    this.fill(this.warnings(warnings), list, this.unlisted(queries.length, "query", "queries"));
    if (!this.selectAt(this.editor.cursor)) this.select(Math.min(this.selected, outputs.length - 1));

    let isStopped = false;
    for (const [query, output] of outputs.entries()) {
      const answer: Answer<Value> = isStopped ? STOPPED : await this.lane.ask(source, "evaluate", { query }, seconds);
      if (!isCurrent()) return;
      isStopped = answer === STOPPED;
      output.replaceChildren(
        fragment("value" in answer ? value(answer.value) : [this.failure(source, answer, seconds)]),
      );
    }
  }

  private async check(source: Source, seconds: number, isCurrent: () => boolean): Promise<void> {
    const checked = await this.lane.ask(source, "check", {}, seconds);
    if (!isCurrent()) return;
    if ("messages" in checked) {
      this.editor.mark(checked.messages, []);
      this.fill(this.failure(source, checked, seconds));
      return;
    }
    const { blocks, warnings } = checked.value;
    const lines = blocks.flatMap((block) => block.lines);
    this.editor.mark([...warnings, ...lines.flatMap((line) => line.message ?? [])], lines);
    const listed = blocks.slice(0, LISTED).map((block) => this.block(source, block, seconds));
    this.fill(this.warnings(warnings), ...listed, this.unlisted(blocks.length, "reduction"));
  }

  private block(source: Source, { name, verdict, lines }: Block, seconds: number): HTMLElement {
    const summary = verdict === "holds" ? `valid, ${count(lines.length - 1, "step")}` : verdict;
    const faults = lines.flatMap((line) => line.message ?? []);
    return html(
      "div",
      { class: "reduction", "data-verdict": verdict },
      html("p", {}, verdictSign(verdict), html("code", { class: "name" }, name), html("span", {}, ` ${summary}`)),
      this.failure(source, { messages: faults }, seconds),
    );
  }

  private failure(source: Source, answer: { messages: Message[] }, seconds: number): Node {
    if (answer === STOPPED) return show.stopped(() => void this.update(source, false, seconds));
    const moreTime = (): void => void this.update(source, false, MORE_SECONDS);
    return this.messages(answer.messages, seconds < MORE_SECONDS ? moreTime : undefined);
  }

  private messages(messages: Message[], moreTime?: () => void): Node {
    return fragment(messages.map((message) => show.message(message, { link: this.editor.link, moreTime })));
  }

  /** A warning explains a result, so it comes first. Several are folded, so that the results stay in sight. */
  private warnings(warnings: Message[]): Node {
    if (warnings.length <= 1) return this.messages(warnings);
    const summary = html("summary", {}, count(warnings.length, "warning"));
    return html("details", { class: "warnings" }, summary, this.messages(warnings));
  }

  private unlisted(total: number, one: string, many = `${one}s`): Child {
    const more = count(total - LISTED, `more ${one} is`, `more ${many} are`);
    return total > LISTED && html("p", { class: "note" }, `${more} not listed.`);
  }

  private fill(...children: Child[]): void {
    this.element.replaceChildren(fragment(children));
  }
}
