// Keeps the picture's settings in step with the server's.
//
// The picture answers at once and tells the server afterwards. Each message is numbered and holds
// everything not yet confirmed, so a lost or overtaken one does no harm, and a late reply cannot
// undo a newer change.
const PATIENCE_MILLISECONDS = 2000;

// Calls `report(value, live)` as a slider moves, and once more, not live, when it is let go.
export function follow(slider, report) {
  let moving = false;
  slider.oninput = () => report(Number(slider.value), (moving = true));
  // A slider that is let go where it started fires no change.
  slider.onchange = slider.onpointerup = slider.onblur = () => {
    if (moving) report(Number(slider.value), (moving = false));
  };
}

export class Link {
  constructor(send) {
    this.send = send;
    this.sent = null;
    this.confirmed = {};
    this.unconfirmed = {};
    // What a slider or the player is changing, which the server hears of only at the end.
    this.held = {};
  }

  get state() {
    return { ...this.confirmed, ...this.unconfirmed, ...this.held };
  }

  receive(state, answered) {
    this.confirmed = state;
    if (this.sent === null || answered !== this.sent) return;
    this.sent = null;
    clearTimeout(this.timer);
    if (this.queued) this.flush();
    else if (!this.live) this.unconfirmed = {};
  }

  hold(changes) {
    Object.assign(this.held, changes);
  }

  release(name) {
    delete this.held[name];
  }

  // During a drag only one message is on its way at a time, so the server never falls behind.
  change(changes, live = false) {
    Object.assign(this.unconfirmed, this.held, changes);
    Object.assign(this, { held: {}, live, queued: true });
    if (!live || this.sent === null) this.flush();
  }

  flush() {
    this.queued = false;
    this.sent = `${Date.now()}-${Math.random()}`;
    this.send({ id: this.sent, changes: this.unconfirmed, live: this.live });
    clearTimeout(this.timer);
    this.timer = setTimeout(() => (this.queued ? this.flush() : this.live && (this.sent = null)), PATIENCE_MILLISECONDS);
  }

  close() {
    clearTimeout(this.timer);
  }
}
