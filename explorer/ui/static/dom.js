// Builds an element. Strings among its children become text, never markup.
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function button(label, title, onclick) {
  return make("button", { type: "button", className: "tool", title, ariaLabel: title, onclick }, label);
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const themeValue = (element, name) => getComputedStyle(element).getPropertyValue(name).trim();
