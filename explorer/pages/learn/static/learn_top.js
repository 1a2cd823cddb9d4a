// Draws nothing. On a phone "Next step" is at the foot of the page, and the step starts at its top.
export default class Top {
  constructor(element) {
    this.element = element;
  }

  update(step) {
    if (this.step && step !== this.step) this.element.closest("[data-testid=stMain]")?.scrollTo(0, 0);
    this.step = step;
  }

  destroy() {}
}
