// Follows the page link beside it, once for each click on a chart. st.switch_page would leave the
// next page's settings in this page's history entry, so Back would open a different study.
const followed = new Set();

export default class Follow {
  constructor(element) {
    this.element = element;
  }

  update({ click, container }) {
    clearInterval(this.timer);
    if (followed.has(click)) return;
    // Streamlit loads its link element on first use, so the link may arrive after this module.
    this.timer = setInterval(() => {
      const link = this.element.closest(container)?.querySelector("a");
      if (!link) return;
      clearInterval(this.timer);
      followed.add(click);
      link.click();
    }, 20);
  }

  destroy() {
    clearInterval(this.timer);
  }
}
