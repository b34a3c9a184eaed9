"use strict";
// What charts.js and maps.js share.

const libraries = new Map(); // address -> promise

// A library is fetched with the first figure that needs it, and again after a failure.
function loadLibrary(src) {
  if (!libraries.has(src)) {
    libraries.set(src, new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    }).catch((error) => {
      libraries.delete(src);
      throw error;
    }));
  }
  return libraries.get(src);
}

// A download holds what the figure shows, so the browser writes it.
function saveAs(title, ending, parts, type) {
  const href = URL.createObjectURL(new Blob(parts, { type }));
  const name = title.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 80) ?? "figure";
  Object.assign(document.createElement("a"), { href, download: `${name}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
