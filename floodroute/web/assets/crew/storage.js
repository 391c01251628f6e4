// What the phone keeps through a reload. Where the browser forbids that, it lasts as long as the page.

/** @type {Map<string, string>} */
const spare = new Map();

/** Tells whether all that was kept would outlast a reload. */
export const isDurable = () => spare.size === 0;

/** @param {string} key */
export function read(key) {
  try {
    return JSON.parse(spare.get(key) ?? localStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 */
export function keep(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    spare.delete(key);
  } catch {
    spare.set(key, JSON.stringify(value));
  }
}

/** @param {string} key */
export function forget(key) {
  spare.delete(key);
  if (keysFrom(key).includes(key)) localStorage.removeItem(key);
}

/** @param {string} prefix */
export function keysFrom(prefix) {
  const keys = new Set(spare.keys());
  try {
    Object.keys(localStorage).forEach((key) => keys.add(key));
  } catch {
    // Only the spare has any.
  }
  return [...keys].filter((key) => key.startsWith(prefix));
}
