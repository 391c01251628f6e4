// A second click would land on whatever the first one has moved under the pointer.

const HOLD_MS = 2500;

/** Ignores the second click of a double click. After a change, it holds back any button that comes under the pointer. */
class SecondClicks {
  constructor() {
    /** The click that made the last change. @type {{x: number, y: number, target: Element} | null} */
    this.first = null;
    /** @type {Set<Element>} */
    this.held = new Set();
    this.timer = 0;
    this.observer = new MutationObserver(() => this.hold());
    addEventListener("click", (event) => this.filter(event), true);
  }

  /** @param {MouseEvent} event */
  filter(event) {
    const target = event.target instanceof Element && event.target.closest("button, .fr-pin");
    if (!target) return;
    if (event.detail > 1 || this.held.has(target)) {
      event.preventDefault();
      event.stopPropagation();
      return;
    }
    this.release();
    const isByPointer = event.detail > 0;
    if (!isByPointer || !target.matches(".fr-mark, form:not(.fr-allocate, .fr-who) .fr-main")) return;
    this.first = { x: event.clientX, y: event.clientY, target };
    this.observer.observe(document.body, { childList: true, subtree: true, attributeFilter: ["hidden", "open"] });
  }

  hold() {
    const { first } = this;
    const under = first && document.elementFromPoint(first.x, first.y)?.closest("button");
    if (!under || under === first.target) return;
    under.setAttribute("aria-disabled", "true");
    if (!this.held.size) this.releaseSoon();
    this.held.add(under);
  }

  /** The hold lasts until a moment after the change is done, however long the server takes. */
  releaseSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.release(), HOLD_MS);
  }

  release() {
    clearTimeout(this.timer);
    this.observer.disconnect();
    this.held.forEach((each) => each.removeAttribute("aria-disabled"));
    this.held.clear();
    this.first = null;
  }
}

/**
 * Makes a button that changes something at one click.
 * @param {LivePage} page
 * @param {string} label
 * @param {() => Promise<string | void>} run Gives the notice to show.
 * @param {string} [kind] A further class.
 */
function markButton(page, label, run, kind = "") {
  return button(label, () => page.act(run), { class: `fr-button fr-mark ${kind}`.trim() });
}
