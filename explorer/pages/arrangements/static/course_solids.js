// The solver's clipped regions as solids to paint: their faces and edges, and the planes' pieces.
import { plus, times } from "./arrangement_camera.js";
import { flatOf, mean } from "./course_look.js";

export const BOX_EDGES = [0, 1, 2].flatMap((axis) =>
  [
    [1, 1],
    [1, -1],
    [-1, 1],
    [-1, -1],
  ].map((rest) => [-1, 1].map((end) => rest.toSpliced(axis, 0, end))),
);

// The box's own walls are −1 to −6: the low and the high side of each axis in turn.
export function outward({ planes }, code, wall) {
  if (wall >= 0) return times(planes[wall].unit, code[wall] === "p" ? -1 : 1);
  return [0, 0, 0].with((-1 - wall) >> 1, wall % 2 ? -1 : 1);
}

// Returns a group's faces by wall, and its edges with their two walls, shrunk towards its middle.
export function solidOf({ members }, shown, shrink) {
  const centre = mean(members.flatMap(({ corners }) => corners));
  const [faces, edges] = [new Map(), []];
  for (const member of members) {
    const corners = member.corners.map((corner) => plus(times(corner, shrink), centre, 1 - shrink));
    const open = new Map();
    for (const [wall, ring] of member.faces.filter(([each]) => each < shown)) {
      faces.set(wall, [...(faces.get(wall) ?? []), ring.map((corner) => corners[corner])]);
      ring.forEach((from, k) => {
        const to = ring[(k + 1) % ring.length];
        if (open.has(`${to},${from}`))
          edges.push({ ends: [corners[from], corners[to]], walls: [wall, open.get(`${to},${from}`)] });
        else open.set(`${from},${to}`, wall);
      });
    }
  }
  return { centre, faces, edges };
}

// Returns a plane's pieces, unshrunk: the faces of the groups on its + side.
export function piecesOf(model, groups, plane) {
  const [wall] = flatOf(model, plane).planes;
  const onIt = ({ faces, corners }) =>
    faces.filter(([each]) => each === wall).map(([, ring]) => ring.map((corner) => corners[corner]));
  const above = groups.filter(({ code }) => code[wall] === "p");
  return above.map(({ members }) => members.flatMap(onIt)).filter((rings) => rings.length);
}

// Returns the edges of some polygons in one plane, but for those that two of them share.
export function rimOf(rings) {
  const edges = rings.flatMap((ring) => ring.map((from, k) => [from, ring[(k + 1) % ring.length]]));
  const names = new Set(edges.map(String));
  return edges.filter((ends) => !names.has(String(ends.toReversed())));
}
