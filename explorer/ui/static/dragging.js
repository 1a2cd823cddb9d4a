// Lets parts of a picture be dragged, ahead of whatever else the pointer does there.
const CLICK_PIXELS = { mouse: 3, pen: 6, touch: 8 };

// `grab(position, target)` returns nothing, or `{move(position, live), tap()}`. The last move of a
// drag is not live. A press that does not move is a tap.
export function draggable(element, grab) {
  let held = null;
  let grabbed = false;
  const position = (event) => {
    const box = element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const whileHeld = (type, act) => {
    const listener = (event) => {
      if (held?.pointer !== event.pointerId) return;
      event.stopImmediatePropagation();
      act(event);
    };
    element.addEventListener(type, listener, true);
  };
  const press = (event) => {
    if (held) return event.stopImmediatePropagation();
    const grip = event.button === 0 && grab(position(event), event.target);
    grabbed = Boolean(grip);
    if (!grip) return;
    event.stopImmediatePropagation();
    element.setPointerCapture(event.pointerId);
    held = { grip, pointer: event.pointerId, start: position(event), last: null };
  };
  const release = (event) => {
    const { grip, last } = held;
    held = null;
    if (last) grip.move(last, false);
    else if (event.type === "pointerup") grip.tap();
  };
  element.addEventListener("pointerdown", press, true);
  whileHeld("pointermove", (event) => {
    const [x, y] = position(event);
    if (!held.last && Math.hypot(x - held.start[0], y - held.start[1]) <= (CLICK_PIXELS[event.pointerType] ?? 3)) return;
    held.last = [x, y];
    held.grip.move(held.last, true);
  });
  whileHeld("pointerup", release);
  whileHeld("pointercancel", release);
  element.addEventListener("click", (event) => grabbed && event.stopImmediatePropagation(), true);
  // A finger on a handle drags it. Anywhere else it still scrolls the page.
  element.addEventListener("touchstart", (event) => held && event.preventDefault(), { passive: false });
}
