// The intersection poset beside the 3D picture, and what each marks in the other.
import { make } from "./dom.js";
import { Poset } from "./poset.js";

export class PosetPanel {
  constructor({ change, redraw }) {
    const preview = (id) => {
      if (id === this.hovered) return;
      this.hovered = id;
      redraw();
    };
    this.hovered = "";
    this.diagram = new Poset({ choose: (flat) => change({ flat, cell: "" }), preview });
    this.element = this.diagram.element;
    this.waiting = make("p", {}, "Finding the flats…");
  }

  // Returns what the picture is to mark: the planes through the flat, and its line.
  look({ verges, dimension }, poset, selected) {
    const flat = poset.flats.find(({ id }) => id === (this.hovered || selected));
    const verge =
      dimension === 3 && flat?.rank === 2 && verges.find(({ planes }) => planes.every((plane) => flat.planes.includes(plane)));
    return {
      flats: true,
      stress: flat?.rank ? flat.planes : undefined,
      step: verge ? { direction: verge.direction, candidates: [] } : undefined,
    };
  }

  // A cell lights the flats on its boundary: its walls, the lines between them, and the origin.
  show({ cells }, poset, look, selected) {
    const walls = cells[look.hovered ?? look.selected]?.walls;
    const touches = ({ rank, planes }) =>
      rank === poset.ranks.length - 1 ||
      rank === 0 ||
      walls.some((wall, k) => planes.includes(wall) && (rank === 1 || planes.includes(walls.at(k - 1))));
    const lit = walls ? poset.flats.flatMap((flat, index) => (touches(flat) ? [index] : [])) : [];
    this.diagram.show(poset, { selected, hovered: this.hovered, lit });
  }

  destroy() {
    this.diagram.destroy();
  }
}
