// What is written and outlined over the cells, and over the zonotope.
import { cross, dot, plus, times, unit } from "./arrangement_camera.js";
import { GOLD, INK, inkOn, symbols } from "./arrangement_pen.js";

const AROUND = [[0, -1], [0, 1], [1, 0], [-1, 0]];
const ON_OR_NEAR = [[0, 0], [0, 0.8], [0, -0.8], [0, 1.3], [0, -1.3]];
const LONGEST_LABEL = 16;

export const figures = (score) => String(score >= 1e3 && score < 1e7 ? Math.round(score) : score.toPrecision(4));

export function markCells(pen, solids, radius) {
  const { model, look } = solids;
  const shows = (point) => solids.shows(point, pen.axes.toward);
  const outline = (index, style) => solids.kept[index] && pen.path(solids.outline(index), shows, style);
  const anchor = (index, direction = model.cells[index].centre) =>
    solids.place(index, direction, model.dimension === 2 ? 0.66 : 1.005);
  const reach = radius * (1 + 0.6 * solids.pull);
  const focus = look.hovered ?? look.selected;
  const solid = look.layers.has("cells");
  const ink = (index) => (solid ? inkOn(solids.colour(index)) : look.text);

  if (look.layers.has("verges") || (look.flats && model.dimension === 3)) {
    for (const { direction, planes } of model.verges) {
      for (const end of [times(direction, reach), times(direction, -reach)]) {
        const corner = times(end, 1.005 / reach);
        const point = solids.pull || !solid ? end : corner;
        if (!shows(point)) continue;
        pen.spot(point, model.verges.length > 30 ? 3 : 5.5, "#ffffff");
        const [x, y] = pen.project(point);
        if (look.flats && model.verges.length <= 31) pen.handle("verge", planes, { x, y });
      }
    }
  }
  for (const index of look.step?.candidates ?? []) outline(index, { colour: "#ffffff", width: 1.5 });
  if (look.leader !== null) outline(look.leader, { colour: GOLD, width: 4 });
  if (look.selected !== null) {
    outline(model.cells[look.selected].opposite, { colour: "#ffffff", width: 2.5, dash: [2, 8] });
    outline(look.selected, { colour: "#ffffff", width: 4.5 });
  }
  if (look.hovered !== null && look.hovered !== look.selected) outline(look.hovered, { colour: "#ffffff", width: 2.5 });
  if (look.step?.direction) {
    const tip = times(look.step.direction, reach + 0.04);
    pen.segment(times(tip, -1), tip, solid ? shows : () => true, { colour: "#ffffff", width: 3.5 });
    if (shows(tip)) {
      pen.spot(tip, 6, "#ffffff");
      pen.claim(...pen.project(tip), 12, 12, true);
    }
  }

  if (look.starred && model.point) {
    const opposite = model.cells[model.best].opposite;
    for (const [index, sign, name] of [[model.best, 1, "p"], [opposite, -1, "−p"]]) {
      const point = solids.place(index, times(model.point, sign), model.dimension === 2 ? 0.9 : 1.005);
      if (!solids.kept[index] || !shows(point)) continue;
      star(pen, point, model.cells.length > 60 ? 8 : 11);
      pen.label(point, name, { size: 16, colour: ink(index), shifts: [[1.15, -0.2], [-1.15, -0.2]] });
    }
  }
  markPlanes(pen, solids, reach, shows);

  const room = (index) => {
    const { share, centre } = model.cells[index];
    if (model.dimension === 2) return 2 * Math.PI * share * pen.scale;
    return pen.scale * Math.sqrt(4 * Math.PI * share) * Math.max(0, dot(centre, pen.axes.toward)) ** 0.9;
  };
  const visible = (index) => solids.kept[index] && shows(anchor(index));
  const signSize = Math.max(14, Math.min(20, pen.scale / 9));
  nameCells(pen, solids, { anchor, visible, focus, shifts: ON_OR_NEAR }, (index, stressed) => {
    const { code } = model.cells[index];
    const size = Math.min(signSize, room(index) / code.length);
    if (size < 10.5) return;
    // Near the outline a label would run off its cell, so it leans towards the viewer.
    const { right, toward } = pen.axes;
    const half = (0.38 * size * code.length) / pen.scale;
    const fits = (point) => [-half, half].every((shift) => solids.hit(plus(point, right, shift), toward).index === index);
    const spots = [0, 0.15, 0.3].map((lean) => anchor(index, unit(plus(model.cells[index].centre, toward, lean))));
    const spot = spots.find(fits);
    if (spot) pen.label(spot, symbols(code), { size, colour: ink(index), spaced: true, stressed, shifts: ON_OR_NEAR.slice(0, 4) });
  });
}

function markPlanes(pen, solids, reach, shows) {
  const { model, look } = solids;
  const { toward, right } = pen.axes;
  model.planes.forEach(({ unit: normal, colour, flag }, index) => {
    const chosen = look.stress?.includes(index);
    const badge = { size: model.planes.length > 9 ? 12 : 15, fill: colour, colour: INK, force: chosen };
    if (Math.hypot(...normal) === 0) return;
    if (look.layers.has("normals") || look.editing === index) {
      const tip = times(normal, reach + 0.03);
      const hollow = solids.open || model.dimension === 2 || !look.layers.has("cells");
      pen.arrow(hollow ? [0, 0, 0] : normal, tip, look.layers.has("cells") ? shows : () => true, colour);
      if (look.movable && shows(tip)) {
        const [x, y] = pen.project(tip);
        pen.handle("tip", [index], { x, y });
      }
      if (look.layers.has("labels") && (shows(tip) || !look.layers.has("cells"))) {
        const named = pen.label(tip, `w${subscript(index + 1)}`, { ...badge, shifts: AROUND });
        if (named && look.movable) pen.handle("tip", [index]);
      }
    }
    if (flag || !look.layers.has("planes") || !look.layers.has("labels")) return;
    // The ends of a rim's long axis lie outside the ball's outline, so nothing hides them.
    const across = cross(toward, normal);
    const end = times(Math.hypot(...across) > 1e-3 ? unit(across) : right, reach);
    const named = [end, times(end, -1)].some((point) => pen.label(point, String(index + 1), badge));
    if (named && (look.movable || look.flats)) pen.handle("number", [index]);
  });
}

export function markZonotope(pen, solids) {
  const { model, look } = solids;
  const anchor = (index) => model.cells[index].vertex;
  const visible = (index) => vertexShows(solids, index, pen.axes.toward);
  const focus = look.hovered ?? look.selected;
  const radius = Math.max(2.5, Math.min(9, (0.2 * pen.scale) / Math.sqrt(model.cells.length)));
  const always = () => true;
  if (focus !== null) {
    for (const other of model.cells[focus].neighbours) {
      const dash = visible(focus) && visible(other) ? [] : [1, 7];
      pen.path([anchor(focus), anchor(other)], always, { colour: "#ffffff", width: 2.5, dash });
    }
  }
  model.cells.forEach((_, index) => {
    const ringed = [look.selected, look.hovered, ...(look.step?.candidates ?? [])].includes(index);
    if (!visible(index)) return ringed && pen.spot(anchor(index), radius + 2, null, INK, 2);
    if (ringed || index === look.leader) pen.spot(anchor(index), radius + 5, index === look.leader ? GOLD : "#ffffff");
    if (look.starred && model.winners.includes(index)) star(pen, anchor(index), radius + 5);
    else pen.spot(anchor(index), radius, solids.colour(index));
  });
  nameCells(pen, solids, { anchor, visible, focus, shifts: AROUND }, (index, stressed) => {
    const { code } = model.cells[index];
    if (code.length > 5) return;
    const style = { size: pen.scale > 170 ? 14 : 11, fill: "#ffffffd9", rim: "#8591a3", spaced: true };
    const outward = dot(anchor(index), pen.axes.up) < 0 ? [[0, 1.1]] : [[0, -1.1]];
    pen.label(anchor(index), symbols(code), { ...style, stressed, shifts: outward });
  });
}

// A vertex is in sight if some direction in its cell, in which it is the furthest, faces the viewer.
export function vertexShows({ model, kept }, index, toward) {
  const facing = (edge) => edge.some((point) => dot(point, toward) > -1e-3);
  return kept[index] && (model.dimension === 2 || model.cells[index].edges.some(facing));
}

// Names the cell in focus and the candidates first, and leaves the others to `plain`.
function nameCells(pen, { model, look }, { anchor, visible, focus, shifts }, plain) {
  const named = new Set();
  const pill = (index, text, style) => {
    if (index === null || named.has(index) || !visible(index)) return;
    named.add(index);
    pen.label(anchor(index), text, { fill: "#ffffff", rim: INK, shifts, ...style });
  };
  for (const index of [focus, look.selected]) {
    const code = model.cells[index]?.code ?? "";
    if (code.length <= LONGEST_LABEL) {
      const small = model.cells.length > 32;
      pill(index, symbols(code), { size: small ? 15 : 19, spaced: true, force: true, ...(small && { shifts: [[0, -2]] }) });
    }
  }
  for (const index of look.step?.candidates ?? []) {
    pill(index, figures(model.cells[index].score), { size: 14, fill: index === look.leader ? GOLD : "#ffffff" });
  }
  if (!look.layers.has("labels")) return;
  const { neighbours = [], walls } = model.cells[focus] ?? {};
  model.cells.forEach((_, index) => {
    if (!named.has(index) && model.cells.length <= 300 && visible(index)) plain(index, walls?.[neighbours.indexOf(index)]);
  });
}

function star(pen, point, radius) {
  const [x, y] = pen.project(point);
  pen.context.beginPath();
  for (let k = 0; k < 10; k++) {
    const [length, angle] = [k % 2 ? 0.45 * radius : radius, (k * Math.PI) / 5];
    pen.context.lineTo(x + length * Math.sin(angle), y - length * Math.cos(angle));
  }
  pen.context.closePath();
  pen.finish(GOLD, INK, 1.5);
  pen.claim(x, y, 1.2 * radius, 1.6 * radius, true);
}

const subscript = (number) => String(number).replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[digit]);
