// The card that describes one cell, and the table of sign vectors.
import { figures } from "./arrangement_marks.js";
import { symbols } from "./arrangement_pen.js";
import { make } from "./dom.js";

// A sign vector. Each sign stands on its plane's colour, unless only one sign is `flipped`.
export function signs(model, code, flipped) {
  const tiles = [...symbols(code)].map((sign, index) => {
    const tile = make("i", { title: `${model.noun} ${index + 1}` }, sign);
    if (flipped === undefined || flipped === index) tile.style.background = model.planes[index].colour;
    else tile.className = "same";
    return tile;
  });
  return make("span", { className: code.length > 8 ? "signs long" : "signs" }, ...tiles);
}

export function swatch(colour) {
  const chip = make("span", { className: "swatch" });
  chip.style.background = colour;
  return chip;
}

export class Card {
  constructor(actions) {
    this.actions = actions;
    this.element = make("div", { className: "card", ariaLive: "polite" });
  }

  show(model, look) {
    const code = look.hoveredCode || look.selectedCode;
    const key = `${model.revision} ${code} ${look.colour}`;
    if (key === this.key) return;
    this.key = key;
    const hadFocus = this.element.contains(document.activeElement);
    this.element.replaceChildren(...this.describe(model, code, look.colour === "score"));
    if (hadFocus) this.element.querySelector("button")?.focus({ preventScroll: true });
  }

  describe(model, code, scored) {
    const index = model.places.get(code);
    const row = (name, ...parts) => make("div", { className: "line" }, make("small", {}, name), make("div", {}, ...parts));
    if (model.missing[code]) {
      const title = make("div", { className: "title" }, signs(model, code), make("b", {}, "is no cell"));
      return [title, make("p", {}, model.missing[code])];
    }
    if (index === undefined) {
      const hint = `A cell's sign vector says which side of each ${model.noun} it is on.`;
      const star = scored && model.point ? " The star marks p, the point that the optimal decomposition picks: it lies in the cell with the best score." : "";
      const turn = model.dimension === 3 ? "Drag to turn. Click a cell." : "Click a cell.";
      return [make("div", { className: "title" }, make("b", {}, turn)), make("p", {}, hint + star)];
    }
    const cell = model.cells[index];
    const link = (other, title, flipped) => {
      const target = model.cells[other].code;
      const text = code.length <= 6 ? signs(model, target, flipped) : flipped < 0 ? "Go there" : this.number(model, flipped);
      const onclick = () => this.actions.choose(target);
      return make("button", { type: "button", className: "link", title, ariaLabel: `${title}: ${symbols(target)}`, onclick }, text);
    };
    const facts = [make("span", {}, `${Number((100 * cell.share).toPrecision(2))}% of ${model.dimension === 3 ? "space" : "the plane"}`)];
    if (scored) {
      const proved = model.winners.includes(index) ? [make("span", { className: "badge proved" }, "★ optimal")] : [];
      facts[0] = make("span", { title: "σmax(Σ bᵢXᵢ)" }, "score ", make("b", {}, figures(cell.score)));
      facts.push(...proved);
    }
    const crossings = cell.walls.map((wall, k) => [wall, cell.neighbours[k]]).sort(([a], [b]) => a - b);
    return [
      make("div", { className: "title" }, signs(model, code), ...facts),
      row("One flip away", ...crossings.map(([wall, other]) => link(other, `Cross ${model.noun} ${wall + 1}`, wall))),
      row("Opposite", link(cell.opposite, "The opposite cell", -1)),
    ];
  }

  number(model, plane) {
    const badge = make("span", { className: "number" }, String(plane + 1));
    badge.style.background = model.planes[plane].colour;
    return badge;
  }
}

export class Table {
  constructor(actions) {
    this.body = make("tbody");
    this.order = "signs";
    this.sorters = Object.entries({ signs: "Sign vector", share: "Size", score: "Score" }).map(([order, name]) => {
      const onclick = () => {
        this.order = order;
        this.show(this.model, this.look);
      };
      const title = { signs: "Sort by sign", share: "Sort by share of all directions", score: "Sort by σmax(Σ bᵢXᵢ)" }[order];
      return make("th", { order }, make("button", { type: "button", title, onclick }, name));
    });
    const table = make("table", { role: "grid", ariaLabel: "Sign vectors" }, make("thead", {}, make("tr", {}, ...this.sorters)), this.body);
    this.element = make("div", { className: "table" }, table);
    const codeOf = (event) => event.target.closest("tr")?.dataset.code ?? "";
    this.body.onclick = (event) => actions.choose(codeOf(event));
    // Not pointerover, which also fires when the table scrolls under a resting mouse.
    this.body.onpointermove = (event) => {
      if (event.pointerType === "mouse") actions.preview(codeOf(event));
    };
    this.body.onpointerleave = () => actions.preview("");
    this.body.onkeydown = (event) => {
      const row = event.target.closest("tr");
      const { nextSibling: ArrowDown, previousSibling: ArrowUp } = row;
      const { firstChild: Home, lastChild: End } = this.body;
      const targets = { ArrowDown, ArrowUp, Home, End, Enter: row, " ": row };
      if (!(event.key in targets)) return;
      event.preventDefault();
      (targets[event.key] ?? row).focus();
      actions.choose((targets[event.key] ?? row).dataset.code);
    };
  }

  show(model, look) {
    Object.assign(this, { model, look });
    const key = `${model.revision} ${look.colour} ${look.side} ${this.order}`;
    const rebuilt = key !== this.key;
    if (rebuilt) this.build(model, look);
    this.key = key;
    const [selected, hovered] = [this.rows.get(look.selectedCode), this.rows.get(look.hoveredCode)];
    this.hovered?.classList.remove("hovered");
    (this.hovered = hovered)?.classList.add("hovered");
    if (selected === this.selected && !rebuilt) return;
    for (const row of this.rows.values()) {
      row.ariaSelected = String(row === selected);
      row.tabIndex = row === (selected ?? this.body.firstChild) ? 0 : -1;
    }
    this.selected = selected;
    if (!selected) return;
    // scrollIntoView would move the whole page too, and take the picture off a phone's screen.
    const { offsetTop: top, offsetHeight: height } = selected;
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.min(top - 1.2 * height, Math.max(scrollTop, top + height - clientHeight));
  }

  build(model, look) {
    const side = /^([pm])(\d+)$/.exec(look.side);
    const entries = [...model.cells, ...Object.keys(model.missing).map((code) => ({ code, share: -1, score: -1 }))]
      .filter(({ code }) => !side || code[side[2] - 1] === side[1])
      .sort((a, b) => (this.order !== "signs" && b[this.order] - a[this.order]) || (a.code < b.code ? 1 : -1));
    const winners = new Set(model.winners.map((index) => model.cells[index].code));
    this.rows = new Map(
      entries.map(({ code, share, score, colours }) => {
        const name = make("td", { className: code.length > 12 ? "code long" : "code" }, symbols(code));
        const row = make("tr", { className: colours ? "" : "missing" }, name);
        row.dataset.code = code;
        if (!colours) {
          row.append(make("td", { colSpan: 2 }, "no cell: why?"));
        } else {
          const size = share < 0.0005 ? "<0.1%" : `${(100 * share).toFixed(1)}%`;
          const value = `${winners.has(code) ? "★ " : ""}${figures(score)}`;
          row.append(make("td", {}, size), make("td", {}, value, swatch(colours[look.colour])));
        }
        return [code, row];
      }),
    );
    this.body.replaceChildren(...this.rows.values());
    for (const sorter of this.sorters) sorter.ariaSort = sorter.order === this.order ? "descending" : "none";
  }
}
