// The frame viewer's colour scales.
import { make } from "./dom.js";

const STOPS = {
  grey: ["#000000", "#ffffff"],
  diverging: ["#12396e", "#3f8fcb", "#f6f6f4", "#e2803a", "#7d2a06"],
  heat: ["#0b0714", "#56157b", "#bc3754", "#f98c0a", "#fcf6b0"],
  mask: ["#141821", "#ff7aa8"],
};

const tables = {};

// Returns a palette as 256 RGB triples in one array.
export function lookupTable(name) {
  if (!tables[name]) {
    const stops = STOPS[name].map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
    tables[name] = Uint8ClampedArray.from({ length: 768 }, (_, index) => {
      const position = (Math.floor(index / 3) / 255) * (stops.length - 1);
      const below = Math.min(Math.floor(position), stops.length - 2);
      const [from, to] = [stops[below][index % 3], stops[below + 1][index % 3]];
      return from + (to - from) * (position - below);
    });
  }
  return tables[name];
}

export function shortNumber(value) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e6)) return value.toExponential(1).replace("-", "−");
  return String(size >= 100 ? Math.round(value) : Number(value.toPrecision(2))).replace("-", "−");
}

export function legend({ low, high, palette, label }) {
  const ramp = make("i");
  ramp.style.background = `linear-gradient(to right, ${STOPS[palette].join(",")})`;
  return make("span", { className: "scale" }, `${label} `, shortNumber(low), ramp, shortNumber(high));
}
