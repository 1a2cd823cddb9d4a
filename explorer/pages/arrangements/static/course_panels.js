// The panels beside the picture: the poset, the list of regions, deletion, and building up.
import { Editor } from "./course_editor.js";
import { orientationSketch } from "./course_graph.js";
import { choices, planeNumber, press, prose, refill, symbols } from "./course_parts.js";
import { labellingSketch } from "./course_points.js";
import { button, make, themeValue } from "./dom.js";
import { sketch } from "./drawing.js";
import { Poset } from "./poset.js";

const SKETCHES = { graph: orientationSketch, points: labellingSketch };

const paragraph = (text, className = "") => make("p", { className }, ...prose(text));

class PosetPanel extends Poset {
  constructor(_, { choose, preview }) {
    const pick = (id) => id && `flat:${id}`;
    super({ choose: (id) => choose(pick(id)), preview: (id) => preview(pick(id)) });
  }

  show({ poset, regions }, { state, hover, code }) {
    const lit = regions.find((region) => region.code === code)?.flats ?? [];
    super.show(poset, { selected: state.flat, hovered: hover.flat, lit });
  }
}

class RegionList {
  constructor(_, actions) {
    this.actions = actions;
    this.element = make("div", { className: "regions" });
    this.element.onpointerleave = () => actions.preview("");
  }

  show(model, { selected }) {
    const [text, paper] = ["text", "background"].map((name) => themeValue(this.element, `--st-${name}-color`));
    const side = model.planes.length > 4 ? 52 : 72;
    const frame = { width: side, height: side, text, paper };
    refill(this.element, [model, text], () => {
      const sections = [
        ["Bounded", model.regions.filter(({ bounded }) => bounded), "bounded"],
        [SKETCHES[model.kind] ? "Regions" : "Unbounded", model.regions.filter(({ bounded }) => !bounded), ""],
        ["Missing", Object.keys(model.missing).map((code) => ({ code })), "missing"],
      ];
      return sections
        .filter(([, some]) => some.length)
        .flatMap(([name, some, className]) => [
          make("small", {}, `${name}: ${some.length}`),
          make("div", { className }, ...some.map((region) => this.entry(model, region, frame))),
        ]);
    });
    press(this.element, selected);
  }

  entry(model, { code, label }, frame) {
    const words = label || symbols(code) || "Everything";
    const draw = SKETCHES[model.kind];
    const entry = button(draw ? sketch(frame, draw(model, code, frame)) : words, words, () =>
      this.actions.choose(`cell:${code}`),
    );
    entry.onpointermove = (event) => event.pointerType === "mouse" && this.actions.preview(`cell:${code}`);
    return Object.assign(entry, { value: code });
  }
}

class Deletion {
  constructor({ controls }, actions) {
    Object.assign(this, { control: controls.pick, actions });
    this.element = make("div", { className: "lesson" });
  }

  show(model, { cutter }) {
    refill(this.element, [model, cutter], () => {
      if (cutter < 0) return [paragraph("There is nothing to delete.")];
      const { story, before, gain, polynomials } = model.deletions[cutter];
      const numbers = model.planes.map((_, plane) => {
        const choose = () => this.actions.change({ pick: plane + 1 });
        return Object.assign(button(planeNumber(model, plane), `Delete ${model.noun} ${plane + 1}`, choose), { value: plane });
      });
      const picker = make("div", { className: "picker", title: this.control.help }, ...numbers);
      press(picker, cutter);
      const term = (value, name, words) =>
        make("div", {}, make("b", {}, String(value)), make("span", {}, name), make("small", {}, words));
      const terms = [
        term(model.regions.length, "r(A)", "all"),
        "=",
        term(before, "r(A′)", "deletion"),
        "+",
        term(gain, "r(A″)", "restriction"),
      ];
      return [
        make("small", {}, `Pick a ${model.noun}, here or in the picture`),
        picker,
        make("div", { className: "sum" }, ...terms),
        paragraph(story),
        paragraph(polynomials, "formula"),
      ];
    });
  }
}

class Building {
  constructor(_, actions) {
    this.go = (step) => actions.change({ step });
    this.back = button("Back", "Take the last one away", () => this.go(this.shown - 1));
    this.next = button("Add the next", "Add the next", () => this.go(this.shown + 1));
    this.story = make("div", { className: "lesson" });
    this.element = make("div", { className: "lesson" }, make("div", { className: "buttons" }, this.back, this.next), this.story);
  }

  show(model, { shown }) {
    this.shown = shown;
    this.back.disabled = shown <= 1;
    this.next.disabled = shown >= model.planes.length;
    refill(this.story, [model, shown], () => {
      if (!shown) return [paragraph("There is nothing to add.")];
      const steps = model.additions.slice(0, shown);
      const row = (tag, ...cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
      const rows = steps.map(({ before, gain }, plane) =>
        row("td", planeNumber(model, plane), String(before), `+ ${gain}`, make("b", {}, `= ${before + gain}`)),
      );
      const table = make("table", {}, row("th", "Add", "Before, r(A′)", "Pieces, r(A″)", "Regions"), ...rows);
      return [
        paragraph(steps.map(({ before, gain }) => before + gain).join(", "), "sequence"),
        paragraph(steps.at(-1).story),
        table,
      ];
    });
  }
}

export class Panels {
  constructor(data, actions) {
    const kinds = { poset: PosetPanel, regions: RegionList, delete: Deletion, build: Building, edit: Editor };
    this.panels = Object.fromEntries(Object.entries(kinds).map(([name, Kind]) => [name, new Kind(data, actions)]));
    this.tabs = choices(data.controls.panel, (panel) => actions.change({ panel }));
    this.pane = make("div", { className: "pane" });
    this.element = make("div", { className: "side" }, this.tabs, this.pane);
  }

  show(model, look) {
    const panel = this.panels[look.state.panel];
    press(this.tabs, look.state.panel);
    refill(this.pane, [panel], () => [panel.element]);
    panel.show(model, look);
  }

  destroy() {
    this.panels.poset.destroy();
  }
}
