// The course site's shell: shows the stored view that the URL asks for, and keeps the URL in step.
import { make } from "./dom.js";
import { listen, showValues } from "./site_controls.js";
import { Picture } from "./site_pictures.js";
import { currentValue, format, nearestView } from "./site_settings.js";

const index = JSON.parse(document.getElementById("stored").textContent);
const [root, notice] = ["view", "notice"].map((id) => document.getElementById(id));
const dark = matchMedia("(prefers-color-scheme: dark)");
const texts = new Map([[index.views[0].file, Promise.resolve(JSON.stringify(index.opening))]]);
const pictures = new Map();
let source = root.cloneNode(true);
let settled = { defaults: {}, texts: {}, stored: true };
let latest = 0;

// Parsed anew each time, because modules may change the data that they are given.
async function load(file) {
  if (!texts.has(file)) {
    const text = fetch(index.root + file).then((response) => (response.ok ? response.text() : Promise.reject(new Error(file))));
    texts.set(file, text);
    text.catch(() => texts.delete(file));
  }
  return JSON.parse(await texts.get(file));
}

// Changes only what differs, so that a picture keeps its camera and a slider its grip.
function patch(live, before, after) {
  if (before.isEqualNode(after)) return;
  if (before.childNodes.length !== after.childNodes.length && live === root) return root.replaceChildren(...after.cloneNode(true).childNodes);
  if (before.childNodes.length !== after.childNodes.length || !before.cloneNode().isEqualNode(after.cloneNode())) return live.replaceWith(after.cloneNode(true));
  for (const [place, child] of [...live.childNodes].entries()) patch(child, before.childNodes[place], after.childNodes[place]);
}

function change(changes, { replace = false, toTop = false } = {}) {
  const parameters = new URLSearchParams(location.search);
  // After a link that was not stored, a control goes on from the view on screen.
  for (const [key, text] of Object.entries({ ...(!settled.stored && settled.texts), ...changes })) {
    if (text === null || text === settled.defaults[key]) parameters.delete(key);
    else parameters.set(key, text);
  }
  const search = String(parameters).replace(/%2C|%3A/g, decodeURIComponent);
  if (search !== location.search.slice(1)) history[replace ? "replaceState" : "pushState"](null, "", search ? `?${search}` : location.pathname);
  if (toTop) scrollTo(0, 0);
  show();
}

function follow(url) {
  if (url.startsWith("?")) change(Object.fromEntries(new URLSearchParams(url)));
  else location.assign(url);
}

async function showPictures(view, values, isOvertaken) {
  for (const [element, picture] of pictures) {
    if (element.isConnected) continue;
    picture.destroy();
    pictures.delete(element);
  }
  const draw = (element) => {
    if (!pictures.has(element)) pictures.set(element, new Picture(element, { load, change, follow }));
    return pictures.get(element).show(view.pictures[element.dataset.picture], values, dark.matches);
  };
  const [first, ...others] = root.querySelectorAll("[data-picture]");
  const isNew = !pictures.has(first);
  await draw(first);
  // The main picture reaches the screen before the charts below it take the processor.
  if (isNew) await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
  if (!isOvertaken()) await Promise.all(others.map(draw));
}

function say(...parts) {
  notice.hidden = !parts.length;
  notice.replaceChildren(...parts);
}

async function draw() {
  const turn = ++latest;
  const parameters = new URLSearchParams(location.search);
  const { view: entry, stored } = nearestView(index, parameters);
  const view = await load(entry.file);
  if (turn !== latest) return;
  const next = make("div", { id: "view", innerHTML: view.html });
  patch(root, source, next);
  source = next;

  const read = entry.when.map(([place, text]) => [index.settings[place], text]);
  const live = Object.values(view.live).map((setting) => [setting, currentValue(setting, parameters)]);
  const byKey = (pairs, pick) => Object.fromEntries(pairs.map(([setting, value]) => [setting.key, pick(setting, value)]));
  settled = { stored, texts: byKey([...read, ...live], (_, value) => format(value)), defaults: byKey([...read, ...live], (setting) => setting.default) };
  showValues(root, settled.texts);
  for (const slot of root.querySelectorAll("[data-sentence]")) {
    const text = settled.texts[slot.dataset.sentence];
    slot.innerHTML = view.sentences[Object.hasOwn(view.sentences, text) ? text : "*"];
  }
  const address = `http://127.0.0.1:8501/${index.path}${location.search}`;
  for (const slot of root.querySelectorAll("[data-app-address]")) slot.textContent = address;
  if (stored) say();
  else say("This link's result is not stored here, so this is the nearest that is. To compute it, run ", make("code", {}, "l1tucker2"), " and open ", make("code", {}, address));
  const changed = live.filter(([setting, value]) => format(value) !== setting.default);
  await showPictures(view, byKey(changed, (_, value) => value), () => turn !== latest);
  if (turn === latest) root.ariaBusy = "false";
}

function show() {
  root.ariaBusy = "true";
  draw().catch((error) => {
    say("Part of this page could not be loaded. Check the connection, and reload the page.");
    throw error;
  });
}

listen(root, change);
addEventListener("popstate", show);
dark.addEventListener("change", show);
show();
