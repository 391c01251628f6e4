// The route that a dispatcher has chosen for a trip. It stays chosen, whatever others change.

/**
 * Names a route in a page's address, whatever its rank. A hash tells it from those that are offered, and after a dot
 * comes the server's code, by which it is found when it is no longer among them. Older links have the hash alone.
 * @param {Route} route
 */
function routeToken({ edges, code }) {
  let hash = 0x811c9dc5; // FNV-1a
  for (const character of edges.join()) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  return [(hash >>> 0).toString(36), code].filter(Boolean).join(".");
}

/**
 * @param {Route} route
 * @param {string | null} token
 */
const isNamedBy = (route, token) => routeToken(route).split(".")[0] === token?.split(".")[0];

/**
 * Finds the chosen route in a new plan, and says what has become of it.
 * @param {Route[]} routes The plan's, with the chosen one if the server has kept it beside them.
 * @param {string | null} token
 * @returns {{at: number, news: string, isLost: boolean}}
 */
function findChoice(routes, token) {
  const at = routes.findIndex((route) => isNamedBy(route, token));
  if (token === null) return { at: 0, news: "", isLost: false };
  if (at < 0) return { at: 0, news: t("The route that was chosen is no longer offered."), isLost: true };
  if (!routes[at].is_kept) return { at, news: "", isLost: false };
  const news = routes[at].passable ? t("The route that you chose (*) is still open, but others are now offered in its place.") : t("The route that you chose (*) is now closed. Choose another.");
  return { at, news, isLost: false };
}
