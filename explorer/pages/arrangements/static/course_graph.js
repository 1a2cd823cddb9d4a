// A graph on four vertices, whose edges are planes. A region turns each edge into an arrow.
import { plus, times } from "./arrangement_camera.js";
import { isStressed } from "./course_look.js";
import { Picture } from "./course_picture.js";
import { disc, INK, label, node, overlay, polygon, polyline, stroke } from "./drawing.js";

const CORNERS = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
];
const PAIRS = [
  [1, 2],
  [1, 3],
  [1, 4],
  [2, 3],
  [2, 4],
  [3, 4],
];

const placesIn = ({ width, height }, half) => CORNERS.map((corner) => plus([width / 2, height / 2], corner, half));

// An edge ij has the sign + where xᵢ > xⱼ, and its arrow points to the greater.
function edge(ends, sign, colour, { gap, weight }) {
  const [tail, head] = sign === "p" ? ends.toReversed() : ends;
  const span = plus(head, tail, -1);
  const [x, y] = times(span, 1 / Math.hypot(...span));
  const tip = plus(head, [x, y], -gap);
  const base = plus(tip, [x, y], -4.2 * weight);
  const arrow = polygon([tip, plus(base, [-y, x], 2.1 * weight), plus(base, [y, -x], 2.1 * weight)]);
  return [stroke(polyline([tail, sign ? base : head]), colour, weight), node("path", { d: sign ? arrow : "", fill: colour })];
}

export function orientationSketch(model, code, frame) {
  const places = placesIn(frame, 0.36 * frame.width);
  return model.rows.flatMap((row, k) =>
    edge(
      row.map((vertex) => places[vertex - 1]),
      code[k],
      model.planes[k].colour,
      { gap: 3, weight: 2.2 },
    ),
  );
}

export class GraphPicture extends Picture {
  constructor(actions) {
    super("graph", actions);
    this.drawing.watch({ preview: () => {}, choose: (pick) => pick && this.toggle(pick) });
  }

  toggle(pick) {
    const has = (ends) => this.look.rows.some((row) => String(row) === String(ends));
    this.actions.edit(PAIRS.filter((ends) => has(ends) !== (String(ends) === pick)));
  }

  draw() {
    const { look } = this;
    this.drawing.paint("The graph. Each edge is a plane.", (frame) => {
      const places = placesIn(frame, 0.34 * Math.min(frame.width, frame.height));
      const vertices = places.flatMap((at, k) => [
        disc(at, 21, frame.paper, { stroke: frame.text, "stroke-width": 2 }),
        label(at, `x${"₁₂₃₄"[k]}`, 20, frame.text, { "font-weight": 600 }),
      ]);
      const edges = PAIRS.map((ends) =>
        this.edge(
          ends,
          ends.map((vertex) => places[vertex - 1]),
          frame,
        ),
      );
      return [node("g", {}, look.editable ? edges : overlay(edges)), overlay(vertices)];
    });
  }

  edge(ends, places, { paper }) {
    const { model, look } = this;
    const among = (rows) => rows.findIndex((row) => String(row) === String(ends));
    const [plane, present] = [among(model.rows), among(look.rows) >= 0];
    const d = polyline(places);
    const roles = look.editable && {
      "data-pick": String(ends),
      role: "checkbox",
      tabindex: 0,
      "aria-checked": String(present),
      "aria-label": `Edge ${ends.join(" to ")}`,
    };
    const target = stroke(d, "transparent", 30);
    if (!present || plane >= look.shown)
      return node("g", { ...roles }, target, stroke(d, "#8591a3", 2, { "stroke-dasharray": "2 8", opacity: 0.8 }));
    const colour = model.planes[plane]?.colour ?? "#8591a3";
    // The two diagonals cross in the middle, so their numbers sit nearer one end.
    const at = plus(places[0], plus(places[1], places[0], -1), ends[1] - ends[0] === 2 ? 0.32 : 0.5);
    const number = plane >= 0 && [
      disc(at, 12.5, colour, { stroke: paper, "stroke-width": 2 }),
      label(at, String(plane + 1), 14.5, INK, { "font-weight": 700 }),
    ];
    return node(
      "g",
      { ...roles },
      target,
      edge(places, look.code[plane], colour, { gap: 23, weight: isStressed(look, plane) ? 7 : 4.5 }),
      number,
    );
  }
}
