// The panel that adds, removes, tilts and types planes.
import { cross, dot, plus, times, unit } from "./arrangement_camera.js";
import { follow } from "./arrangement_link.js";
import { button, clamp, make } from "./dom.js";

const DEGREE = Math.PI / 180;
// A slider would never land exactly on a special position, so one this near is taken as meant.
const SNAP = Math.sin(1.5 * DEGREE);
// With more planes than this, nearly every position is near a special one.
const MOST_SNAPPED = 6;

const inSpace = ([x, y, z = 0]) => [x, y, z];
const short = (value) => String(Number(value.toPrecision(3)));

// Returns a unit normal, moved onto another normal or a verge of the others if one is near.
export function snapped(normal, others) {
  const units = others.map((other) => unit(inSpace(other))).filter((other) => dot(other, other) > 0);
  if (others.length >= MOST_SNAPPED) return null;
  const twin = units.find((other) => Math.hypot(...cross(other, normal)) < SNAP);
  if (twin) return times(twin, Math.sign(dot(twin, normal)));
  const verges = units.flatMap((a, k) => units.slice(0, k).map((b) => cross(a, b))).filter((v) => Math.hypot(...v) > 1e-6);
  const verge = verges.map(unit).find((line) => Math.abs(dot(line, normal)) < SNAP);
  return verge ? unit(plus(normal, verge, -dot(verge, normal))) : null;
}

// Returns one of the normals, with its length kept, pointed along a unit vector or snapped near it.
export function aimed(normals, index, direction, limits) {
  const old = normals[index];
  const length = Math.min(Number(Math.hypot(...old).toPrecision(3)) || 1, limits.entry);
  const special = snapped(direction, normals.toSpliced(index, 1));
  return (special ?? direction.map((entry) => Number(entry.toFixed(6))))
    .map((entry) => (special ? entry * length : Number((entry * length).toPrecision(5))))
    .slice(0, old.length);
}

export class Editor {
  constructor(actions) {
    this.actions = actions;
    this.rows = [];
    this.sliders = [
      this.slider("Turn", "The direction of the normal, round the upright axis", 180),
      this.slider("Tilt", "The height of the normal, above or below the level", 90),
    ];
    this.title = make("b");
    this.list = make("div", { className: "list" });
    this.add = button("", "Add one in a random direction", () => this.append());
    this.message = make("p", { className: "message", role: "status" });
    const heading = make("div", { className: "heading" }, this.title, this.add);
    this.controls = make("div", { className: "controls" }, heading, ...this.sliders.map(({ label }) => label), this.list);
    this.element = make("div", { className: "editor" }, this.controls, this.message);
  }

  slider(name, title, limit) {
    const input = make("input", { type: "range", min: -limit, max: limit, step: 1, ariaLabel: name });
    const output = make("output");
    follow(input, (_, live) => this.tilt(live));
    return { input, output, label: make("label", { className: "slider", title }, make("span", {}, name), input, output) };
  }

  // `normals` may be ahead of the model, which lags behind a drag.
  show(model, normals, limits) {
    Object.assign(this, { model, limits });
    this.controls.hidden = !limits;
    if (!limits) {
      this.message.textContent = `Each ${model.noun} is one of your frames. Choose an example to edit its ${model.noun}s.`;
      return;
    }
    // Turning an upright normal would show nothing, so start with one that leans.
    this.current ??= Math.max(0, normals.findIndex(([x, y]) => x || y));
    const key = JSON.stringify([normals, model.revision, this.current]);
    if (key === this.key) return;
    this.key = key;
    this.normals = normals;
    this.current = Math.min(this.current, normals.length - 1);
    if (this.rows.length !== normals.length || this.rows[0].boxes.length !== normals[0].length) {
      this.rows = normals.map((normal, index) => this.row(index, normal.length));
      this.list.replaceChildren(...this.rows.map(({ element }) => element));
    }
    this.rows.forEach(({ element, boxes, pick, flag, remove }, index) => {
      element.classList.toggle("current", index === this.current);
      pick.ariaPressed = String(index === this.current);
      pick.style.background = model.planes[index]?.colour ?? "#8591a3";
      flag.textContent = model.planes[index]?.flag ?? "";
      remove.disabled = normals.length === 1;
      boxes.forEach((box, axis) => {
        // Writing the same text again would drop the selection that the user is about to type over.
        if (!box.typing && box.value !== short(normals[index][axis])) box.value = short(normals[index][axis]);
      });
    });
    this.title.textContent = `Move ${model.noun} ${this.current + 1}`;
    this.add.textContent = `+ Add a ${model.noun}`;
    this.add.ariaLabel = `Add a ${model.noun}`;
    this.add.disabled = normals.length >= limits.planes;
    this.sliders[1].label.hidden = model.dimension === 2;
    if (!this.tilting) this.placeSliders();
    for (const { input, output } of this.sliders) output.textContent = `${input.value.replace("-", "−")}°`;
    this.message.textContent = this.complaint || this.advice();
  }

  advice() {
    const count = this.normals.length;
    if (count >= this.limits.planes) return `The page draws up to ${count} ${this.model.noun}s.`;
    if (count < this.model.dimension || count > MOST_SNAPPED) return "Or drag a number or the arrow in the picture.";
    return `Drag a number or the arrow in the picture until a cell vanishes: it snaps onto ${this.model.dimension === 3 ? "a verge of the others" : "another line"}.`;
  }

  placeSliders() {
    const [x, y, z] = unit(inSpace(this.normals[this.current]));
    const [turn, tilt] = this.sliders.map(({ input }) => input);
    // A slider that a snap has left behind stays put, or an arrow key could never leave the snap.
    if (this.tilted === JSON.stringify([this.current, this.normals[this.current]])) return;
    this.tilted = null;
    if (x || y) turn.value = Math.round(Math.atan2(y, x) / DEGREE);
    tilt.value = Math.round(Math.asin(clamp(z, -1, 1)) / DEGREE);
  }

  tilt(live) {
    Object.assign(this, { tilting: live, complaint: "" });
    const old = this.normals[this.current];
    const [turn, tilt] = this.sliders.map(({ input }, k) => (k < old.length - 1 ? input.value * DEGREE : 0));
    const direction = [Math.cos(tilt) * Math.cos(turn), Math.cos(tilt) * Math.sin(turn), Math.sin(tilt)];
    const normal = aimed(this.normals, this.current, direction, this.limits);
    this.tilted = JSON.stringify([this.current, normal]);
    this.actions.edit(this.normals.with(this.current, normal), live);
  }

  append() {
    const gauss = () => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
    const length = Math.min(Math.max(...this.normals.map((normal) => Math.hypot(...normal))) || 1, this.limits.entry);
    // Of a few random planes, the one that keeps furthest from the verges leaves the fattest cells.
    const verges = this.model.verges.map(({ direction }) => direction);
    const clearance = (normal) => Math.min(1, ...verges.map((verge) => Math.abs(dot(verge, inSpace(normal)))));
    const draws = Array.from({ length: 30 }, () => unit(this.normals[0].map(gauss)));
    const best = draws.reduce((a, b) => (clearance(b) > clearance(a) ? b : a));
    this.current = this.normals.length;
    this.actions.edit([...this.normals, best.map((entry) => Number((entry * length).toPrecision(4)))], false);
    this.list.scrollTop = this.list.scrollHeight;
  }

  row(index, dimension) {
    const choose = () => {
      this.current = index;
      this.actions.redraw();
    };
    const name = `${this.model.noun} ${index + 1}`;
    const pick = make("button", { type: "button", className: "number", ariaLabel: `Move ${name}`, onclick: choose }, String(index + 1));
    const boxes = [..."xyz".slice(0, dimension)].map((letter, axis) => {
      const box = make("input", { type: "text", ariaLabel: `Normal ${index + 1}, ${letter}`, spellcheck: false, onfocus: choose });
      box.oninput = () => {
        box.typing = true;
      };
      box.onkeydown = (event) => {
        if (event.key === "Enter" && box.typing) this.type(box, index, axis);
      };
      box.onblur = () => {
        if (box.typing) this.type(box, index, axis);
      };
      return box;
    });
    const remove = button("×", `Remove ${name}`, () => this.actions.edit(this.normals.toSpliced(index, 1), false));
    const flag = make("small");
    return { element: make("div", { className: "row" }, pick, ...boxes, remove, flag), boxes, pick, flag, remove };
  }

  type(box, index, axis) {
    const parts = box.value.replaceAll("−", "-").replaceAll(",", ".").split("/");
    const [top, bottom = 1] = parts.map((part) => (part.trim() ? Number(part) : NaN));
    box.typing = false;
    this.complaint = "";
    if (parts.length <= 2 && Math.abs(top / bottom) <= this.limits.entry) {
      this.actions.edit(this.normals.with(index, this.normals[index].with(axis, top / bottom)), false);
    } else {
      const limit = this.limits.entry.toLocaleString("en");
      this.message.textContent = this.complaint = `“${box.value.slice(0, 20)}” is not a number within ±${limit}. Type one such as -0.5 or 1/3.`;
      box.value = short(this.normals[index][axis]);
    }
  }
}
