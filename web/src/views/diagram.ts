// Tromp's diagram, as rclc draws it.

import { type Child, html } from "../dom";
import type { Answer } from "../protocol";
import { PictureView } from "./picture";
import { map, subject, type Topic } from "./view";

export class DiagramView extends PictureView {
  readonly name = "diagram";
  readonly title = "Diagram";
  protected readonly scales: [number, number] = [1, 12];

  constructor() {
    super();
    this.controls.append(this.zoom);
    this.footer.append(
      html(
        "p",
        {},
        "In John Tromp’s diagram a λ is a horizontal bar, and a variable hangs from the bar that binds it. An application links its function, on the left, with its argument.",
      ),
    );
  }

  protected async render(topic: Topic, seconds: number): Promise<Answer<Child[]>> {
    const answer = await this.lane.ask(topic.source, "diagram", { subject: subject(topic) }, seconds);
    // The names of free variables are all that a user puts into the picture, and rclc has escaped them.
    return map(answer, (text) => [new DOMParser().parseFromString(text, "image/svg+xml").documentElement]);
  }
}
