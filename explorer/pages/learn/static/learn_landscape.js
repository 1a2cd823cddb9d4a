// Step 4: click a start on the map, and watch the local method climb.
import { button, clamp, make } from "./dom.js";
import { ARROWS, Link, Motion, fixed, onResize, path, set, svg } from "./learn_parts.js";
import { BASINS, paintTerrain, surveyAt } from "./learn_terrain.js";
import { legend } from "./palettes.js";

const HOP_MILLISECONDS = 450;

export default class Landscape {
  constructor(element, send) {
    Object.assign(this, { link: new Link(send), motion: new Motion(), byBasin: false });
    this.canvas = make("canvas");
    [this.preview, this.trail, this.marks] = ["preview", "trail", "marks"].map((name) => svg("g", { class: name }));
    const label = "The map. Click a start, or move it with the arrow keys.";
    this.overlay = svg("svg", { tabindex: 0, role: "application", "aria-label": label }, this.preview, this.trail, this.marks);
    const edge = (name, text) => make("div", { className: name }, ...["0°", text, "180°"].map((part) => make("span", {}, part)));
    const stage = make("div", { className: "stage" }, this.canvas, this.overlay);
    const map = make("div", { className: "map" }, edge("up", "angle of v"), stage, edge("across", "angle of u"));
    this.report = make("div", { className: "report", role: "status" });
    this.key = make("div", { className: "key" });
    this.toggle = button("Colour by peak reached", "Colour each start by the peak that it leads to", () => {
      this.byBasin = !this.byBasin;
      this.paint();
    });
    const hint = make("small", {}, "The map wraps round: leave by one edge, and you enter by the opposite one.");
    const side = make("div", { className: "side" }, make("b", {}, "Click anywhere to start a climb."), this.report, this.toggle, this.key, hint);
    element.append(make("div", { className: "learn landscape" }, map, side));
    this.listen();
    this.observer = onResize(stage, () => this.data && this.paint());
  }

  listen() {
    const { overlay } = this;
    const angles = ({ clientX, clientY }) => {
      const box = overlay.getBoundingClientRect();
      return [(clientX - box.left) / box.width, (box.bottom - clientY) / box.height].map((share) => 180 * share);
    };
    const choose = (start) => {
      this.begin(start.map((angle) => Math.round(10 * clamp(angle, 0, 180)) / 10));
      this.link.send(this.start);
    };
    overlay.onclick = (event) => choose(angles(event));
    overlay.onpointermove = (event) => {
      if (event.pointerType === "mouse") this.preview.replaceChildren(...this.lines(this.climb(angles(event)).stops));
    };
    overlay.onpointerleave = () => this.preview.replaceChildren();
    overlay.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      choose(this.start.map((angle, axis) => angle + 10 * ARROWS[event.key][axis]));
    };
  }

  update(data) {
    const fresh = data.objective !== this.data?.objective;
    this.data = data;
    if (fresh) Object.assign(this, { found: new Set(), start: null }).paint();
    if (this.link.isNews(data.start) || fresh) this.begin(data.start);
  }

  paint() {
    this.size = this.overlay.clientWidth || 400;
    const lowest = paintTerrain(this.canvas, this.data, Math.round(this.size * Math.min(devicePixelRatio, 2)), this.byBasin);
    this.toggle.ariaPressed = String(this.byBasin);
    const scale = { low: lowest, high: this.data.objective, palette: "heat", label: "height" };
    this.key.replaceChildren(this.byBasin ? "Brighter is higher." : legend(scale));
    if (this.start) this.draw(1);
  }

  // Follows the server's table. Each stop is the copy of its place that is nearest to the last.
  climb(start) {
    const { frames, jumps, follows, ends, peaks } = this.data;
    const stops = [start];
    let { number } = surveyAt(frames, start);
    const peak = ends[number];
    for (let arrived = false; !arrived; number = follows[number]) {
      stops.push(jumps[number].map((angle, axis) => angle + 180 * Math.round((stops.at(-1)[axis] - angle) / 180)));
      arrived = Math.min(number, follows.length - 1 - number) === peak;
    }
    return { stops, place: peaks.indexOf(peak) };
  }

  begin(start) {
    Object.assign(this, { start, route: this.climb(start) });
    this.motion.play(HOP_MILLISECONDS * (this.route.stops.length - 1), (share) => this.draw(share));
  }

  at([u, v]) {
    return [(u / 180) * this.size, (1 - v / 180) * this.size];
  }

  lines(stops) {
    const copies = [-180, 0, 180].flatMap((across) => [-180, 0, 180].map((up) => stops.map(([u, v]) => this.at([u + across, v + up]))));
    const d = copies.map(path).join("");
    return ["casing", "line"].map((name) => svg("path", { d, class: name }));
  }

  draw(share) {
    const { stops, place } = this.route;
    const hops = share * (stops.length - 1);
    const passed = stops.slice(0, Math.floor(hops) + 1);
    const next = stops[passed.length] ?? stops.at(-1);
    const now = passed.at(-1).map((angle, axis) => angle + (hops % 1) * (next[axis] - angle));
    const dot = (stop, r, name) => {
      const [cx, cy] = this.at(stop.map((angle) => (angle < 0 || angle > 180 ? (angle + 360) % 180 : angle)));
      return svg("circle", { cx, cy, r, class: name });
    };
    const dots = passed.map((stop, index) => dot(stop, index ? 4 : 6, index ? "stop" : "start"));
    this.trail.replaceChildren(...this.lines([...passed, now]), ...dots, dot(now, 8, "climber"));
    if (share === 1) this.found.add(place);
    this.drawPeaks();
    const heights = passed.map((stop) => fixed(surveyAt(this.data.frames, stop).height, 2));
    const verdict = place === 0 ? "the highest peak" : "stuck on a lower peak";
    this.report.replaceChildren(
      make("p", {}, `Height ${heights.join(" → ")}`, make("b", {}, share === 1 ? `: ${verdict}` : "")),
      make("p", {}, `Peaks found: ${this.found.size} of ${this.data.peaks.length}`),
      make("div", { className: "peaks" }, ...this.data.peaks.map((_, index) => this.badge(index))),
    );
  }

  isShown(place) {
    return place === 0 || this.byBasin || this.found.has(place);
  }

  badge(place) {
    const chip = make("span", { className: "chip", style: `background:${BASINS[place]}` });
    const text = this.isShown(place) ? fixed(this.data.heights[place], 2) : "?";
    return make("span", { className: this.found.has(place) ? "badge proved" : "badge" }, this.byBasin ? chip : "", text, this.found.has(place) ? " ✓" : "");
  }

  drawPeaks() {
    const { peaks, jumps, heights, summit } = this.data;
    const marks = peaks.flatMap((peak, place) => {
      if (!this.isShown(place)) return [];
      const [x, y] = this.at(place ? jumps[peak] : summit);
      const text = (content, attributes) => set(svg("text", { "text-anchor": "middle" }, content), attributes);
      const label = text(fixed(heights[place], 2), { x: clamp(x, 20, this.size - 20), y: y < 34 ? y + 28 : y - 15 });
      return [text(place ? "▲" : "★", { x, y: y + (place ? 4 : 7), class: place ? "lower" : "summit" }), label];
    });
    this.marks.replaceChildren(...marks);
  }

  destroy() {
    this.motion.stop();
    this.observer.disconnect();
  }
}
