// Places the boxes of a graph in layers. It is loaded when the first graph is drawn.

import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel } from "@dagrejs/dagre";

import type { Boxes, Layout } from "../protocol";

export function layOut({ boxes, links }: Boxes): Layout {
  const whole: GraphLabel = { nodesep: 20, edgesep: 14, ranksep: 40, marginx: 16, marginy: 16 };
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true }).setGraph(whole);
  // The layout writes its coordinates into these.
  const nodes = boxes.map((box, index) => {
    const node: NodeLabel = { ...box };
    graph.setNode(String(index), node);
    return node;
  });
  const edges = links.map(({ from, to, width, height }, index) => {
    const edge: EdgeLabel = { width, height, labelpos: "c" };
    graph.setEdge(String(from), String(to), edge, String(index));
    return edge;
  });
  layout(graph);
  return {
    width: whole.width ?? 0,
    height: whole.height ?? 0,
    centres: nodes.map(({ x = 0, y = 0 }) => ({ x, y })),
    routes: edges.map(({ points = [], x = 0, y = 0 }) => ({ points, label: { x, y } })),
  };
}
