// Keeps a crew's page, so that it reloads without a signal. The page itself puts its files into the cache.

const PATIENCE_MS = 3000;

/**
 * Asks the server for the page, which may be newer or have been replaced, but does not wait long for that.
 * @param {Request} request
 */
async function answer(request) {
  const kept = await caches.match(request, { ignoreSearch: true, ignoreVary: true });
  if (!kept) return fetch(request);
  if (request.mode !== "navigate") return kept;
  /** @type {Promise<Response>} */
  const late = new Promise((resolve) => setTimeout(() => resolve(kept), PATIENCE_MS));
  const fresh = fetch(request).then((response) => (response.status >= 429 ? kept : response), () => kept);
  return Promise.race([fresh, late]);
}

addEventListener("fetch", (event) => {
  const asked = /** @type {FetchEvent} */ (event);
  if (asked.request.method === "GET") asked.respondWith(answer(asked.request));
});
