// A first course on arrangements: a menu of examples, one or two pictures, and panels beside them.
import { Link } from "./arrangement_link.js";
import { BoxPicture } from "./course_box.js";
import { Card, Menu, Toolbar } from "./course_frame.js";
import { GraphPicture } from "./course_graph.js";
import { LinesPicture } from "./course_lines.js";
import { lookOf } from "./course_look.js";
import { Panels } from "./course_panels.js";
import { prose, retell } from "./course_parts.js";
import { PointsPicture } from "./course_points.js";
import { SpherePicture } from "./course_sphere.js";
import { loadStyles, make } from "./dom.js";

const UNSELECTED = { cell: "", flat: "" };

// A family that is edited is one no more.
const editedKind = ({ kind, noun }) => (kind === "family" ? `${noun}s` : kind);

function picturesFor({ kind, dimension, sphere }, view) {
  if (dimension === 2) return view === "slice" ? [LinesPicture, SpherePicture] : [LinesPicture];
  const beside = { graph: [GraphPicture], points: [PointsPicture] }[kind] ?? [];
  return [...beside, sphere ? SpherePicture : BoxPicture];
}

export default class Course {
  constructor(element, send) {
    this.element = element;
    this.link = new Link(send);
    this.pictures = new Map();
    this.hovered = "";
    this.actions = {
      change: (changes) => this.change(changes),
      hold: (changes) => this.hold(changes),
      open: (example) => this.open(example),
      choose: (pick) => this.choose(pick),
      preview: (pick) => this.preview(pick),
      edit: (rows, options) => this.edit(rows, options),
      redraw: () => this.render(),
    };
  }

  async update(data) {
    await loadStyles("poset.css", "course.css");
    const before = this.data?.model;
    if (before?.source === data.model.source && before.reach === data.model.reach) data.model = before;
    this.data = data;
    this.link.receive(data.state, data.answered);
    if (!before) this.build();
    this.render();
  }

  build() {
    [this.menu, this.toolbar, this.card, this.panels] = [Menu, Toolbar, Card, Panels].map(
      (Part) => new Part(this.data, this.actions),
    );
    this.warning = make("p", { className: "warning", role: "alert" });
    this.headline = make("p", { className: "headline" });
    this.floor = make("div", { className: "floor" });
    this.notes = make("div", { className: "notes" });
    const theatre = make("div", { className: "theatre" }, this.toolbar.element, this.floor, this.card.element);
    this.desk = make("div", { className: "desk" }, theatre, this.panels.element);
    this.root = make("div", { className: "course" }, this.menu.element, this.warning, this.headline, this.desk, this.notes);
    this.root.addEventListener("keydown", (event) => event.key === "Escape" && this.change(UNSELECTED));
    this.element.append(this.root);
  }

  change(changes, live = false) {
    this.link.change(changes, live);
    this.render();
  }

  hold(changes) {
    this.link.hold(changes);
    this.render();
  }

  open({ name, opening }) {
    const { pick, step, reach } = this.data.controls;
    this.change({ planes: name, ...UNSELECTED, pick: pick.default, step: step.default, reach: reach.default, ...opening });
  }

  // A pick is "cell:" and a sign vector, "flat:" and a flat's id, or "" for nothing.
  choose(pick) {
    const [kind, id] = pick.split(":");
    const flat = kind === "flat" && this.data.model.poset.flats.find((each) => each.id === id);
    this.hovered = "";
    if (flat?.rank === 1 && this.link.state.panel === "delete") return this.change({ ...UNSELECTED, pick: flat.planes[0] + 1 });
    this.change({ ...UNSELECTED, ...(kind && { [kind]: id }) });
    for (const picture of this.pictures.values()) picture.reveal?.();
  }

  preview(pick) {
    if (pick === this.hovered) return;
    this.hovered = pick;
    this.render();
  }

  // The moved rows are drawn at once, and the regions follow when the solver has answered.
  edit(rows, { live = false, note = "" } = {}) {
    const { model } = this.data;
    this.draft = { text: `v2:${editedKind(model)}:${rows.join(";")}`, kind: editedKind(model), rows, note };
    this.hovered = "";
    this.change({ planes: this.draft.text, ...(rows.length !== model.rows.length && UNSELECTED) }, live);
  }

  render() {
    const { model, warning, editable } = this.data;
    const { state } = this.link;
    const draft = this.draft?.text === state.planes && this.draft.kind === editedKind(model) ? this.draft : null;
    const rows = draft?.rows ?? model.rows;
    const look = { ...lookOf(model, state, this.hovered), rows, note: draft?.note, editable };
    Object.assign(this.root.dataset, { cell: state.cell, flat: state.flat, source: model.source });
    retell(this.warning, warning);
    retell(this.headline, model.headline);
    this.arrange(picturesFor(model, state.view));
    for (const part of [this.menu, this.toolbar, this.card, this.panels, ...this.pictures.values()]) part.show(model, look);
    if (this.notedKind === model.kind) return;
    this.notedKind = model.kind;
    this.notes.replaceChildren(
      ...model.notes.map(([title, text]) => make("section", {}, make("h3", {}, title), make("p", {}, ...prose(text)))),
    );
  }

  arrange(kinds) {
    const old = this.pictures;
    if (kinds.length === old.size && kinds.every((Kind) => old.has(Kind))) return;
    for (const [Kind, picture] of old) if (!kinds.includes(Kind)) picture.drawing.destroy();
    this.pictures = new Map(kinds.map((Kind) => [Kind, old.get(Kind) ?? new Kind(this.actions)]));
    this.floor.append(...[...this.pictures.values()].map(({ drawing }) => drawing.element));
    this.desk.classList.toggle("twin", kinds.length > 1);
  }

  destroy() {
    this.link.close();
    this.panels?.destroy();
    this.arrange([]);
  }
}
