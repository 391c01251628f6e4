// Getting files from the user: dropped anywhere on the page, or picked.

import { el } from "./dom.js";

/**
 * @param {Document} target
 * @param {(files: File[]) => unknown} take
 */
export function onDrop(target, take) {
  /** @param {DragEvent} event */
  const hasFiles = (event) => Boolean(event.dataTransfer?.types.includes("Files"));
  /** @param {boolean} isOver */
  const mark = (isOver) => document.body.classList.toggle("job-dropping", isOver);
  target.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    mark(true);
  });
  target.addEventListener("dragleave", (event) => event.relatedTarget || mark(false));
  target.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    mark(false);
    const items = [...(event.dataTransfer?.items ?? [])].filter((item) => item.kind === "file");
    const files = (await Promise.all(items.map(filesOf))).flat().filter((file) => !isLitter(file.name));
    if (files.length) take(files);
  });
}

/**
 * Makes a button that opens the computer's own dialogue for files.
 * @param {string} label
 * @param {(files: File[]) => unknown} take
 * @param {string} [className]
 */
export function picker(label, take, className = "") {
  const input = el("input", { type: "file", multiple: true, class: "job-unseen" });
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (files.length) take(files);
  });
  return el("label", { class: `job-picker ${className}` }, input, label);
}

/**
 * @param {DataTransferItem} item
 * @returns {Promise<File[]>}
 */
async function filesOf(item) {
  const entry = item.webkitGetAsEntry();
  const file = item.getAsFile();
  return entry?.isDirectory ? filesIn(entry) : file ? [file] : [];
}

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<File[]>}
 */
async function filesIn(entry) {
  if (entry.isFile) return [await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject))];
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const files = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!entries.length) return files;
    files.push(...(await Promise.all(entries.map(filesIn))).flat());
  }
}

/**
 * Tells whether a file is one that Excel or the system leaves in a folder.
 * @param {string} name
 */
function isLitter(name) {
  return /^(~\$|\._|\.ds_store$|thumbs\.db$|desktop\.ini$)/i.test(name);
}
