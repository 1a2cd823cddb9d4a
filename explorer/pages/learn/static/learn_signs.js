// Step 3: flip the frames' signs. Bit i of a sign vector's number is set where frame i has a minus.
import { button, clamp, make } from "./dom.js";
import { COLOURS, Link, fixed, onResize, path, svg } from "./learn_parts.js";
import { legend, lookupTable } from "./palettes.js";

const TIE = 1e-5;
const BINS = 48;

function paint(canvas, rows, reach) {
  const table = lookupTable("diverging");
  const picture = new ImageData(rows[0].length, rows.length);
  rows.flat().forEach((value, pixel) => {
    const level = 3 * Math.round(127.5 * (1 + clamp(value / reach, -1, 1)));
    picture.data.set([...table.subarray(level, level + 3), 255], 4 * pixel);
  });
  Object.assign(canvas, { width: picture.width, height: picture.height }).getContext("2d").putImageData(picture, 0, 0);
}

export default class Signs {
  constructor(element, send) {
    this.link = new Link(send);
    this.cards = make("div", { className: "cards" });
    this.sum = make("canvas", { role: "img", ariaLabel: "The sum of the signed frames" });
    this.score = make("div", { className: "score", role: "status" });
    this.chart = svg("svg", { height: 135, role: "img", "aria-label": "The scores of all sign vectors, with yours and the solver's" });
    this.key = make("span", { className: "key" });
    const tools = make(
      "div",
      { className: "tools" },
      button("All plus", "Start again, with every sign a plus", () => this.choose(0)),
      button("Flip all", "Flip every sign", () => this.choose(this.number ^ (this.data.scores.length - 1))),
      button("Solver's signs", "Show the signs that the solver found", () => this.choose(this.data.best)),
    );
    const total = make("div", { className: "total" }, make("b", {}, "Their sum"), this.sum, this.score);
    this.root = make(
      "div",
      { className: "learn signs" },
      make("div", { className: "board" }, this.cards, total),
      make("div", { className: "row" }, tools, this.key),
      this.chart,
    );
    element.append(this.root);
    this.observer = onResize(this.root, () => this.data && this.draw());
  }

  letters(number) {
    return this.data.frames.map((_, index) => "pm"[(number >> index) & 1]).join("");
  }

  update(data) {
    const fresh = data.objective !== this.data?.objective;
    this.data = data;
    if (fresh) this.deal();
    if (this.link.isNews([this.letters(data.number)]) || fresh) this.number = data.number;
    this.draw();
  }

  deal() {
    const { frames, best } = this.data;
    const largest = (values) => Math.max(...values.flat(2).map(Math.abs));
    // One scale for every sum, so that a better sum looks stronger.
    this.reach = { frame: 0.7 * largest(frames), sum: 0.8 * largest(this.signedSum(best)) };
    const scale = (label, reach) => legend({ low: -reach, high: reach, palette: "diverging", label });
    this.key.replaceChildren(scale("frame", this.reach.frame), scale("sum", this.reach.sum));
    const card = (_, index) =>
      make(
        "button",
        { type: "button", className: "card", onclick: () => this.choose(this.number ^ (1 << index)) },
        make("canvas"),
        make("b"),
        make("small"),
      );
    this.cards.replaceChildren(...frames.map(card));
  }

  choose(number) {
    this.number = number;
    this.draw();
    this.link.send([this.letters(number)]);
  }

  signed(number, index) {
    const sign = (number >> index) & 1 ? -1 : 1;
    return this.data.frames[index].map((row) => row.map((value) => sign * value));
  }

  signedSum(number) {
    const frames = this.data.frames.map((_, index) => this.signed(number, index));
    return frames.reduce((sum, frame) => sum.map((row, r) => row.map((value, c) => value + frame[r][c])));
  }

  draw() {
    const { data, number } = this;
    [...this.cards.children].forEach((card, index) => {
      const [canvas, sign, term] = card.children;
      const [minus, amount] = [Boolean((number >> index) & 1), data.terms[number][index]];
      paint(canvas, this.signed(number, index), this.reach.frame);
      sign.textContent = minus ? "−" : "+";
      term.textContent = `${amount < 0 ? "costs" : "adds"} ${fixed(Math.abs(amount), 1)}`;
      card.classList.toggle("against", amount < 0);
      Object.assign(card, { ariaPressed: String(minus), ariaLabel: `Flip frame ${index + 1}, which ${term.textContent}` });
    });
    paint(this.sum, this.signedSum(number), this.reach.sum);
    const won = data.scores[number] > data.objective - TIE;
    this.root.classList.toggle("won", won);
    this.score.replaceChildren(won ? "★ score " : "score ", make("b", {}, fixed(data.scores[number], 1)));
    this.drawScores(won);
  }

  drawScores(won) {
    const { scores, objective } = this.data;
    const width = this.root.clientWidth;
    const [lowest, floor, tallest] = [Math.min(...scores), 112, 66];
    const share = (score) => (score - lowest) / (objective - lowest);
    const across = (score) => 8 + share(score) * (width - 16);
    const counts = Array(BINS).fill(0);
    for (const score of scores) counts[Math.min(Math.floor(share(score) * BINS), BINS - 1)] += 1;
    const bar = (count, bin) => {
      const height = (tallest * count) / Math.max(...counts);
      return svg("rect", { x: 8 + (bin * (width - 16)) / BINS, y: floor - height, width: (width - 16) / BINS - 1.5, height, class: "bin" });
    };
    const flag = (score, y, colour, text) => {
      const [x, flip] = [across(score), share(score) > 0.6];
      return [
        svg("path", { d: path([[x, floor], [x, y - 11]]), stroke: colour, "stroke-width": 3 }),
        svg("text", { x: x + (flip ? -6 : 6), y, "text-anchor": flip ? "end" : "start", class: "flag" }, text),
      ];
    };
    const yours = scores[this.number];
    this.chart.replaceChildren(
      ...counts.map(bar),
      svg("text", { x: width / 2, y: floor + 18, "text-anchor": "middle", class: "tick" }, `All ${scores.length} sign vectors, from the lowest score to the highest`),
      ...flag(objective, 18, COLOURS.l1, `${won ? "you and the solver" : "solver"} ${fixed(objective, 1)}`),
      ...(won ? [] : flag(yours, 38, COLOURS.outlier, `you ${fixed(yours, 1)}`)),
    );
  }

  destroy() {
    this.observer.disconnect();
  }
}
