// Talking to the server about the job.

import { t } from "./dom.js";

/** The server said no, or did not answer. */
export class Refused extends Error {}

let language = "en";

/** @param {string} code */
export function askIn(code) {
  language = code;
}

/**
 * @param {string} path Under page/job/.
 * @param {object} [body]
 * @param {string} [method]
 * @returns {Promise<any>}
 */
export async function ask(path, body, method = body ? "POST" : "GET") {
  const headers = { "floodroute-page": language, "content-type": "application/json" };
  let response;
  let answer;
  try {
    response = await fetch(`page/job/${path}`, { method, headers, body: body && JSON.stringify(body) });
    answer = await response.json();
  } catch {
    throw new Refused(t("floodroute does not answer. Is its window still open? If not, start it again."));
  }
  if (!response.ok) throw new Refused(answer.detail);
  return answer;
}

/**
 * Sends one file of a batch. The browser reads it from disk as it goes.
 * @param {string} batch
 * @param {File} file
 * @param {(bytes: number) => void} onProgress
 * @param {AbortSignal} signal
 * @returns {Promise<void>}
 */
export function upload(batch, file, onProgress, signal) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", `page/job/upload?${new URLSearchParams({ batch, name: file.name })}`);
    request.setRequestHeader("floodroute-page", language);
    request.responseType = "json";
    request.upload.addEventListener("progress", (event) => onProgress(event.loaded));
    request.addEventListener("loadend", () => {
      if (request.status === 200) resolve();
      else reject(new Refused(request.response?.detail ?? t("{file} was cut off on its way. Add it again.", { file: file.name })));
    });
    signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}
