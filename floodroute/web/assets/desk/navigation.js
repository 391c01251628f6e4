// The page's history: Back undoes a change of the query, and a click on the map counts only once it is no double click.

const DOUBLE_CLICK_MS = 280;
const DOUBLE_TAP_PIXELS = 30;

class PageHistory {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.written = this.essence();
    addEventListener("popstate", () => {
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
    else history.pushState(null, "", address);
    this.written &&= essence;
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
    this.waiting = { event, timer: setTimeout(() => this.settle(), DOUBLE_CLICK_MS) };
  }

  settle() {
    const { waiting } = this;
    if (!waiting) return;
    clearTimeout(waiting.timer);
    this.waiting = null;
    this.undoLast = this.act(waiting.event.latlng);
  }

  /** The first click of a slow double click has acted already. */
  takeBack() {
    clearTimeout(this.waiting?.timer);
    this.undoLast?.();
    this.waiting = null;
    this.undoLast = undefined;
  }
}
