// A viewport on the plane, and the clipping of shapes to it.
import { plus, times } from "./arrangement_camera.js";

export const inner = (a, b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);

// Returns the part of a convex polygon where normal·x ≤ limit.
export function trimmed(points, normal, limit) {
  return points.flatMap((point, k) => {
    const next = points[(k + 1) % points.length];
    const [here, there] = [inner(normal, point) - limit, inner(normal, next) - limit];
    const crossing = here * there < 0 ? [plus(point, plus(next, point, -1), here / (here - there))] : [];
    return here <= 0 ? [point, ...crossing] : crossing;
  });
}

// Returns a polygon's centre of mass, the radius of a disc that roughly fits, and its level width there.
export function middle(points) {
  let [area, rim, moment] = [0, 0, [0, 0]];
  points.forEach((point, k) => {
    const next = points[(k + 1) % points.length];
    const twice = point[0] * next[1] - point[1] * next[0];
    area += twice;
    rim += Math.hypot(...plus(next, point, -1));
    moment = plus(moment, plus(point, next), twice);
  });
  if (!area) return { room: 0, width: 0 };
  const centre = times(moment, 1 / (3 * area));
  const level = trimmed(trimmed(points, [0, 1], centre[1] + 0.5), [0, -1], 0.5 - centre[1]).map(([x]) => x - centre[0]);
  return { centre, room: Math.abs(area) / rim, width: 2 * Math.min(Math.max(...level), -Math.min(...level)) };
}

export class Viewport {
  // The shorter side reaches `reach` from the origin.
  constructor({ width, height }, reach) {
    this.scale = Math.min(width, height) / (2 * reach);
    this.origin = [width / 2, height / 2];
    this.half = times(this.origin, 1 / this.scale);
  }

  project = ([x, y]) => [this.origin[0] + this.scale * x, this.origin[1] - this.scale * y];

  locate = ([x, y]) => [(x - this.origin[0]) / this.scale, (this.origin[1] - y) / this.scale];

  get corners() {
    const [x, y] = this.half;
    return [
      [-x, -y],
      [x, -y],
      [x, y],
      [-x, y],
    ];
  }

  clip(points) {
    const sides = [
      [1, 0],
      [-1, 0],
      [0, 1],
      [0, -1],
    ];
    return sides.reduce((kept, side, k) => trimmed(kept, side, this.half[k >> 1]), points);
  }

  // Returns the ends of the line ax + by = c, `margin` pixels inside the viewport, or none.
  chord([a, b, c], margin = 0) {
    const length = Math.hypot(a, b);
    const [foot, along] = [times([a, b], c / length ** 2), [-b / length, a / length]];
    let [from, to] = [-Infinity, Infinity];
    for (const axis of [0, 1]) {
      const half = this.half[axis] - margin / this.scale;
      const ends = [-half, half].map((side) => (side - foot[axis]) / along[axis]);
      [from, to] = [Math.max(from, Math.min(...ends)), Math.min(to, Math.max(...ends))];
    }
    return from < to ? [plus(foot, along, from), plus(foot, along, to)] : [];
  }
}
