// Saves the view as a picture, or as one page that works without a server.
import { make, themeValue } from "./dom.js";

const THEME = ["text-color", "background-color", "secondary-background-color", "border-color", "primary-color", "base-radius"];

export async function png(stages, caption, legend) {
  const pictures = await Promise.all(stages.map((stage) => stage.layers()));
  const boxes = stages.map(({ element }) => element.getBoundingClientRect());
  const [{ left, top }, { right, bottom }] = [boxes[0], boxes.at(-1)];
  const [width, height] = [right - left, bottom - top];
  const canvas = make("canvas", { width: 2 * width, height: 2 * (height + (legend ? 56 : 32)) });
  const context = canvas.getContext("2d");
  const theme = (name) => themeValue(stages[0].element, `--st-${name}`);
  context.scale(2, 2);
  context.fillStyle = theme("background-color");
  context.fillRect(0, 0, canvas.width, canvas.height);
  boxes.forEach((box, k) => {
    for (const layer of pictures[k]) context.drawImage(layer, box.left - left, box.top - top, box.width, box.height);
  });
  Object.assign(context, { fillStyle: theme("text-color"), font: `14px ${theme("font")}`, textAlign: "center" });
  context.fillText(caption, width / 2, height + 18, width - 16);
  if (legend) {
    const [start, end, baseline] = [width / 2 - 20, width / 2 + 100, height + 43];
    Object.assign(context, { textAlign: "right" }).fillText(`${legend.name}   ${legend.low}`, start - 6, baseline);
    Object.assign(context, { textAlign: "left" }).fillText(legend.high, end + 6, baseline);
    const ramp = context.createLinearGradient(start, 0, end, 0);
    legend.ramp.forEach((colour, k) => ramp.addColorStop(k / (legend.ramp.length - 1), colour));
    Object.assign(context, { fillStyle: ramp }).fillRect(start, baseline - 10, end - start, 11);
  }
  return new Promise((resolve) => canvas.toBlob(resolve));
}

// The page holds plotly.js and these very modules, so it turns, selects and steps as the app does.
export async function html(data, element) {
  const read = async (name) => {
    const response = await fetch(new URL(name, import.meta.url));
    if (!response.ok) throw new Error(`${name} could not be read`);
    return response.text();
  };
  const imports = {};
  const gather = async (name) => {
    if (name in imports) return;
    imports[name] = "";
    const source = await read(name);
    const relative = /(?<=from ")\.\/([\w.]+)/g;
    // A module that comes from a data URL has no folder, so its imports go through the import map.
    imports[name] = `data:text/javascript;charset=utf-8,${encodeURIComponent(source.replace(relative, "$1"))}`;
    await Promise.all([...source.matchAll(relative)].map(([, other]) => gather(other)));
  };
  const [plotly, ...styles] = await Promise.all(["plotly.min.js", "app.css", "arrangement.css", "poset.css"].map(read));
  await gather("arrangement.js");
  const inert = (value) => JSON.stringify(value).replaceAll("<", "\\u003c");
  const theme = THEME.map((name) => `--st-${name}: ${themeValue(element, `--st-${name}`)};`).join(" ");
  const page = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="L1-TUCKER2 Explorer, arrangement page, version 1">
<title>Hyperplanes · L1-TUCKER2 Explorer</title>
<style>${styles.join("\n")}
:root { ${theme} color-scheme: ${getComputedStyle(element).colorScheme}; --st-font: system-ui, sans-serif; --above: 90px; font: 15px var(--st-font); }
* { box-sizing: border-box; }
body { margin: 1rem auto; padding: 0 1rem; max-width: 1400px; color: var(--st-text-color); background: var(--st-background-color); }
h1 { font-size: 1.3rem; }
</style>
<h1></h1>
<main></main>
<script>${plotly.replaceAll("</script", "<\\/script")}</script>
<script type="importmap">${inert({ imports })}</script>
<script type="module">
import Arrangement from "arrangement.js";
const data = ${inert(data)};
document.querySelector("h1").textContent = data.model.summary;
const main = document.querySelector("main");
await new Arrangement(main, () => {}).update(data);
main.dataset.drawn = 1;
</script>
</html>`;
  return new Blob([page], { type: "text/html" });
}
