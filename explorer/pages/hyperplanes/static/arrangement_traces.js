// Changes to Plotly traces: emphasis, and two savings for machines without a graphics card.
import { cross, dot, plus } from "./arrangement_camera.js";

export const columns = (points) => Object.fromEntries([..."xyz"].map((axis, k) => [axis, points.map((point) => point[k])]));

// Brings forward the planes that are being edited or intersected, and lets the others recede.
export function stressed(trace, { stress }) {
  const { plane, layer } = trace.meta;
  if (!stress || plane === undefined) return trace;
  const chosen = stress.includes(plane);
  if (layer === "disc") return { ...trace, opacity: chosen ? 2 * trace.opacity : trace.opacity / 3 };
  return { ...trace, line: { ...trace.line, width: trace.line.width * (chosen ? 1.6 : 0.65) } };
}

// Joins the planes' traces that differ only in colour. Plotly's time goes by the trace.
export function merged(traces) {
  const groups = new Map();
  for (const trace of traces) {
    const uid = trace.meta?.plane === undefined ? trace.uid : `${trace.meta.layer}-${trace.opacity ?? trace.line.width}`;
    groups.set(uid, [...(groups.get(uid) ?? []), trace]);
  }
  return [...groups].map(([uid, parts]) => {
    const [first] = parts;
    if (uid === first.uid) return first;
    const joined = { ...first, uid: uid.replace(".", "-") };
    for (const axis of "xyz") joined[axis] = parts.flatMap((part) => part[axis]);
    const colours = parts.flatMap((part) => part.x.map(() => part.color ?? part.line.color));
    if (first.line) return { ...joined, line: { ...first.line, color: colours } };
    const starts = parts.map((_, count) => parts.slice(0, count).reduce((sum, part) => sum + part.x.length, 0));
    for (const corner of "ijk") joined[corner] = parts.flatMap((part, at) => part[corner].map((vertex) => vertex + starts[at]));
    return { ...joined, color: undefined, vertexcolor: colours };
  });
}

// Drops the triangles that face away, from a solid whose triangles run anticlockwise. They cannot
// be seen, yet Plotly would shade them. A few past the outline stay, to keep its shading smooth.
export function front(trace, toward) {
  const point = (vertex) => [trace.x[vertex], trace.y[vertex], trace.z[vertex]];
  const faces = trace.i.map((vertex, at) => {
    const [a, b, c] = [vertex, trace.j[at], trace.k[at]].map(point);
    const normal = cross(plus(b, a, -1), plus(c, a, -1));
    return dot(normal, toward) >= -0.25 * Math.hypot(...normal);
  });
  if (!faces.includes(true)) return trace;
  return { ...trace, ...Object.fromEntries([..."ijk"].map((corner) => [corner, trace[corner].filter((_, at) => faces[at])])) };
}
