// The phone's position, if the browser allows it and the crew has agreed.

import { keep, read } from "./storage.js";

const AGREED_KEY = "floodroute shares its position";
const FRESH_MS = 120000;
const GOOD_ENOUGH_M = 60;

export class Locator {
  /** @param {() => void} onchange */
  constructor(onchange) {
    this.onchange = onchange;
    this.isPossible = isSecureContext && "geolocation" in navigator;
    this.isDenied = false;
    /** @type {number | null} */
    this.watch = null;
    /** @type {{coords: GeolocationCoordinates, when: number} | null} */
    this.fix = null;
    if (this.isPossible && read(AGREED_KEY)) this.share(true);
  }

  get isSharing() {
    return this.watch !== null;
  }

  /** Tells whether the crew could share it, and has never chosen. */
  get isUndecided() {
    return this.isPossible && read(AGREED_KEY) === null;
  }

  /** @param {boolean} agrees */
  share(agrees) {
    keep(AGREED_KEY, agrees);
    if (this.watch !== null) navigator.geolocation.clearWatch(this.watch);
    this.fix = null;
    this.isDenied = false;
    const take = (/** @type {GeolocationPosition} */ { coords }) => {
      this.fix = { coords, when: Date.now() };
      this.onchange();
    };
    const fail = (/** @type {GeolocationPositionError} */ error) => {
      if (error.code !== error.PERMISSION_DENIED) return;
      this.share(false);
      this.isDenied = true;
      this.onchange();
    };
    this.watch = agrees ? navigator.geolocation.watchPosition(take, fail, { enableHighAccuracy: true, maximumAge: 10000 }) : null;
  }

  /** @returns {Position | undefined} */
  get position() {
    if (!this.fix) return undefined;
    const { coords, when } = this.fix;
    return { place: [coords.latitude, coords.longitude], accuracy_m: coords.accuracy, age_s: Math.max(Date.now() - when, 0) / 1000 };
  }

  /**
   * Gives where the phone is, if that is known well enough to close a road there.
   * @returns {LonLat | null}
   */
  get here() {
    const { fix } = this;
    return fix && Date.now() - fix.when < FRESH_MS && fix.coords.accuracy <= GOOD_ENOUGH_M ? [fix.coords.longitude, fix.coords.latitude] : null;
  }
}
