// What the lesson's pictures share: SVG, animation, and keeping in step with the server.

export const COLOURS = { l1: "#0b84d8", squares: "#d55e00", outlier: "#d6336c", muted: "#8591a3" };

export function svg(tag, attributes = {}, ...children) {
  const element = set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.append(...children);
  return element;
}

export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export const path = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;

export const fixed = (value, digits) => value.toFixed(digits).replace("-", "−");

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// Runs one animation at a time. `frame` gets an eased share from 0 to 1.
export class Motion {
  play(milliseconds, frame) {
    this.stop();
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return frame(1);
    const began = performance.now();
    const tick = () => {
      const share = Math.min((performance.now() - began) / milliseconds, 1);
      frame(share * share * (3 - 2 * share));
      if (share < 1) this.request = requestAnimationFrame(tick);
    };
    tick();
  }

  stop() {
    cancelAnimationFrame(this.request);
  }
}

// A picture answers at once and tells the server afterwards. The server's late echo of an earlier
// move must not undo a later one, while a new link or the Back button must.
export class Link {
  constructor(send) {
    Object.assign(this, { post: send, unanswered: [], heard: null });
  }

  send(state) {
    const text = JSON.stringify(state);
    if (text === (this.unanswered.at(-1) ?? this.heard)) return;
    this.unanswered.push(text);
    this.post(state);
  }

  isNews(state) {
    const text = JSON.stringify(state);
    const echo = this.unanswered.indexOf(text);
    const news = echo < 0 && text !== this.heard;
    this.unanswered.splice(0, news ? Infinity : echo + 1);
    this.heard = text;
    return news;
  }
}

export function onResize(element, redraw) {
  let width = element.clientWidth;
  const observer = new ResizeObserver(() => {
    if (element.clientWidth && element.clientWidth !== width) redraw();
    width = element.clientWidth;
  });
  observer.observe(element);
  return observer;
}
