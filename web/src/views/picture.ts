// A view whose body is a picture that can be zoomed and scrolled.

import { button, html } from "../dom";
import { View } from "./view";

const ZOOM = 1.4;

export abstract class PictureView extends View {
  override readonly hasSides = true;
  /** The scales between which a picture is fitted at first. */
  protected abstract readonly scales: [number, number];
  private scale = 1;

  protected readonly zoom = html(
    "div",
    { class: "zoom", role: "group", "aria-label": "Zoom" },
    button("−", () => this.resize(this.scale / ZOOM), { "aria-label": "Zoom out" }),
    button("Fit", () => this.resize(Math.min(this.fitting(), this.scales[1]))),
    button("+", () => this.resize(this.scale * ZOOM), { "aria-label": "Zoom in" }),
  );

  constructor() {
    super();
    this.body.classList.add("picture");
  }

  private fitting(): number {
    const { width = 1, height = 1 } = this.body.querySelector("svg")?.viewBox.baseVal ?? {};
    return Math.max(0, Math.min((this.body.offsetWidth - 36) / width, (this.body.offsetHeight - 36) / height));
  }

  /** Keeps the middle of what is in sight where it is. */
  private resize(scale: number): void {
    const { body } = this;
    const picture = body.querySelector("svg");
    if (!picture) return;
    const across = (body.scrollLeft + body.clientWidth / 2) / body.scrollWidth;
    const down = (body.scrollTop + body.clientHeight / 2) / body.scrollHeight;
    this.scale = Math.min(Math.max(scale, 0.01), 4 * this.scales[1]);
    picture.setAttribute("width", String(picture.viewBox.baseVal.width * this.scale));
    picture.setAttribute("height", String(picture.viewBox.baseVal.height * this.scale));
    body.scrollTo(across * body.scrollWidth - body.clientWidth / 2, down * body.scrollHeight - body.clientHeight / 2);
  }

  protected override presented(): void {
    this.resize(Math.min(Math.max(this.fitting(), this.scales[0]), this.scales[1]));
    this.body.scrollTo(0, 0);
    const start = this.body.querySelector(".start")?.getBoundingClientRect();
    const frame = this.body.getBoundingClientRect();
    if (start) this.body.scrollTo(start.x + start.width / 2 - frame.x - frame.width / 2, 0);
  }
}
