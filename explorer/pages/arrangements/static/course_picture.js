// What the course's pictures share. Those in space also have a camera, with its gestures.
import { Camera, dot, listen } from "./arrangement_camera.js";
import { Drawing } from "./drawing.js";

export class Picture {
  constructor(name, actions) {
    this.actions = actions;
    this.drawing = new Drawing(name, () => this.model && this.draw());
  }

  show(model, look) {
    Object.assign(this, { model, look });
    this.draw();
  }
}

export class TurningPicture extends Picture {
  constructor(name, actions) {
    super(name, actions);
    this.camera = new Camera(() => this.drawSoon());
    const { svg } = this.drawing;
    svg.tabIndex = 0;
    svg.classList.add("turning");
    const pickAt = (position) => (position && this.prefer(this.drawing.picks(position))) || "";
    listen(svg, this.camera, {
      hover: (position) => actions.preview(pickAt(position)),
      click: (position) => actions.choose(pickAt(position)),
    });
    const turn = svg.onkeydown;
    svg.onkeydown = (event) => {
      const { pick } = event.target.dataset;
      if (pick && event.key === "Enter") actions.choose(pick);
      else if (!this.key?.(event)) turn(event);
    };
  }

  prefer(picks) {
    return picks[0];
  }

  drawSoon() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      this.draw();
    });
  }

  // `centre` is the pixel of the origin, and `scale` the pixels in a unit before any zoom.
  aim([x, y], scale) {
    const { right, up, toward } = this.camera.axes;
    this.scale = scale * this.camera.pose.zoom;
    this.toward = toward;
    this.project = (point) => [x + this.scale * dot(point, right), y - this.scale * dot(point, up)];
  }

  description() {
    return `${this.model.headline.replaceAll("**", "")} Drag or use the arrow keys to turn the picture.`;
  }
}
