// A second click would land on whatever the first one has moved under the pointer.

const SAME_SPOT_PIXELS = 16;
const HOLD_MS = 2500;

/** Ignores the second click of a double click, and for a moment any click on the spot where something was ticked off. */
class SecondClicks {
  constructor() {
    /** @type {{x: number, y: number} | null} */
    this.spot = null;
    /** @type {Set<Element>} */
    this.held = new Set();
    this.timer = 0;
    this.observer = new MutationObserver(() => this.showAsHeld());
    addEventListener("click", (event) => this.filter(event), true);
  }

  /** @param {MouseEvent} event */
  filter(event) {
    const target = event.target instanceof Element && event.target.closest("button, .fr-pin");
    if (!target) return;
    const isByPointer = event.detail > 0;
    const isOnTheSpot = isByPointer && this.spot && Math.hypot(event.clientX - this.spot.x, event.clientY - this.spot.y) < SAME_SPOT_PIXELS;
    if (event.detail > 1 || isOnTheSpot || this.held.has(target)) {
      event.preventDefault();
      event.stopPropagation();
    } else if (isByPointer && target.matches(".fr-mark")) {
      this.release();
      this.spot = { x: event.clientX, y: event.clientY };
      this.observer.observe(document.body, { childList: true, subtree: true });
    }
  }

  /** Keeps the spot held until a moment after the change is done, however long the server takes. */
  releaseSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.release(), HOLD_MS);
  }

  release() {
    clearTimeout(this.timer);
    this.observer.disconnect();
    this.held.forEach((each) => each.removeAttribute("aria-disabled"));
    this.held.clear();
    this.spot = null;
  }

  showAsHeld() {
    const under = this.spot && document.elementFromPoint(this.spot.x, this.spot.y)?.closest("button");
    if (!under) return;
    under.setAttribute("aria-disabled", "true");
    this.held.add(under);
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
  const onclick = async () => {
    await page.act(run);
    page.secondClicks.releaseSoon();
  };
  return button(label, onclick, { class: `fr-button fr-mark ${kind}`.trim() });
}
