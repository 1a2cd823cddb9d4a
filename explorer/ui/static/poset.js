// The intersection poset as a Hasse diagram, with χ(t) and Zaslavsky's counts under it.
import { clamp, make } from "./dom.js";
import { ARROWS, CHOSEN, disc, Drawing, INK, label, node, overlay, polyline, stroke } from "./drawing.js";

const MARGIN = { left: 46, right: 62 };
const LEAST_PITCH = 19;
const NAMED_PITCH = 27;
const MOST_EDGES = 600;

const signed = (value) => String(value).replace("-", "−");

// Returns each flat's place. A rank that is too long for one line is folded into several.
function layOut({ flats, ranks }, frame) {
  const span = frame.width - MARGIN.left - MARGIN.right;
  const rows = ranks.map((_, rank) => {
    const members = flats.flatMap((flat, index) => (flat.rank === rank ? [index] : []));
    const folds = Math.ceil(members.length / Math.max(1, Math.floor(span / LEAST_PITCH)));
    return { members, folds, pitch: Math.min(84, span / Math.ceil(members.length / folds)) };
  });
  const folded = rows.reduce((sum, { folds }) => sum + (folds - 1) * LEAST_PITCH, 0);
  frame.height = Math.max(frame.height, folded + 44 * rows.length + 10);
  const gap = Math.min(125, (frame.height - folded - 56) / Math.max(1, rows.length - 1));
  let y = (frame.height + folded + gap * (rows.length - 1)) / 2 + 10;
  const places = [];
  for (const row of rows) {
    const across = Math.ceil(row.members.length / row.folds);
    row.members.forEach((index, k) => {
      const x = MARGIN.left + span / 2 + (Math.floor(k / row.folds) - (across - 1) / 2) * row.pitch;
      places[index] = {
        at: [x, y - (k % row.folds) * LEAST_PITCH],
        radius: row.folds > 1 ? 8.5 : clamp(0.45 * row.pitch, 8.5, 14),
        row,
      };
    });
    row.y = y - ((row.folds - 1) * LEAST_PITCH) / 2;
    y -= gap + (row.folds - 1) * LEAST_PITCH;
  }
  return { rows, places };
}

function flatsBelow(flats, index) {
  const found = new Set(index < 0 ? [] : [index]);
  for (const each of found) for (const larger of flats[each].covers) found.add(larger);
  return found;
}

export class Poset {
  // `choose` and `preview` get a flat's id, or "".
  constructor(actions) {
    this.actions = actions;
    this.drawing = new Drawing("poset", () => this.poset && this.draw());
    this.drawing.watch(actions);
    this.drawing.svg.tabIndex = 0;
    this.drawing.svg.onkeydown = (event) => this.walk(event);
    this.reason = make("p", { className: "reason", ariaLive: "polite" });
    this.polynomial = make("p", { className: "polynomial" });
    this.counts = make("div", { className: "zaslavsky" });
    this.element = make("div", { className: "hasse" }, this.drawing.element, this.reason, this.polynomial, this.counts);
  }

  // `look` has the ids of the `selected` and `hovered` flats, and the indices of those `lit` by a region.
  show(poset, look) {
    if (poset !== this.poset) this.tell(poset);
    Object.assign(this, { poset, look });
    this.focus = poset.flats.findIndex(({ id }) => id === (look.hovered || look.selected));
    const reason = poset.flats[this.focus]?.reason ?? poset.hint;
    if (this.reason.textContent !== reason) this.reason.textContent = reason;
    this.draw();
  }

  tell({ polynomial, counts }) {
    this.polynomial.textContent = polynomial;
    const cells = counts.flatMap(({ name, working, value, counted }) => [
      make("span", {}, name),
      make("span", {}, `${working} = `, make("b", {}, String(value))),
      make(
        "span",
        { className: value === counted ? "badge proved" : "badge", title: "Counted one by one" },
        `${counted} counted`,
      ),
    ]);
    this.counts.replaceChildren(...cells);
  }

  draw() {
    const { flats, ranks, polynomial } = this.poset;
    const lit = this.focus < 0 ? new Set(this.look.lit) : flatsBelow(flats, this.focus);
    this.drawing.paint(`The intersection poset. ${polynomial}. The arrow keys move through its flats.`, (frame) => {
      const { rows, places } = layOut(this.poset, frame);
      const edges = flats.flatMap(({ covers }, index) => covers.map((larger) => [index, larger]));
      const path = (some) => some.map((ends) => polyline(ends.map((end) => places[end].at))).join("");
      const faint = edges.length > 60 || lit.size > 0;
      const margins = rows.flatMap(({ y }, rank) => [
        label([2, y], ranks[rank].name, 13, frame.text, { "text-anchor": "start", opacity: 0.75 }),
        label([frame.width - 2, y], ranks[rank].term, 17, frame.text, { "text-anchor": "end", "font-weight": 700 }),
      ]);
      return [
        overlay(
          stroke(edges.length > MOST_EDGES ? "" : path(edges), "#8591a3", 1.2, { opacity: faint ? 0.3 : 0.75 }),
          stroke(path(edges.filter((ends) => ends.every((end) => lit.has(end)))), CHOSEN, 2),
          margins,
        ),
        node(
          "g",
          {},
          flats.map((flat, index) => this.vertex(flat, places[index], frame, lit.has(index), index === this.focus)),
        ),
      ];
    });
  }

  vertex({ id, planes, rank, mobius, colour }, { at, radius, row }, { text, paper }, lit, focused) {
    const name = planes.map((plane) => plane + 1).join("·");
    const named = row.folds === 1 && row.pitch >= Math.max(NAMED_PITCH, 5.2 * name.length);
    const above = [at[0], at[1] - radius - 8];
    const ring = { stroke: lit ? CHOSEN : (colour ?? "#8591a3"), "stroke-width": focused ? 4.5 : lit ? 2.5 : 1.5 };
    return node(
      "g",
      { "data-pick": id, "aria-current": String(id === this.look.selected) },
      disc(at, Math.min(22, row.pitch / 2), "transparent"),
      disc(at, radius, colour ?? paper, ring),
      label(at, signed(mobius), Math.min(14, 1.25 * radius), colour ? INK : text, { "font-weight": 700 }),
      named && rank > 0 && label(above, name, 12, paper, { stroke: paper, "stroke-width": 4 }),
      named && rank > 0 && label(above, name, 12, text),
    );
  }

  walk(event) {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    const { flats } = this.poset;
    const [across, up] = ARROWS[event.key];
    const here = flats.findIndex(({ id }) => id === this.look.selected);
    const vertical = up > 0 ? flats.findIndex(({ covers }) => covers.includes(here)) : flats[here]?.covers[0];
    const next = here < 0 ? flats[0] : flats[across ? here + across : vertical];
    if (next) this.actions.choose(next.id);
  }

  destroy() {
    this.drawing.destroy();
  }
}
