// The panel that steps through Algorithm 2. Step 0 is the start, and the last is the result.
import { signs, swatch } from "./arrangement_cells.js";
import { follow } from "./arrangement_link.js";
import { figures } from "./arrangement_marks.js";
import { button, make } from "./dom.js";

const WHOLE_WALK_MILLISECONDS = 25_000;

export const lastStep = (model) => model.steps.length + 1;

// Returns what the picture shows at a step.
export function walkLook(model, position) {
  const done = model.steps.slice(0, position);
  const step = model.steps[position - 1] ?? null;
  // Opposite cells have one score, so scoring a candidate settles both.
  const scored = new Set(done.flatMap(({ candidates }) => candidates.flatMap((k) => [k, model.cells[k].opposite])));
  return { step, scored, leader: done.at(-1)?.best ?? null, stress: step?.planes, starred: position === lastStep(model) };
}

export class Walk {
  constructor(actions) {
    this.actions = actions;
    const by = (change) => () => this.stopAt(this.position + change);
    this.play = button("", "Play", () => (this.timer ? this.stopAt(this.position) : this.start()));
    this.back = button("Back", "Back", by(-1));
    this.next = button("Step", "Step", by(1));
    this.reset = button("Reset", "Reset", () => this.stopAt(0));
    this.scrub = make("input", { type: "range", min: 0, ariaLabel: "Progress of Algorithm 2" });
    follow(this.scrub, (position, live) => this.stopAt(position, live));
    this.story = make("div", { className: "story", ariaLive: "polite" });
    const buttons = make("div", { className: "buttons" }, this.play, this.back, this.next, this.reset);
    this.element = make("div", { className: "walk" }, buttons, this.scrub, this.story);
  }

  start() {
    const pause = Math.max(120, Math.min(1600, WHOLE_WALK_MILLISECONDS / this.model.steps.length));
    const tick = () => {
      const next = this.position + 1;
      if (next >= lastStep(this.model)) return this.stopAt(next);
      this.timer = setTimeout(tick, pause);
      this.actions.step(next, true);
    };
    if (this.position === lastStep(this.model)) this.position = 0;
    tick();
  }

  pause() {
    clearTimeout(this.timer);
    this.timer = null;
  }

  stopAt(position, live = false) {
    this.pause();
    this.actions.step(Math.max(0, Math.min(position, lastStep(this.model))), live);
  }

  show(model, position) {
    Object.assign(this, { model, position });
    this.play.textContent = this.timer ? "❚❚ Pause" : "▶ Play";
    this.play.title = this.play.ariaLabel = this.timer ? "Pause" : "Play";
    this.back.disabled = this.reset.disabled = position === 0;
    this.next.disabled = position === lastStep(model);
    Object.assign(this.scrub, { max: lastStep(model), value: position });
    const key = `${model.revision} ${position}`;
    if (key !== this.key) this.story.replaceChildren(...this.tell(model, position));
    this.key = key;
  }

  tell(model, position) {
    const { steps, cells, noun } = model;
    const say = (...parts) => make("p", {}, ...parts);
    const bold = (text) => make("b", {}, text);
    const line = (index, note) =>
      make("div", { className: "candidate" }, signs(model, cells[index].code), make("small", {}, note), figures(cells[index].score), swatch(cells[index].colours.score));
    const tried = steps.slice(0, position).reduce((sum, { candidates }) => sum + candidates.length, 0);
    if (position === 0) {
      const verge = model.dimension === 3 ? "a line in which two planes meet" : "which in the plane is one of the lines";
      return [
        say(bold("Every cell touches a verge,"), ` ${verge}. So visit each verge, and score the cells around it.`),
        say("Grey cells are not scored yet. Opposite cells score the same, so one end of each verge is enough."),
      ];
    }
    if (position === lastStep(model)) {
      const exhaustive = (2 ** (model.planes.length - 1)).toLocaleString("en");
      return [
        say(bold("Done."), ` Every cell has been scored, so the best is optimal${model.approximate ? " for the rank-3 approximation" : ""}.`),
        make("div", { className: "best" }, line(model.best, "★ optimal")),
        say(`solver.exact returns ${model.returned === cells[model.best].code ? "these signs, with " : ""}the objective ${figures(model.objective)}.`),
        say(`This took ${tried.toLocaleString("en")} candidate${tried === 1 ? "" : "s"}. Trying every sign vector, up to its opposite, takes ${exhaustive}.`),
      ];
    }
    const { planes, direction, candidates, best } = steps[position - 1];
    const numbers = new Intl.ListFormat("en-GB").format(planes.map((plane) => String(plane + 1)));
    const before = new Set(steps.slice(0, position - 1).flatMap((step) => step.candidates.flatMap((k) => [k, cells[k].opposite])));
    const where = !direction
      ? `There is no verge, and just one sign vector to score.`
      : planes.length === 1
        ? `Along ${noun} ${numbers} only its own sign is open: 2 candidates.`
        : planes.length === 2
          ? `Planes ${numbers} meet in the white line. Only their signs are open there: 4 candidates.`
          : `Planes ${numbers} share the white line, with ${candidates.length} cells around it.`;
    const improved = best !== steps[position - 2]?.best;
    return [
      say(bold(direction ? `Verge ${position} of ${steps.length}. ` : ""), where),
      make("div", { className: "candidates" }, ...candidates.map((index) => line(index, before.has(index) ? "again" : ""))),
      make("div", { className: "best" }, line(best, improved ? "new best so far" : "best so far")),
    ];
  }
}
