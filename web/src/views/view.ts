// What the views share: a bar of controls, a body, and a worker of their own.

import { type Child, checkbox, type Control, fragment, html, menu } from "../dom";
import { Lane, MORE_SECONDS, SECONDS, STOPPED } from "../lane";
import type { Answer, Reduction, Subject } from "../protocol";
import type { Target } from "../results";
import * as show from "../show";

/** A query, and one of its sides. */
export type Topic = Target & Subject;

export abstract class View {
  /** Its name in a link, and on its tab. */
  abstract readonly name: string;
  abstract readonly title: string;
  /** Whether it shows one side of `==` at a time. */
  readonly hasSides: boolean = false;

  protected readonly controls = html("div", { class: "controls" });
  protected readonly body = html("div", { class: "body", tabindex: 0 });
  protected readonly footer = html("div", { class: "footer" });
  readonly element = html("div", { class: "view", role: "tabpanel" }, this.controls, this.body, this.footer);

  protected readonly lane: Lane = new Lane();
  protected topic: Topic | undefined;
  /** Work that finds another number here has been overtaken. */
  protected turn = 0;

  /** The body for `topic`. */
  protected abstract render(topic: Topic, seconds: number): Promise<Answer<Child[]>>;

  /** Turns to `topic`, unless it is there already. */
  show(topic: Topic): void {
    const { source, query, side } = this.topic ?? {};
    const isSame = source?.text === topic.source.text && source.reading === topic.source.reading;
    this.topic = topic;
    if (!isSame || query !== topic.query || (this.hasSides && side !== topic.side)) this.refresh();
  }

  protected readonly refresh = (): void => void this.update(SECONDS);

  private async update(seconds: number): Promise<void> {
    if (!this.topic) return;
    const turn = ++this.turn;
    this.element.setAttribute("aria-busy", "true");
    this.present(turn, await this.render(this.topic, seconds), seconds);
  }

  /** Shows the outcome of the work of `turn`, unless that has been overtaken. */
  protected present(turn: number, answer: Answer<Child[]>, seconds = SECONDS): void {
    if (turn !== this.turn) return;
    const moreTime = seconds < MORE_SECONDS ? () => void this.update(MORE_SECONDS) : undefined;
    let children: Child[];
    if ("value" in answer) children = answer.value;
    else if (answer === STOPPED) children = [show.stopped(this.refresh)];
    else children = answer.messages.map((message) => show.message(message, { moreTime }));
    this.body.replaceChildren(fragment(children));
    this.element.classList.toggle("failed", "messages" in answer);
    this.element.setAttribute("aria-busy", "false");
    this.presented();
  }

  /** Is called when the body has changed. */
  protected presented(): void {
    this.body.scrollTo(0, 0);
  }
}

export function map<T, U>(answer: Answer<T>, change: (value: T) => U): Answer<U> {
  return "value" in answer ? { value: change(answer.value) } : answer;
}

export function calculusMenu(changed: () => void): Control<Reduction["calculus"]> {
  return menu("Calculus", { lambda: "Plain λ", rc: "λ®" }, changed);
}

export function etaBox(changed: () => void): Control<boolean> {
  return checkbox("with η", changed);
}

export function subject({ query, side }: Topic): Subject {
  return { query, side };
}
