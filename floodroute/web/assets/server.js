// Talking to the server, and saying so when it cannot be reached.

const LANG = data.lang_code;

class Offline extends Error {}

/** The server said no; `body` is its answer. */
class Refused extends Error {
  constructor(body) {
    super(body.detail);
    this.body = body;
  }
}

async function request(path, { method, body, headers, raw, patience = 60000, signal } = {}) {
  const options = { method: method ?? (body ? "POST" : "GET"), signal: AbortSignal.any([AbortSignal.timeout(patience), signal].filter(Boolean)), headers: { "floodroute-page": LANG, "floodroute-who": encodeURIComponent(dispatcherName()), ...headers } };
  if (body) Object.assign(options, { body: JSON.stringify(body), headers: { ...options.headers, "content-type": "application/json" } });
  let response, answer;
  try {
    response = await fetch(path, options);
    answer = await (raw && response.ok ? response.blob() : response.json());
  } catch {
    throw new Offline();
  }
  await request.roadLoader?.loadFor(answer);
  if (!response.ok) throw new Refused(answer);
  return answer;
}

/** A query string of the values that are set. */
const queryOf = (values) => new URLSearchParams(Object.entries(values).filter(([, value]) => value != null && value !== ""));

function ageText(seconds) {
  if (seconds < 7200) return t("{minutes} min", { minutes: Math.round(seconds / 60) });
  return seconds < 172800 ? t("{hours} h", { hours: Math.round(seconds / 3600) }) : t("{days} days", { days: Math.round(seconds / 86400) });
}

/** The answer, or the server's refusal as `{refused}`. */
const answerOr = (promise) => promise.catch((error) => (error instanceof Refused ? { refused: error.body } : Promise.reject(error)));

async function download(name, path, body) {
  const href = URL.createObjectURL(await request(path, { body, raw: true }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
