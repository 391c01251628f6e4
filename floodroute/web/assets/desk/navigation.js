// The page's history: Back undoes a change of the query, and a click on the map counts only once it is no double click.

const DOUBLE_CLICK_MS = 280;
const DOUBLE_TAP_PIXELS = 30;

class PageHistory {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.written = this.essence();
    /** How often the present entry has become another. */
    this.moves = 0;
    addEventListener("popstate", () => {
      this.moves++;
      this.written = null;
      page.restore(new URLSearchParams(location.search));
      this.written = this.essence();
    });
  }

  /**
   * Gives what makes a new entry when it changes. Choosing another route only rewrites the present one.
   * @returns {string | null}
   */
  essence() {
    return JSON.stringify({ ...this.page.address, route: null });
  }

  write() {
    const [address, essence] = [`?${queryOf(this.page.address)}`, this.essence()];
    if (this.written === null || essence === this.written) history.replaceState(null, "", address);
    else {
      history.pushState(null, "", address);
      this.moves++;
    }
    this.written &&= essence;
  }

  /**
   * Makes a change of the query, and gives the function that takes back that change and no other.
   * That is Back only while the change is the last entry, which then leaves no trace.
   * @param {() => void} make
   * @param {() => void} reverse
   */
  reversible(make, reverse) {
    const before = this.moves;
    make();
    const hasOwnEntry = this.moves === before + 1;
    return () => (hasOwnEntry && this.moves === before + 1 ? history.back() : reverse());
  }
}

class SingleClicks {
  /**
   * @param {L.Map} map
   * @param {(position: L.LatLng) => (() => void) | void} act It may give the function that takes it back.
   */
  constructor(map, act) {
    this.act = act;
    /** @type {{event: L.LeafletMouseEvent, timer: number} | null} */
    this.waiting = null;
    /** @type {(() => void) | void} */
    this.undoLast = undefined;
    /** How often the pointer has been pressed since the click that can be taken back. */
    this.presses = 0;
    /** @type {L.LeafletMouseEvent | null} */
    this.previous = null;
    addEventListener("pointerdown", () => this.presses++, true);
    map.on("dblclick", () => this.takeBack());
    // Whatever is done next must find the click done.
    addEventListener("pointerdown", ({ target }) => target instanceof Element && (!map.getContainer().contains(target) || target.closest(".leaflet-control")) && this.settle(), true);
    addEventListener("keydown", () => this.settle(), true);
  }

  /** @param {L.LeafletMouseEvent} event */
  click(event) {
    // A double tap comes as two plain clicks, before Leaflet calls it a double click.
    if (this.waiting && this.waiting.event.containerPoint.distanceTo(event.containerPoint) < DOUBLE_TAP_PIXELS) return this.takeBack();
    this.settle();
    this.undoLast = undefined;
    this.presses = 0;
    this.waiting = { event, timer: setTimeout(() => this.settle(), DOUBLE_CLICK_MS) };
  }

  /**
   * Tells whether a click is the second of a double click or tap, for the tools that act at once.
   * @param {L.LeafletMouseEvent} event
   */
  isSecond(event) {
    const { previous } = this;
    const { detail, timeStamp, pointerType } = /** @type {PointerEvent} */ (event.originalEvent);
    this.previous = event;
    if (pointerType !== "touch" || !previous) return detail > 1;
    const isSoon = timeStamp - previous.originalEvent.timeStamp < DOUBLE_CLICK_MS;
    return detail > 1 || (isSoon && previous.containerPoint.distanceTo(event.containerPoint) < DOUBLE_TAP_PIXELS);
  }

  settle() {
    const { waiting } = this;
    if (!waiting) return;
    clearTimeout(waiting.timer);
    this.waiting = null;
    this.undoLast = this.act(waiting.event.latlng);
  }

  /** The first click of a slow double click has acted already. Any earlier click was meant. */
  takeBack() {
    clearTimeout(this.waiting?.timer);
    if (this.presses === 1) this.undoLast?.();
    this.waiting = null;
    this.undoLast = undefined;
  }
}
