// The panel of views. Only the one in sight is brought up to date.

import { button, byId, html, menu } from "../dom";
import type { Focus } from "../results";
import * as show from "../show";
import { DiagramView } from "./diagram";
import { GraphView } from "./graph";
import { IrView, RcView } from "./listings";
import { StepperView } from "./stepper";
import { TypeView } from "./type";
import type { View } from "./view";

export class Tabs {
  private readonly panel = byId("views", HTMLElement);
  private readonly title = html("code");
  private readonly side = menu("Side", { left: "Left", right: "Right" }, () => this.update());
  private readonly tabs = new Map<View, HTMLElement>();
  private view: View = new StepperView();
  private focus: Focus = "empty";

  constructor(changed: () => void) {
    const views = [this.view, new RcView(), new IrView(), new TypeView(), new DiagramView(), new GraphView()];
    const choose = (view: View | undefined): void => {
      this.open(view?.name);
      this.tabs.get(this.view)?.focus();
      changed();
    };
    for (const view of views) {
      const [id, panel] = [`tab-${view.name}`, `view-${view.name}`];
      this.tabs.set(
        view,
        button(view.title, () => choose(view), { id, role: "tab", "aria-controls": panel }),
      );
      view.element.id = panel;
      view.element.setAttribute("aria-labelledby", id);
    }
    const list = html("div", { role: "tablist", "aria-label": "Views" }, ...this.tabs.values());
    list.onkeydown = (event) => {
      const index = views.indexOf(this.view);
      const next = { ArrowLeft: index - 1, ArrowRight: (index + 1) % views.length, Home: 0, End: -1 }[event.key];
      if (next === undefined || event.altKey) return;
      event.preventDefault();
      choose(views.at(next));
    };
    const topic = html("div", { class: "topic" }, this.title, this.side.element);
    this.panel.prepend(list, topic, ...views.map((view) => view.element));
    this.update();
  }

  get name(): string {
    return this.view.name;
  }

  /** Brings a view into sight, if there is one of that name. */
  open(name: string | undefined): void {
    this.view = [...this.tabs.keys()].find((view) => view.name === name) ?? this.view;
    this.update();
  }

  show(focus: Focus): void {
    this.focus = focus;
    this.update();
  }

  private update(): void {
    const { focus } = this;
    this.panel.dataset.focus = typeof focus === "string" ? focus : "query";
    for (const [view, tab] of this.tabs) {
      tab.setAttribute("aria-selected", String(view === this.view));
      tab.tabIndex = view === this.view ? 0 : -1;
      view.element.hidden = view !== this.view || typeof focus === "string";
    }
    if (typeof focus === "string") return;
    this.title.replaceChildren(show.term(focus.title));
    this.side.element.hidden = focus.sides === 1 || !this.view.hasSides;
    this.view.show({ ...focus, side: focus.sides > 1 && this.side.value() === "right" ? 1 : 0 });
  }
}
