// The one Streamlit component: loads a module, and keeps one instance of it for each element.
const mounted = new WeakMap();

export default function ({ data, parentElement, setTriggerValue }) {
  let slot = mounted.get(parentElement);
  if (!slot) {
    const element = parentElement.appendChild(document.createElement("div"));
    slot = { element, json: null, gone: false };
    slot.view = import(new URL(data.url, document.baseURI).href).then(
      (module) => new module.default(element, (event) => slot.trigger("event", event)),
    );
    slot.view.catch(() => {
      element.textContent = "This picture could not be loaded. Reload the page to try again.";
    });
    mounted.set(parentElement, slot);
  }
  slot.trigger = setTriggerValue;

  // Streamlit also calls this function when the theme changes, with the same data.
  const theme = getComputedStyle(parentElement).getPropertyValue("--st-text-color");
  if (slot.json !== data.json || slot.theme !== theme) {
    slot.json = data.json;
    slot.theme = theme;
    slot.view.then(async (view) => {
      if (slot.gone || slot.json !== data.json) return;
      await view.update(JSON.parse(data.json));
      // Tests and benchmarks wait on this count of finished updates.
      slot.element.dataset.drawn = Number(slot.element.dataset.drawn ?? 0) + 1;
    });
  }
  return () => {
    // Streamlit also calls this for an update that a newer one overtakes, while the picture stays.
    if (parentElement.isConnected || slot.gone) return;
    slot.gone = true;
    mounted.delete(parentElement);
    slot.view.then((view) => view.destroy()).finally(() => slot.element.remove());
  };
}
