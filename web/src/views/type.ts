// The intersection type of a query, and its derivation as a tree that folds.

import { button, type Child, count, fragment, html, menu } from "../dom";
import type { Answer, Excerpt, Rules, Typing } from "../protocol";
import * as show from "../show";
import { map, type Topic, View } from "./view";

const RULES: Record<Rules, string> = { sound: "Sound", uniform: "Uniform", published: "As published" };

const ABOUT: Record<Rules, string> = {
  sound:
    "A term has a type exactly if every reduction of it ends. σ ∩ τ is a use at both types, and ⊤ is no use at all.",
  uniform: "A term has a type exactly if every reduction of it ends. These rules do not count uses, so σ ∩ σ = σ.",
  published: "These are the rules as the paper prints them. They also type some terms that reduce for ever.",
};

/** About so many judgements are unfolded at first. */
const UNFOLDED = 16;
/** A browser cannot lay out elements that are nested much deeper. */
const DEEPEST = 150;

interface Tree {
  line: Excerpt;
  premises: Tree[];
}

function forest(rows: NonNullable<Typing["rows"]>): Tree[] {
  const levels: Tree[][] = [[]];
  for (const { depth, line } of rows) {
    const tree: Tree = { line, premises: [] };
    levels[Math.min(depth, DEEPEST)]?.push(tree);
    levels[depth + 1] = tree.premises;
  }
  return levels[0] ?? [];
}

/** How many levels can be open before too many judgements show. */
function levelsToOpen(roots: Tree[]): number {
  let [level, shown, levels] = [roots, roots.length, 0];
  while (level.length > 0) {
    level = level.flatMap((tree) => tree.premises);
    shown += level.length;
    if (levels > 0 && shown > UNFOLDED) break;
    levels += 1;
  }
  return levels;
}

function judgement(line: Excerpt): Child[] {
  const [, rule, text = line.text] = /^\((\S+)\) (.*)$/.exec(line.text) ?? [];
  const [, basis, subject, type] = /^(.*?⊢ )(.*?)( : .*)$/.exec(text) ?? [];
  const parts =
    subject === undefined
      ? [show.term(text)]
      : [html("span", { class: "basis" }, basis), show.term(subject), html("span", { class: "type" }, type)];
  return [rule !== undefined && html("span", { class: "rule" }, rule), html("code", {}, ...parts, show.omission(line))];
}

/** Premises are made when they are first shown. */
function branch({ line, premises }: Tree, open: number): HTMLElement {
  if (premises.length === 0) return html("div", { class: "judgement" }, ...judgement(line));
  const details = html("details", { open: open > 0 }, html("summary", { class: "judgement" }, ...judgement(line)));
  const grow = (): void => details.append(fragment(premises.map((premise) => branch(premise, open - 1))));
  if (open > 0) grow();
  else details.addEventListener("toggle", grow, { once: true });
  return details;
}

function derivation({ judgements, rows }: Typing): Child[] {
  const size = count(judgements, "judgement");
  if (!rows) return [html("p", { class: "note" }, `The derivation has ${size}, which is too much to show.`)];
  const [roots, tree] = [forest(rows), html("div", { class: "derivation" })];
  const unfold = (levels: number): void => tree.replaceChildren(fragment(roots.map((root) => branch(root, levels))));
  unfold(levelsToOpen(roots));
  const all = button("Unfold all", () => unfold(Infinity), { class: "link" });
  const none = button("Fold all", () => unfold(0), { class: "link" });
  return [html("div", { class: "heading" }, html("h3", {}, `Derivation, ${size}`), all, none), tree];
}

export class TypeView extends View {
  readonly name = "type";
  readonly title = "Type";
  private readonly rules = menu("Rules", RULES, this.refresh);

  constructor() {
    super();
    this.controls.append(this.rules.element);
  }

  protected async render({ source, query }: Topic, seconds: number): Promise<Answer<Child[]>> {
    const rules = this.rules.value();
    this.footer.replaceChildren(html("p", {}, ABOUT[rules]));
    return map(await this.lane.ask(source, "type", { query, rules }, seconds), ({ verdict, line, typings }) => {
      if (verdict !== "typeable") {
        const heading = verdict === "undecided" ? "Undecided" : "No type: some reduction of this term never ends";
        return [html("h3", {}, heading), html("code", { class: "term reason" }, show.excerpt(line))];
      }
      return typings.flatMap((typing, side) => [
        html("h3", {}, typings.length === 1 ? "Type" : `Type of the ${side === 0 ? "left" : "right"} side`),
        html("code", { class: "term type" }, typing.type),
        ...derivation(typing),
      ]);
    });
  }
}
