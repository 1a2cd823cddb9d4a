// The panel that lists the equations, and where it can, adds, removes and types them.
import { planeNumber, refill } from "./course_parts.js";
import { inner } from "./course_plane.js";
import { button, make } from "./dom.js";

// Each box of a row, by its name and the text that follows it.
const BOXES = {
  lines: { a: "x +", b: "y =", c: "" },
  planes: { a: "x +", b: "y +", c: "z =", d: "" },
  points: { x: ",", y: "" },
};
const NOUNS = { lines: "line", planes: "plane", points: "point" };

const short = (value) => String(Number(value.toPrecision(4)));

// Of some random rows, returns the one that keeps furthest from what is there.
function freshRow({ kind, dimension, reach, rows, places, planes }) {
  const random = (size) => Math.round(2 * size * (2 * Math.random() - 1)) / 2;
  const points = places.flatMap((place) => (place && !place.direction ? [place.point] : []));
  const draws = Array.from({ length: 60 }, () => {
    if (kind === "points") {
      const row = [random(0.7 * reach), random(0.7 * reach)];
      return { row, room: Math.min(...rows.map(([x, y]) => Math.hypot(x - row[0], y - row[1]))) };
    }
    const normal = Array.from({ length: dimension }, () => 2 * random(3));
    const length = Math.hypot(...normal);
    const offset = random(0.4 * reach * length);
    const gaps = points.map((point) => Math.abs(inner(normal, point) - offset) / length);
    const angles = planes.map(({ unit }) => reach * (1 - Math.abs(inner(unit, normal)) / length));
    return { row: [...normal, offset], room: length ? Math.min(...gaps, ...angles) : -1 };
  });
  return draws.reduce((best, draw) => (draw.room > best.room ? draw : best)).row;
}

export class Editor {
  constructor({ limits }, actions) {
    Object.assign(this, { limits, actions });
    this.list = make("div", { className: "equations" });
    this.add = button("", "", () => actions.edit([...this.rows, freshRow(this.model)]));
    this.message = make("p", { className: "complaint", role: "status" });
    this.element = make("div", { className: "lesson" }, this.list, this.add, this.message);
  }

  show(model, { rows, editable }) {
    Object.assign(this, { model, rows });
    const noun = editable && NOUNS[model.kind];
    this.add.hidden = !noun;
    if (!noun) {
      refill(this.list, [model], () => model.planes.map(({ name }, plane) => make("div", {}, planeNumber(model, plane), name)));
      return;
    }
    this.add.textContent = `+ Add a ${noun}`;
    this.add.ariaLabel = `Add a ${noun}`;
    this.add.disabled = rows.length >= this.limits.rows[model.kind];
    refill(this.list, [`${model.kind} ${rows.length} ${model.planes.length}`], () =>
      rows.map((_, index) => this.row(index, noun)),
    );
    this.list.querySelectorAll("input").forEach((box, k) => {
      const text = short(rows.flat()[k]);
      // Writing the same text again would drop the selection that the user is about to type over.
      if (!box.typing && box.value !== text) box.value = text;
    });
  }

  row(index, noun) {
    const boxes = Object.entries(BOXES[this.model.kind]).flatMap(([name, after], column) => {
      const box = make("input", { type: "text", ariaLabel: `${noun} ${index + 1}, ${name}`, spellcheck: false });
      box.oninput = () => Object.assign(box, { typing: true });
      box.onchange = () => this.type(box, index, column);
      return [box, after];
    });
    const remove = button("×", `Remove ${noun} ${index + 1}`, () => this.actions.edit(this.rows.toSpliced(index, 1)));
    remove.disabled = this.rows.length === 1;
    return make("div", {}, planeNumber(this.model, index), ...boxes, remove);
  }

  type(box, index, column) {
    const parts = box.value.replaceAll("−", "-").replaceAll(",", ".").split("/");
    const [top, bottom = 1] = parts.map((part) => (part.trim() ? Number(part) : Number.NaN));
    const row = this.rows[index].with(column, top / bottom);
    let complaint = "";
    if (parts.length > 2 || !(Math.abs(top / bottom) <= this.limits.entry)) {
      complaint = `“${box.value.slice(0, 20)}” is not a number within ±${this.limits.entry.toLocaleString("en")}. Type one such as -0.5 or 1/3.`;
    } else if (this.model.kind !== "points" && !row.slice(0, -1).some(Boolean)) {
      complaint = "An equation needs a variable. Change another of its numbers first.";
    }
    box.typing = false;
    this.message.textContent = complaint;
    if (complaint) this.actions.redraw();
    else this.actions.edit(this.rows.with(index, row));
  }
}
