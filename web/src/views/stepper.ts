// A reduction that the user steers.

import { button, type Child, count, enable, html, menu } from "../dom";
import { Lane } from "../lane";
import type { Answer, Excerpt, Move, Place, Redex, Reduction, Trace } from "../protocol";
import * as show from "../show";
import { calculusMenu, etaBox, map, subject, type Topic, View } from "./view";

const STRATEGIES: Record<Reduction["strategy"], string> = {
  normal: "Normal order",
  applicative: "Applicative order",
  name: "Call by name",
  value: "Call by value",
  head: "Head reduction",
  perpetual: "Perpetual",
  random: "Random",
};

/** Underlines lie this many deep at most. */
const LEVELS = 3;

/** A term that has been left, with the redex that was contracted. */
function earlier(term: Excerpt, contracted: Place | null): Child[] {
  if (!contracted) return [show.excerpt(term)];
  const part = (from: number, to?: number): Node => show.term(term.text.slice(from, to));
  const { from, to } = contracted;
  return [part(0, from), html("mark", {}, part(from, to)), part(to), show.omission(term)];
}

/**
 * The term as it is now. Each redex is a span, which has a button at its start, since the spans inside it may cover it.
 * A definition has nothing inside it, and is its own button.
 */
function current(term: Excerpt, { redexes, next }: Trace): Child[] {
  let [position, upcoming] = [0, 0];
  const sorted = [...redexes].sort((a, b) => a.place.from - b.place.from || b.place.to - a.place.to);

  /** The text up to `end`, and how deep the underlines in it lie. */
  function content(end: number): { children: Child[]; levels: number } {
    const children: Child[] = [];
    let levels = 0;
    for (let redex = sorted[upcoming]; redex && redex.place.from < end; redex = sorted[upcoming]) {
      children.push(show.term(term.text.slice(position, redex.place.from)));
      [position, upcoming] = [redex.place.from, upcoming + 1];
      const inner = content(redex.place.to);
      children.push(marked(redex, inner.children, inner.levels));
      levels = Math.max(levels, inner.levels + 1);
    }
    children.push(show.term(term.text.slice(position, end)));
    position = end;
    return { children, levels };
  }

  function marked({ index, rule, place }: Redex, children: Child[], level: number): HTMLElement {
    const text = term.text.slice(place.from, Math.min(place.to, place.from + 80));
    const words = rule === "δ" ? `Unfold ${text}` : `${rule}-step at ${text}`;
    const own = { type: "button", "aria-label": words, title: words };
    const shared = { "data-redex": index, "data-next": index === next };
    if (rule === "δ") return html("button", { class: "redex folded", ...own, ...shared }, ...children);
    const tag = html("button", { class: "tag", "data-rule": rule, ...own });
    return html("span", { class: "redex", style: `--level: ${Math.min(level, LEVELS)}`, ...shared }, tag, ...children);
  }

  return [...content(term.text.length).children, show.omission(term)];
}

function status({ stop, steps, redexCount, redexes, hasNext }: Trace): Child[] {
  const taken = count(steps, "step");
  if (stop?.isPause) return [html("strong", {}, `Paused after ${taken}.`), " Run again to go on."];
  if (stop) return [html("strong", { class: "undecided" }, show.sentence(stop.text), ".")];
  if (redexCount === 0) return [html("strong", { class: "holds" }, "Normal form"), steps > 0 && `, after ${taken}.`];
  const unmarked =
    redexCount > redexes.length && ` Only ${redexes.length} of ${count(redexCount, "redex", "redexes")} are marked.`;
  if (hasNext)
    return [html("strong", {}, `${taken}.`), " Click any underlined redex. Step takes the shaded one.", unmarked];
  return [html("strong", {}, `The strategy stops here, after ${taken}.`), " You can still click a redex.", unmarked];
}

export class StepperView extends View {
  readonly name = "steps";
  readonly title = "Steps";
  override readonly hasSides = true;
  protected override readonly lane = new Lane(true);

  private readonly steer = (): void => this.move({ move: "steer", reduction: this.reduction() });
  private readonly calculus = calculusMenu(this.refresh);
  private readonly strategy = menu("Strategy", STRATEGIES, this.steer);
  private readonly eta = etaBox(this.steer);
  private readonly buttons = {
    restart: button("Restart", this.refresh),
    back: button("← Back", () => this.move({ move: "back" }), { "aria-label": "Back" }),
    forward: button("Step →", () => this.move({ move: "forward" }), { "aria-label": "Step", class: "primary" }),
    run: button("Run", () => this.move({ move: "run" })),
  };
  private readonly status = html("p", { class: "status", role: "status" });

  private seed = 0;
  /** Moves wait for each other, so that no quick press is lost. */
  private moves: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor() {
    super();
    this.controls.append(this.calculus.element, this.strategy.element, this.eta.element);
    this.footer.append(html("div", { class: "moves" }, ...Object.values(this.buttons)), this.status);
    this.body.onclick = ({ target }) => {
      const redex = (target as Element).closest<HTMLElement>("[data-redex]")?.dataset.redex;
      // While a move is under way the redexes on the screen are not those of the term.
      const isStale = this.waiting > 0 || this.element.getAttribute("aria-busy") === "true";
      if (redex !== undefined && !isStale) this.move({ move: "contract", redex: Number(redex) });
    };
    this.element.onkeydown = (event) => {
      const move = ({ ArrowRight: "forward", ArrowLeft: "back" } as const)[event.key];
      if (!move || event.altKey || event.metaKey || event.shiftKey || this.controls.contains(event.target as Node))
        return;
      event.preventDefault();
      this.move({ move });
    };
  }

  private reduction(): Reduction {
    return { calculus: this.calculus.value(), strategy: this.strategy.value(), seed: this.seed, eta: this.eta.value() };
  }

  protected async render(topic: Topic, seconds: number): Promise<Answer<Child[]>> {
    this.seed = Math.floor(Math.random() * 2 ** 32);
    const started = this.lane.ask(
      topic.source,
      "start",
      { subject: subject(topic), reduction: this.reduction() },
      seconds,
    );
    this.moves = started;
    return map(await started, (trace) => this.trace(trace));
  }

  private move(move: Move): void {
    const { turn, topic } = this;
    this.waiting += 1;
    this.moves = this.moves.then(async () => {
      if (topic && turn === this.turn && !this.element.classList.contains("failed")) {
        this.element.setAttribute("aria-busy", "true");
        const answer = await this.lane.ask(topic.source, "move", move);
        const hadFocus = this.body.contains(document.activeElement);
        this.present(
          turn,
          map(answer, (trace) => this.trace(trace)),
        );
        if (hadFocus)
          (this.body.querySelector<HTMLElement>("[data-next] > .tag, button[data-next]") ?? this.body).focus();
      }
      this.waiting -= 1;
    });
  }

  private trace(trace: Trace): Child[] {
    const { lines, skipped, hasNext } = trace;
    enable(this.buttons.back, lines.length + skipped > 1);
    enable(this.buttons.forward, hasNext);
    enable(this.buttons.run, hasNext);
    this.status.replaceChildren(html("span", {}, ...status(trace)));
    const items = lines.map(({ arrow, term, contracted }, index) => {
      const isLast = index === lines.length - 1;
      const code = html("code", {}, ...(isLast ? current(term, trace) : earlier(term, contracted)));
      return html("li", { class: isLast && "current" }, html("span", { class: "arrow" }, arrow), code);
    });
    return [
      skipped > 0 &&
        html("p", { class: "note" }, `${count(skipped, "earlier line is", "earlier lines are")} not shown.`),
      html("ol", { class: "trace" }, ...items),
    ];
  }

  protected override presented(): void {
    if (this.element.classList.contains("failed")) {
      for (const name of ["back", "forward", "run"] as const) enable(this.buttons[name], false);
      this.status.replaceChildren();
    }
    this.body.scrollTo(
      0,
      (this.body.querySelector<HTMLElement>(".current code")?.offsetTop ?? 0) - this.body.clientHeight / 3,
    );
  }
}
