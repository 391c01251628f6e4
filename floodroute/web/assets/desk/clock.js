// The operation's clock, which is the server's: a browser may be in another zone, and an exercise on another day.

const MINUTE_MS = 60000;

const serverClock = {
  node: el("time.fr-clock"),
  /** The present as the server last gave it, to the minute. */
  minute: "",
  /** How far the server's zone is ahead of UTC, or null if the browser's own is the same. @type {number | null} */
  zoneMs: null,

  /**
   * Takes the server's time, and tells whether another minute has begun.
   * @param {string} now A local time with its offset, as ISO 8601 writes it.
   */
  set(now) {
    const minute = now.slice(0, 16);
    const isNew = minute !== this.minute;
    const instant = new Date(now);
    const zoneMs = Date.parse(`${now.slice(0, 19)}Z`) - instant.getTime();
    this.minute = minute;
    this.zoneMs = zoneMs === -instant.getTimezoneOffset() * MINUTE_MS ? null : zoneMs;
    this.node.dateTime = now;
    this.node.textContent = clockText(now);
    return isNew;
  },
};

/**
 * Writes a stored time as the server's clock would show it.
 * @param {string} stamp
 */
function clockText(stamp) {
  const instant = Date.parse(stamp);
  if (Number.isNaN(instant)) return String(stamp);
  const { zoneMs } = serverClock;
  const timeZone = zoneMs === null ? undefined : "UTC";
  return new Date(instant + (zoneMs ?? 0)).toLocaleString(data.lang, { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZone });
}

/**
 * Makes a box for a time that is now unless one is typed.
 * @param {string} name
 */
const timeInput = (name) => el("input", { name, maxlength: 60, autocomplete: "off", placeholder: t("now, or 14:30") });
