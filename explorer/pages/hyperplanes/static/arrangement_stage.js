// One 3D picture, of the cells or of the zonotope: a Plotly scene, with a canvas of marks over it.
import { listen, plus, times } from "./arrangement_camera.js";
import { grabHandles, handleAt } from "./arrangement_handles.js";
import { markCells, markZonotope, vertexShows } from "./arrangement_marks.js";
import { Pen } from "./arrangement_pen.js";
import { Solids } from "./arrangement_solids.js";
import { front, merged, stressed } from "./arrangement_traces.js";
import { clamp, make, themeValue } from "./dom.js";
import { CONFIG, inTurn, loadPlotly, purge, themed } from "./plot.js";

const MARGIN_PIXELS = 16;
const PICK_PIXELS = 26;
// Without a graphics card the time goes by the pixel, so a moving picture is drawn this much smaller.
const DRAFT_DETAIL = 0.5;
const SOLID = ["cells", "walls"];
const HELP = "Drag or use the arrow keys to turn it. Click, or press Enter, to select.";

let emulated;

// Whether the processor stands in for a graphics card.
function isEmulated() {
  if (emulated === undefined) {
    const gl = make("canvas", { width: 1, height: 1 }).getContext("webgl");
    const names = gl?.getExtension("WEBGL_debug_renderer_info");
    emulated = /swiftshader|llvmpipe|software|basic render/i.test(names ? gl.getParameter(names.UNMASKED_RENDERER_WEBGL) : "");
    gl?.getExtension("WEBGL_lose_context")?.loseContext();
  }
  return emulated;
}

export class Stage {
  constructor(kind, camera, { hover, select, aim, point }) {
    Object.assign(this, { kind, camera });
    this.plot = make("div", { className: "plot" });
    this.canvas = make("canvas", { className: "marks", tabIndex: 0, role: "img" });
    this.element = make("div", { className: `stage ${kind}` }, this.plot, this.canvas);
    listen(this.canvas, camera, {
      hover: (position) => {
        this.canvas.classList.toggle("gripping", Boolean(position && handleAt(this, position)));
        hover(position && this.pick(position));
      },
      click: (position) => select(this.pick(position)),
    });
    grabHandles(this, { aim, point, select });
    this.observer = new ResizeObserver(() => this.refresh());
    this.observer.observe(this.element);
  }

  show(model, look) {
    this.solids = new Solids(model, look);
    this.canvas.ariaLabel = `${this.kind === "cells" ? "The cells" : "The zonotope"}. ${model.summary} ${HELP}`;
    this.canvas.classList.toggle("pointing", look.hovered !== null);
    return this.refresh();
  }

  // Draws at most once a frame, and resolves when the newest one is on the screen.
  refresh() {
    this.stale = true;
    this.drawing ??= (async () => {
      try {
        // Always waiting here lets the caller finish its changes before they are drawn.
        this.Plotly = await (window.Plotly ?? loadPlotly());
        while (this.stale) {
          this.stale = false;
          await inTurn(this.plot, () => this.solids && this.element.clientWidth > 0 && this.draw());
          await new Promise(requestAnimationFrame);
        }
      } finally {
        this.drawing = null;
      }
    })();
    return this.drawing;
  }

  get frame() {
    const { clientWidth: width, clientHeight: height } = this.element;
    const { radius } = this.solids.model.figures[this.kind].layout.meta;
    const pull = this.kind === "cells" ? this.solids.pull : 0;
    const reach = Math.max(radius * (1 + 0.6 * pull), 1 + pull);
    const scale = (this.camera.pose.zoom * (Math.min(width, height) / 2 - MARGIN_PIXELS)) / reach;
    return { width, height, radius, scale, axes: this.camera.axes, font: themeValue(this.element, "--st-font") };
  }

  async draw() {
    const { model, look } = this.solids;
    const { width, height, scale, axes } = this.frame;
    const [x, y, z] = times(axes.toward, 20);
    const camera = { eye: { x, y, z }, up: { x: 0, y: 0, z: 1 }, projection: { type: "orthographic" } };
    const detail = isEmulated() && (look.moving || this.camera.moving) ? DRAFT_DETAIL : 1;
    const shapes = [model.revision, [...look.layers], look.colour, look.apart, look.side, look.stress, look.scored?.size];
    const content = JSON.stringify([shapes, width, height, scale, detail]);
    const turned = this.eye !== undefined && this.eye !== String(axes.toward);
    if (content !== this.content || (turned && this.halved)) {
      // While the camera rests, the backs of the solids are left out. Its first move restores them.
      this.halved = !turned;
      const { layout } = themed({ data: [], layout: model.figures[this.kind].layout }, this.element);
      // Plotly's orthographic view is two units high, and the axes' range is `side` units long.
      const side = (4 * layout.scene.xaxis.range[1] * scale) / height;
      Object.assign(layout.scene, { camera, aspectratio: { x: side, y: side, z: side }, dragmode: false });
      Object.assign(layout, { width: Math.round(detail * width), height: Math.round(detail * height) });
      const plotGlPixelRatio = isEmulated() ? clamp(devicePixelRatio, 1, 2) : 2;
      await this.Plotly.react(this.plot, this.traces(detail, axes.toward), layout, { ...CONFIG, plotGlPixelRatio });
      this.plot.style.scale = `${width / layout.width} ${height / layout.height}`;
    } else if (turned) {
      await this.Plotly.relayout(this.plot, { "scene.camera": camera });
    }
    Object.assign(this, { content, eye: String(axes.toward) });
    if (this.solids) this.mark(this.canvas, devicePixelRatio);
  }

  traces(detail, toward) {
    const { model, look } = this.solids;
    const figure = model.figures[this.kind];
    const whole = this.kind === "cells" ? this.solids.traces(figure) : figure.data.map((trace) => stressed(trace, look));
    // Without a 3D trace Plotly would draw a pair of flat axes.
    if (!whole.length) return [{ type: "mesh3d", x: [0], y: [0], z: [0], i: [0], j: [0], k: [0] }];
    return merged(whole).map((trace) => {
      if (trace.line) return { ...trace, line: { ...trace.line, width: detail * trace.line.width } };
      return this.halved && SOLID.includes(trace.uid) ? front(trace, toward) : trace;
    });
  }

  mark(canvas, ratio) {
    const { frame } = this;
    const [width, height] = [frame.width, frame.height].map((length) => Math.round(length * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    // This keeps the canvas off the graphics card, which a classroom's machine may only emulate.
    const context = canvas.getContext("2d", { willReadFrequently: true });
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, frame.width, frame.height);
    const pen = new Pen(context, frame);
    (this.kind === "cells" ? markCells : markZonotope)(pen, this.solids, frame.radius);
    this.handles = pen.handles;
    return canvas;
  }

  // Returns the index of the cell at a position in the picture, or null.
  pick([x, y]) {
    if (!this.solids) return null;
    const { frame, solids } = this;
    const { width, height, scale, axes } = frame;
    if (this.kind === "cells") {
      const origin = plus(times(axes.right, (x - width / 2) / scale), axes.up, (height / 2 - y) / scale);
      return solids.hit(origin, axes.toward).index;
    }
    const pen = new Pen({}, frame);
    let nearest = { index: null, distance: PICK_PIXELS };
    solids.model.cells.forEach(({ vertex }, index) => {
      const [px, py] = pen.project(vertex);
      const distance = Math.hypot(px - x, py - y);
      if (distance < nearest.distance && vertexShows(solids, index, axes.toward)) nearest = { index, distance };
    });
    return nearest.index;
  }

  // Returns the layers of the picture, back to front, to be drawn at one size.
  async layers() {
    await this.refresh();
    const { width, height } = this.frame;
    const figure = { data: this.traces(1, this.camera.axes.toward), layout: this.plot.layout, config: { plotGlPixelRatio: 2 } };
    const scene = make("img", { src: await this.Plotly.toImage(figure, { format: "png", width, height, scale: 2 }) });
    await scene.decode();
    return [scene, this.mark(make("canvas"), 2)];
  }

  destroy() {
    this.observer.disconnect();
    this.solids = null;
    this.element.remove();
    purge(this.plot);
  }
}
