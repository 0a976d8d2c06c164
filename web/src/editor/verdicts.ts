// The verdict beside each line of hand-written steps.

import { RangeSet, StateEffect, StateField } from "@codemirror/state";
import { gutter, GutterMarker } from "@codemirror/view";

import { html } from "../dom";
import type { CheckedLine, Verdict } from "../protocol";

const SIGNS: Record<Verdict, string> = { holds: "✓", wrong: "✗", unfinished: "…", undecided: "?" };

export function verdictSign(verdict: Verdict): HTMLElement {
  return html("span", { class: `verdict ${verdict}`, title: verdict }, SIGNS[verdict]);
}

class Mark extends GutterMarker {
  constructor(private readonly verdict: Verdict) {
    super();
  }

  override eq(other: Mark): boolean {
    return other.verdict === this.verdict;
  }

  override toDOM(): Node {
    return verdictSign(this.verdict);
  }
}

export const setVerdicts = StateEffect.define<CheckedLine[]>();

const marks = StateField.define<RangeSet<Mark>>({
  create: () => RangeSet.of([]),
  update(old, { effects, changes, newDoc }) {
    const lines = effects.find((effect) => effect.is(setVerdicts))?.value;
    if (!lines) return old.map(changes);
    // Of several steps on one line, the first that fails speaks for it.
    const verdicts = new Map<number, Verdict>();
    for (const { place, sign, verdict } of lines) {
      const start = newDoc.lineAt(place.from).from;
      const isClaim = sign !== null || verdict !== "holds";
      if (isClaim && (verdicts.get(start) ?? "holds") === "holds") verdicts.set(start, verdict);
    }
    return RangeSet.of([...verdicts].map(([start, verdict]) => new Mark(verdict).range(start)));
  },
});

export const verdicts = [marks, gutter({ class: "verdicts", markers: (view) => view.state.field(marks) })];
