// Sliding and turning a hyperplane, which snaps: by hand it would never meet a special position.
//
// A move has one number, its `value`, and `stops` at the values that are special. `to(value)`
// gives an ordinary row, with few digits. A stop's row keeps every digit that its coincidence needs.
import { plus, times } from "./arrangement_camera.js";
import { inner } from "./course_plane.js";
import { clamp } from "./dom.js";

const round = (value, digits) => Number(value.toFixed(digits));
const THROUGH = "Snapped: it passes through a crossing.";

// Returns the points in which the other hyperplanes meet.
function crossings({ poset, places, dimension }, plane) {
  const isOthers = ({ rank, planes }) => rank === dimension && planes.filter((each) => each !== plane).length >= dimension;
  return poset.flats.flatMap((flat, k) => (isOthers(flat) ? [places[k].point] : []));
}

// The value is the hyperplane's distance from the origin, which stays within `furthest`.
export function sliding(model, rows, plane, furthest) {
  const normal = rows[plane].slice(0, -1);
  const length = Math.hypot(...normal);
  const digits = clamp(Math.round(2 - Math.log10(length)), 0, 40);
  const stops = crossings(model, plane).map((point) => {
    const offset = Number(inner(normal, point).toPrecision(14));
    return { value: offset / length, row: [...normal, Math.abs(offset) < 1e-13 * length ? 0 : offset], note: THROUGH };
  });
  const value = rows[plane].at(-1) / length;
  const limit = Math.max(furthest, Math.abs(value));
  return {
    value,
    unit: times(normal, 1 / length),
    stops: stops.filter((stop) => Math.abs(stop.value) <= limit),
    to: (distance) => [...normal, round(length * clamp(distance, -limit, limit), digits)],
  };
}

// The value is the angle of a line's normal. The line turns about `pivot`.
export function turning(model, rows, plane, pivot) {
  const value = Math.atan2(rows[plane][1], rows[plane][0]);
  const normalAt = (angle) => [round(Math.cos(angle), 4), round(Math.sin(angle), 4)];
  // Each direction is met twice in a turn, and a drag may go up to half a turn either way.
  const bothWays = (normal, stopAt) =>
    [normal, times(normal, -1)].map(([a, b]) => {
      const angle = Math.atan2(b, a);
      const near = angle - 2 * Math.PI * Math.round((angle - value) / (2 * Math.PI));
      return { value: near, ...stopAt([a, b], near) };
    });
  const parallel = rows.flatMap(([a, b], other) => {
    const note = `Snapped: it is parallel to line ${other + 1}.`;
    return other === plane
      ? []
      : bothWays([a, b], (normal) => ({ row: [...normal, Number(inner(normal, pivot).toPrecision(4))], note }));
  });
  const through = crossings(model, plane).flatMap((point) => {
    const [x, y] = plus(point, pivot, -1);
    const stopAt = (_, angle) => ({ row: [...normalAt(angle), inner(normalAt(angle), point)], note: THROUGH });
    return Math.hypot(x, y) > 1e-3 && Math.hypot(x, y) < 2 * model.reach ? bothWays([-y, x], stopAt) : [];
  });
  return {
    value,
    stops: [...parallel, ...through],
    to: (angle) => [...normalAt(angle), round(inner(normalAt(angle), pivot), 3)],
  };
}

const nearest = (stops, value) => stops.toSorted((a, b) => Math.abs(a.value - value) - Math.abs(b.value - value))[0];

// Returns the row that a pointer asks for: that of a stop, if one is within `grip`.
export function dragged({ stops, to }, value, grip) {
  return (
    nearest(
      stops.filter((stop) => Math.abs(stop.value - value) <= grip),
      value,
    ) ?? { row: to(value) }
  );
}

// Returns the row after one key press, which halts at any stop on its way.
export function stepped({ value, stops, to }, step) {
  const ahead = stops.filter((stop) => (stop.value - value) / step > 0.01 && (stop.value - value) / step <= 1.25);
  return nearest(ahead, value) ?? { row: to(value + step) };
}
