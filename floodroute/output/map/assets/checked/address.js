// A saved map keeps the chosen route and hour in its address, so that a reload or a link shows the same.

/** Gives what the address holds under a name, or null. */
function addressed(/** @type {string} */ name) {
  return new URLSearchParams(location.hash.slice(1)).get(name);
}

/**
 * Puts a value into the address, or with null takes it out.
 * @param {string} name
 * @param {string | number | null} value
 */
function keepInAddress(name, value) {
  const values = new URLSearchParams(location.hash.slice(1));
  if (value === null) values.delete(name);
  else values.set(name, String(value));
  // A notebook shows the map in a frame that has no address of its own.
  if (location.protocol !== "about:" && `${values}` !== location.hash.slice(1)) history.replaceState(history.state, "", `#${values}`);
}

/** Makes Back return to the overview from whatever is opened next, however often that is changed. */
function letBackReturnHere() {
  if (location.protocol !== "about:" && !history.state?.isAway) history.pushState({ isAway: true }, "");
}
