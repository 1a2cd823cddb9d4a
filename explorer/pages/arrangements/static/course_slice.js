// The picture of lines, laid on the top of the sphere, with rays from its centre through what is marked.
import { times } from "./arrangement_camera.js";
import { isStressed } from "./course_look.js";
import { Viewport } from "./course_plane.js";
import { CHOSEN, disc, node, polygon, polyline, stroke } from "./drawing.js";

// `marked` are the groups of cells that are selected or under the pointer.
export function slice(model, look, marked, project, { text }) {
  const { flat } = look;
  const sheet = new Viewport({ width: 1, height: 1 }, model.reach);
  const lift = (point) => project([...times(point, 1 / model.sphere.depth), 1]);
  const centre = project([0, 0, 0]);
  const chords = model.rows.map((row) => sheet.chord(row).map(lift));
  const lines = chords
    .slice(0, look.shown)
    .map((ends, plane) => stroke(polyline(ends), model.planes[plane].colour, isStressed(look, plane) ? 4 : 2));
  const regions = model.regions.filter((region) => marked.some(({ code }) => region.code.startsWith(code)));
  const shapes = regions.map(({ corners }) => sheet.clip(corners).map(lift));
  let ends = flat ? [] : shapes.flat();
  if (flat?.rank === 1) ends = chords[flat.planes[0]];
  if (flat?.rank === 2) ends = [lift(flat.point)];
  return [
    node("path", { d: polygon(sheet.corners.map(lift)), fill: "#8591a3", "fill-opacity": 0.1, stroke: "#8591a3" }),
    flat?.rank === 1 && node("path", { d: polygon([centre, ...ends]), fill: flat.colour, "fill-opacity": 0.25 }),
    node("path", { d: shapes.map(polygon).join(""), fill: CHOSEN, "fill-opacity": 0.35, stroke: CHOSEN }),
    lines,
    stroke(ends.map((end) => polyline([centre, end])).join(""), CHOSEN, 1.4, { "stroke-dasharray": "1 4" }),
    disc(centre, 3, text),
  ];
}
