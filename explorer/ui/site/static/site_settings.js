// Reads settings from the URL as the app does, and finds the stored view that they ask for.
import { clamp } from "./dom.js";

function number(setting, text) {
  const value = text.trim() === "" ? Number.NaN : clamp(Number(text), setting.low, setting.high);
  return setting.kind === "int" ? Math.trunc(value) : value;
}

// Returns undefined where the text makes no sense.
function parse(setting, text) {
  const { kind, options } = setting;
  if (kind === "bool") return { 1: true, true: true, 0: false, false: false }[text.toLowerCase()];
  if (kind === "str") return !options || options.includes(text) ? text : undefined;
  const parts = text.split(",");
  if (options) {
    const chosen = options.filter((option) => parts.includes(option));
    return chosen.length || text === "none" ? chosen : undefined;
  }
  const numbers = parts.map((part) => number(setting, part));
  if (numbers.some(Number.isNaN) || numbers.length !== setting.default.split(",").length) return undefined;
  return kind === "tuple" ? numbers : numbers[0];
}

export const format = (value) => (typeof value === "boolean" ? String(Number(value)) : Array.isArray(value) && !value.length ? "none" : String(value));

// A default may lie outside the setting's range, to leave the choice to the page.
export function currentValue(setting, parameters) {
  const text = parameters.get(setting.key) ?? setting.default;
  const unbounded = { ...setting, low: -Infinity, high: Infinity };
  return (text === setting.default ? undefined : parse(setting, text)) ?? parse(unbounded, setting.default);
}

// Returns the view that agrees longest with the URL, then in most, and whether it agrees in full.
export function nearestView({ settings, views }, parameters) {
  const agrees = ([index, text]) => {
    const setting = settings[index];
    return format(currentValue(setting, parameters)) === format(currentValue(setting, new Map([[setting.key, text]])));
  };
  const judged = views.map((view) => {
    const marks = view.when.map(agrees);
    return { view, stored: !marks.includes(false), lead: marks.indexOf(false), misses: marks.filter((mark) => !mark).length };
  });
  return judged.sort((a, b) => b.stored - a.stored || b.lead - a.lead || a.misses - b.misses)[0];
}
