// Small parts that the course's controls and panels share.
import { button, make } from "./dom.js";

export const symbols = (code) => code.replaceAll("p", "+").replaceAll("m", "−");

// Returns text with the parts between ** in bold.
export const prose = (text) => text.split("**").map((part, k) => (k % 2 ? make("b", {}, part) : part));

const shownFor = new WeakMap();

// Fills an element anew only if one of `reasons` has changed, and keeps the focus in its place.
export function refill(element, reasons, children) {
  if (shownFor.get(element)?.every((reason, k) => reason === reasons[k])) return;
  shownFor.set(element, reasons);
  const controls = () => [...element.querySelectorAll("button, input")];
  const focused = controls().indexOf(document.activeElement);
  element.replaceChildren(...children());
  controls()[focused]?.focus({ preventScroll: true });
}

export const retell = (element, text) => refill(element, [text], () => prose(text));

export function press(group, value) {
  for (const choice of group.querySelectorAll("button")) choice.ariaPressed = String(choice.value === String(value));
}

// A row of buttons, one for each of a setting's options.
export function choices({ label, help, options }, choose) {
  const buttons = Object.entries(options).map(([value, name]) =>
    Object.assign(
      button(name, name, () => choose(value)),
      { value, title: help },
    ),
  );
  return make("div", { className: "choices", role: "group", ariaLabel: label }, ...buttons);
}

export function planeNumber(model, plane) {
  const badge = make("span", { className: "number" }, String(plane + 1));
  badge.style.background = model.planes[plane]?.colour ?? "#8591a3";
  return badge;
}

// A sign vector, with each sign on its hyperplane's colour.
export function signTiles(model, code) {
  const tiles = [...symbols(code)].map((sign, plane) => {
    const tile = make("i", { title: `${model.noun} ${plane + 1}` }, sign);
    tile.style.background = model.planes[plane].colour;
    return tile;
  });
  return make("span", { className: code.length > 8 ? "signs long" : "signs" }, ...tiles);
}
