// Draws flat marks over the 3D picture. WebGL's own text is blurred, and slow to change on a hover.
import { dot, plus, times } from "./arrangement_camera.js";
import { rgb } from "./arrangement_solids.js";

export const INK = "#16203a";
export const GOLD = "#ffc933";

export const symbols = (code) => code.replaceAll("p", "+").replaceAll("m", "−");

export const inkOn = (hex) => (dot(rgb(hex), [0.299, 0.587, 0.114]) > 135 ? INK : "#ffffff");

export class Pen {
  constructor(context, { width, height, scale, axes, font }) {
    Object.assign(this, { context, width, height, scale, axes, font, taken: [], handles: [] });
    Object.assign(context, { lineJoin: "round", lineCap: "round", textAlign: "center", textBaseline: "middle" });
  }

  project(point) {
    const { right, up } = this.axes;
    return [this.width / 2 + this.scale * dot(point, right), this.height / 2 - this.scale * dot(point, up)];
  }

  // Strokes the visible parts of a path, with a dark casing that shows on any colour.
  path(points, shows, { colour, width, dash = [], casing = INK }) {
    const { context } = this;
    context.beginPath();
    let down = false;
    for (const point of points) {
      const visible = shows(point);
      if (visible) context[down ? "lineTo" : "moveTo"](...this.project(point));
      down = visible;
    }
    context.setLineDash(dash);
    if (casing) Object.assign(context, { strokeStyle: casing, lineWidth: width + 2.5 }).stroke();
    Object.assign(context, { strokeStyle: colour, lineWidth: width }).stroke();
    context.setLineDash([]);
  }

  segment(from, to, shows, style) {
    const points = Array.from({ length: 41 }, (_, k) => plus(times(from, 1 - k / 40), to, k / 40));
    this.path(points, shows, style);
  }

  arrow(from, to, shows, colour) {
    this.segment(from, to, shows, { colour, width: 3 });
    if (!shows(to)) return;
    const [[x0, y0], [x, y]] = [this.project(from), this.project(to)];
    if (Math.hypot(x - x0, y - y0) < 10) return this.spot(to, 6, colour);
    const angle = Math.atan2(y - y0, x - x0);
    this.context.beginPath();
    for (const [turn, length] of [[0, 5], [2.55, 11], [-2.55, 11]]) {
      this.context.lineTo(x + length * Math.cos(angle + turn), y + length * Math.sin(angle + turn));
    }
    this.context.closePath();
    this.finish(colour, INK, 1.2);
  }

  spot(point, radius, colour, rim = INK, rimWidth = 1.5) {
    this.context.beginPath();
    this.context.arc(...this.project(point), radius, 0, 2 * Math.PI);
    this.finish(colour, rim, rimWidth);
  }

  finish(fill, stroke, width) {
    if (fill) Object.assign(this.context, { fillStyle: fill }).fill();
    if (stroke) Object.assign(this.context, { strokeStyle: stroke, lineWidth: width }).stroke();
  }

  // Keeps later labels off a box, and returns whether it was free.
  claim(x, y, width, height, force = false) {
    const clear = (box) => Math.abs(box.x - x) > (box.width + width) / 2 || Math.abs(box.y - y) > (box.height + height) / 2;
    const free = this.taken.every(clear);
    if (free || force) this.taken.push({ x, y, width, height });
    return free;
  }

  // Writes text at the first of `shifts` that is free, and returns whether there was one. A label
  // with `force` is written regardless. `stressed` underlines one character.
  label(point, text, { size = 15, colour = INK, fill, rim, shifts = [[0, 0]], force, stressed, spaced } = {}) {
    const { context } = this;
    context.font = `700 ${size}px ${this.font}`;
    const pitch = 0.76 * size;
    const length = spaced ? pitch * text.length : context.measureText(text).width;
    const height = size * (fill ? 1.45 : 1);
    const width = Math.max(height, length + (fill ? 0.7 * size : 0));
    const [px, py] = this.project(point);
    const within = (value, half, limit) => Math.min(Math.max(value, half + 1), limit - half - 1);
    const spots = shifts.map(([dx, dy]) => [
      within(px + (dx * (width + 16)) / 2, width / 2, this.width),
      within(py + (dy * (height + 16)) / 2, height / 2, this.height),
    ]);
    const spot = spots.find(([x, y]) => this.claim(x, y, width, height)) ?? (force && spots[0]);
    if (!spot) return false;
    const [x, y] = spot;
    this.claim(x, y, width, height, true);
    if (fill) {
      context.beginPath();
      context.roundRect(x - width / 2, y - height / 2, width, height, height / 2);
      this.finish(fill, rim, 1.5);
    }
    context.fillStyle = colour;
    if (!spaced) context.fillText(text, x, y + 0.05 * size);
    else [...text].forEach((sign, k) => this.sign(sign, x + pitch * (k + 0.5) - length / 2, y, size, k === stressed));
    return true;
  }

  // Notes that the pointer can take hold of these planes at a pixel: by default, at the last label.
  handle(part, planes, { x, y } = this.taken.at(-1)) {
    this.handles.push({ part, planes, x, y });
  }

  // Signs are ruled, because a font's + and − are too thin to read across a room.
  sign(sign, x, y, size, underlined) {
    const { context } = this;
    const [arm, weight] = [0.26 * size, 0.125 * size];
    context.fillRect(x - arm, y - weight / 2, 2 * arm, weight);
    if (sign === "+") context.fillRect(x - weight / 2, y - arm, weight, 2 * arm);
    if (underlined) {
      context.beginPath();
      context.roundRect(x - 0.35 * size, y - 0.45 * size, 0.7 * size, 0.9 * size, 3);
      this.finish(null, context.fillStyle, 1.2);
    }
  }
}
