// The frame viewer's row of frame numbers, which becomes a slider when there are many.
import { button, make } from "./dom.js";

const MOST_BUTTONS = 20;

// Returns the picker's element and a function that shows a frame as the current one.
// `choose(frame, settled)` is told of each choice; `settled` is false in the middle of a drag.
export function framePicker(count, marked, markedLabel, choose) {
  const element = make("div", { className: "picker" });
  if (count <= MOST_BUTTONS) {
    const buttons = Array.from({ length: count }, (_, frame) => {
      const title = `Frame ${frame + 1}${marked.has(frame) ? `, ${markedLabel}` : ""}`;
      const made = button(String(frame + 1), title, () => choose(frame, true));
      made.classList.toggle("marked", marked.has(frame));
      return made;
    });
    element.append(...buttons);
    return { element, show: (frame) => buttons.forEach((made, index) => (made.ariaPressed = index === frame)) };
  }
  const slider = make("input", { type: "range", min: 0, max: count - 1, ariaLabel: "Frame" });
  slider.oninput = () => choose(slider.valueAsNumber, false);
  slider.onchange = () => choose(slider.valueAsNumber, true);
  const places = new Set([...marked].map((frame) => ((100 * frame) / (count - 1)).toFixed(1)));
  const ticks = [...places].map((place) => make("i", { style: `left:${place}%` }));
  element.classList.add("long");
  element.append(make("div", { className: "ticks" }, ...ticks), slider);
  return { element, show: (frame) => (slider.value = frame) };
}
