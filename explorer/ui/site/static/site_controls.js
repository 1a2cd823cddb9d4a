// The site's plain controls: buttons, menus and sliders that stand for URL parameters.
import { format } from "./site_settings.js";

// `change` gets the new texts by their keys, where null drops a parameter.
export function listen(root, change) {
  const choose = (control, text, options) => {
    const dropped = (control.dataset.reset ?? "").split(" ").filter(Boolean);
    change({ ...Object.fromEntries(dropped.map((key) => [key, null])), [control.dataset.setting]: text }, options);
  };
  root.addEventListener("click", ({ target }) => {
    const group = target.parentElement;
    if (target.dataset.changes) {
      change(Object.fromEntries(new URLSearchParams(target.dataset.changes)), { toTop: target.classList.contains("turns") });
    } else if (group?.matches(".pills[data-setting]")) {
      const chosen = [...group.children].filter((pill) => (pill.ariaPressed === "true") !== (pill === target));
      choose(group, format(chosen.map((pill) => pill.value)));
    } else if (group?.matches(".segments[data-setting]")) {
      choose(group, target.value);
    }
  });
  root.addEventListener("input", ({ target }) => {
    const { setting, stops } = target.dataset;
    if (stops) choose(target, stops.split(" ")[target.value], { replace: true });
    else if (setting) choose(target, target.value);
  });
}

export function showValues(root, texts) {
  for (const control of root.querySelectorAll("[data-setting]")) {
    const text = texts[control.dataset.setting];
    if (control.dataset.stops) {
      control.value = control.dataset.stops.split(" ").indexOf(text);
      control.ariaValueText = text;
      control.nextElementSibling.value = text;
    } else if (control.matches("select")) {
      control.value = text;
    } else {
      const chosen = control.matches(".pills") ? text.split(",") : [text];
      for (const button of control.children) button.ariaPressed = String(chosen.includes(button.value));
    }
  }
}
