// Paints Σ|uᵀXᵢv| as a relief map. The angle of u runs across, and that of v upwards.
import { lookupTable } from "./palettes.js";

const CONTOURS = 14;
// Okabe and Ito's colours, with the exact solver's blue for the highest peak.
export const BASINS = ["#0b84d8", "#e69f00", "#009e73", "#cc79a7", "#d55e00"];

const unit = (angle) => [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
const timesUnit = (frames, angle) => {
  const [cos, sin] = unit(angle);
  return frames.map((frame) => frame.map(([first, second]) => first * cos + second * sin));
};

// `columns` holds Xᵢv. Bit i of the sign vector's number is set where uᵀXᵢv is negative.
function survey(columns, [cos, sin]) {
  let [height, number] = [0, 0];
  for (let index = 0; index < columns.length; index++) {
    const weight = cos * columns[index][0] + sin * columns[index][1];
    height += Math.abs(weight);
    if (weight < 0) number |= 1 << index;
  }
  return { height, number };
}

export const surveyAt = (frames, [u, v]) => survey(timesUnit(frames, v), unit(u));

// Returns the lowest height, at which the colour scale starts.
export function paintTerrain(canvas, { frames, ends, peaks, objective }, size, byBasin) {
  const [heights, numbers] = [new Float32Array(size * size), new Uint8Array(size * size)];
  const angle = (pixel) => (180 * (pixel + 0.5)) / size;
  const lefts = Array.from({ length: size }, (_, col) => unit(angle(col)));
  let lowest = objective;
  for (let row = 0; row < size; row++) {
    const columns = timesUnit(frames, 180 - angle(row));
    for (let col = 0; col < size; col++) {
      const { height, number } = survey(columns, lefts[col]);
      heights[row * size + col] = height;
      numbers[row * size + col] = number;
      lowest = Math.min(lowest, height);
    }
  }
  const table = lookupTable("heat");
  const tints = ends.map((peak) => {
    const hex = BASINS[peaks.indexOf(peak)];
    return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  });
  const picture = new ImageData(size, size);
  const rgba = picture.data.fill(255);
  const span = objective - lowest;
  for (let pixel = 0; pixel < size * size; pixel++) {
    const share = (heights[pixel] - lowest) / span;
    // The map wraps round, so every pixel has a neighbour on each side.
    const east = heights[pixel % size === size - 1 ? pixel + 1 - size : pixel + 1] - heights[pixel];
    const south = heights[(pixel + size) % (size * size)] - heights[pixel];
    const pixelsToContour = Math.abs(((share * CONTOURS) % 1) - 0.5) / ((Math.hypot(east, south) / span) * CONTOURS);
    const light = (1 + (0.022 * size * (east + south)) / span) * (1 - 0.25 * Math.max(0, 1 - pixelsToContour));
    const level = 3 * Math.min(255, Math.round(255 * share));
    for (let c = 0; c < 3; c++) {
      rgba[4 * pixel + c] = light * (byBasin ? tints[numbers[pixel]][c] * (0.45 + 0.65 * share) : table[level + c]);
    }
  }
  Object.assign(canvas, { width: size, height: size }).getContext("2d").putImageData(picture, 0, 0);
  return lowest;
}
