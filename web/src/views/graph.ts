// The graph of all reductions. rclc finds it, the worker lays it out, and this draws it.

import { type Child, count, html, menu, svg } from "../dom";
import type { Answer, Excerpt, Graph, Layout, Point, Size } from "../protocol";
import * as show from "../show";
import { PictureView } from "./picture";
import { calculusMenu, etaBox, map, subject, type Topic } from "./view";

/** The measures of a label, in pixels and in characters. */
const [LETTER, LINE, PADDING] = [7.85, 17, 9];
const [COLUMNS, ROWS] = [32, 3];
/** The room beside a box for a step to itself. */
const LOOP = 64;

interface Box extends Size {
  rows: string[];
}

function box({ text }: Excerpt): Box {
  const all = text.match(new RegExp(`\\S.{0,${COLUMNS - 1}}(?= |$)|\\S{${COLUMNS}}`, "gu")) ?? [];
  const rows = all.slice(0, ROWS).map((row, index) => (index === ROWS - 1 && all.length > ROWS ? `${row}…` : row));
  const columns = Math.max(...rows.map((row) => row.length));
  return { rows, width: columns * LETTER + 2 * PADDING, height: rows.length * LINE + PADDING + 3 };
}

/** A smooth curve that is steered by the inner points. */
function curve(points: Point[]): string {
  const at = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const parts = points.map((point, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) return `${index === 0 ? "M" : "L"}${at(point)}`;
    return `Q${at(point)} ${at(index === points.length - 2 ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return (points.length > 2 ? parts.slice(0, -1) : parts).join("");
}

/** An edge of the picture stands for all steps by one rule between two terms. */
function bundles({ edges }: Graph): { from: number; to: number; label: string }[] {
  const steps = new Map<string, Graph["edges"][number] & { times: number }>();
  for (const edge of edges) {
    const key = `${edge.from} ${edge.to} ${edge.rule}`;
    steps.set(key, { ...edge, times: (steps.get(key)?.times ?? 0) + 1 });
  }
  return [...steps.values()].map(({ from, to, rule, times }) => ({
    from,
    to,
    label: times > 1 ? `${rule} ×${times}` : rule,
  }));
}

/** The layout routes no loop well, so a box with one is made wider, and the loop is drawn on its right. */
function loop({ x, y }: Point, { width }: Size): Layout["routes"][number] {
  const edge = x + width / 2;
  const corners = [
    [0, -7],
    [LOOP / 2, -18],
    [LOOP / 2, 18],
    [0, 7],
  ] as const;
  return {
    points: corners.map(([right, down]) => ({ x: edge + right, y: y + down })),
    label: { x: edge + LOOP * 0.8, y },
  };
}

function summary({ vertices, edges, limit }: Graph): Child[] {
  const size = html("strong", {}, `${count(vertices.length, "term")}, ${count(edges.length, "step")}. `);
  const hasEnd = vertices.some((vertex) => vertex.isNormal);
  if (limit !== null) return [size, show.sentence(limit), ". A dashed term has more steps."];
  return [size, hasEnd ? "The normal form is green." : "No path ends, so there is no normal form."];
}

export class GraphView extends PictureView {
  readonly name = "graph";
  readonly title = "Graph";
  protected readonly scales: [number, number] = [0.75, 1.15];

  private readonly calculus = calculusMenu(this.refresh);
  private readonly eta = etaBox(this.refresh);
  private readonly nodes = menu(
    "Up to",
    Object.fromEntries([10, 25, 50, 100].map((terms) => [terms, `${terms} terms`])),
    this.refresh,
    "25",
  );

  constructor() {
    super();
    this.controls.append(this.calculus.element, this.nodes.element, this.eta.element, this.zoom);
  }

  protected async render(topic: Topic, seconds: number): Promise<Answer<Child[]>> {
    const reduction = { calculus: this.calculus.value(), strategy: "normal", seed: 0, eta: this.eta.value() } as const;
    const parameters = { subject: subject(topic), reduction, nodes: Number(this.nodes.value()) };
    const found = await this.lane.ask(topic.source, "graph", parameters, seconds);
    if ("messages" in found) return found;
    const graph = found.value;
    const boxes = graph.vertices.map(({ term }) => box(term));
    const links = bundles(graph).map((edge) => ({ ...edge, width: edge.label.length * LETTER + 6, height: LINE }));
    const [loops, others] = [links.filter(({ from, to }) => from === to), links.filter(({ from, to }) => from !== to)];
    const rooms = boxes.map(({ width, height }, index) => ({
      width: width + (loops.some(({ from }) => from === index) ? 2 * LOOP : 0),
      height,
    }));
    return map(await this.lane.ask(topic.source, "layout", { boxes: rooms, links: others }, seconds), (layout) => {
      for (const { from } of loops) {
        const [centre, size] = [layout.centres[from], boxes[from]];
        if (centre && size) layout.routes.push(loop(centre, size));
      }
      return [this.draw(graph, boxes, [...others, ...loops], layout)];
    });
  }

  private draw(graph: Graph, boxes: Box[], links: ReturnType<typeof bundles>, layout: Layout): SVGSVGElement {
    const detail = html("p", { class: "detail" }, "Click a term to see all of it, and the steps that leave it.");
    this.footer.replaceChildren(html("p", { class: "status" }, ...summary(graph)), detail);
    const edges = layout.routes.map(({ points, label: { x, y } }, index) =>
      svg(
        "g",
        { class: "edge" },
        svg("path", { d: curve(points), "marker-end": "url(#arrowhead)" }),
        svg("text", { x, y }, links[index]?.label),
      ),
    );
    const vertices = graph.vertices.map(({ term, isNormal, isComplete }, index) => {
      const { rows = [], width = 0, height = 0 } = boxes[index] ?? {};
      const { x = 0, y = 0 } = layout.centres[index] ?? {};
      const kinds = ["vertex", index === 0 && "start", isNormal && "normal", !isComplete && "open"];
      const vertex = svg(
        "g",
        { class: kinds.filter(Boolean).join(" "), transform: `translate(${x} ${y})`, tabindex: 0, role: "img" },
        svg("title", {}, term.text),
        svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: 7 }),
        ...rows.map((row, number) => svg("text", { y: (number - (rows.length - 1) / 2) * LINE }, row)),
      );
      vertex.onfocus = () => {
        detail.replaceChildren(html("code", {}, show.excerpt(term)));
        edges.forEach((edge, number) => edge.classList.toggle("leaving", links[number]?.from === index));
      };
      return vertex;
    });
    const head = { id: "arrowhead", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 8, markerHeight: 8 };
    const marker = svg(
      "marker",
      { ...head, markerUnits: "userSpaceOnUse", orient: "auto" },
      svg("path", { d: "M0 .5L8 4L0 7.5z" }),
    );
    const frame = {
      class: "graph",
      viewBox: `0 0 ${layout.width} ${layout.height}`,
      "aria-label": "The graph of reductions",
    };
    return svg("svg", frame, marker, ...edges, ...vertices);
  }
}
