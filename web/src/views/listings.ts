// The term as λ®, and as the linear IR. A duplication has the colour of a copy, and an erasure that of a drop.

import { checkbox, type Child, html } from "../dom";
import type { Answer } from "../protocol";
import * as show from "../show";
import { map, type Topic, View } from "./view";

export class RcView extends View {
  readonly name = "rc";
  readonly title = "λ®";

  constructor() {
    super();
    const code = (text: string): Node => html("code", {}, show.term(text));
    this.footer.append(
      html("p", {}, "In λ® each variable is used exactly once, so a term says where it copies or discards one."),
      html("p", {}, code("x <y,z> M"), " duplicates x into y and z. ", code("x ⊙ M"), " erases x."),
    );
  }

  protected async render({ source, query }: Topic, seconds: number): Promise<Answer<Child[]>> {
    return map(await this.lane.ask(source, "rc", { query }, seconds), ({ plain, rc }) => [
      html("h3", {}, "The λ®-term"),
      html("code", { class: "term rc" }, show.excerpt(rc)),
      html("h3", {}, "The plain term, with definitions written out"),
      html("code", { class: "term plain" }, show.excerpt(plain)),
    ]);
  }
}

const INSTRUCTIONS =
  /(?<comment>--.*)|(?<duplication>(?<== )copy\b)|(?<erasure>(?<=^ +)drop\b)|(?<binder>^(?:fn|query|static)\b)/gm;

export class IrView extends View {
  readonly name = "ir";
  readonly title = "IR";
  private readonly optimise = checkbox("Optimised", this.refresh);

  constructor() {
    super();
    this.controls.append(this.optimise.element);
    const [copy, drop] = [html("code", { class: "duplication" }, "copy"), html("code", { class: "erasure" }, "drop")];
    this.footer.append(
      html(
        "p",
        {},
        "The linear IR is what rclc runs. Each duplication of the λ®-term is a ",
        copy,
        ", and each erasure a ",
        drop,
        ". Nothing else manages memory.",
      ),
    );
  }

  protected async render({ source, query }: Topic, seconds: number): Promise<Answer<Child[]>> {
    const answer = await this.lane.ask(source, "ir", { query, optimise: this.optimise.value() }, seconds);
    return map(answer, (ir) => [
      html("pre", { class: "listing" }, show.colour(ir.text, INSTRUCTIONS), show.omission(ir)),
    ]);
  }
}
