"use strict";

// The menus are <details> elements, so they work without this file. It only closes them as menus are expected to.
function closeMenus(keep) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(keep)) menu.open = false;
  }
}
document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("focusin", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  document.querySelector("details.menu[open] > summary")?.focus();
  closeMenus(null);
});

// A link marked data-job leads to a file that takes a while. Posting to its address asks for the file as a background
// job, whose page shows the progress. Opened in any other way, the link waits and gives the file.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-job]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  Object.assign(document.getElementById("job-form"), { action: link.href }).submit();
});

// A panel that cannot reach the server no longer knows whether its figures are current, and has to say so.
document.addEventListener("htmx:afterRequest", (event) => {
  const panel = event.detail.elt;
  if (panel.matches?.(".panel")) panel.classList.toggle("disconnected", !event.detail.successful);
});

// A hidden tab asks for nothing, and catches up as soon as it is shown.
document.addEventListener("htmx:beforeRequest", (event) => {
  if (document.hidden && event.detail.elt.matches(".panel")) event.preventDefault();
});
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) document.querySelectorAll(".panel[hx-get]").forEach((panel) => htmx.trigger(panel, "shown"));
});

// Keep the sections that the reader opened when a panel is drawn again.
const opened = new Map();
const summaries = (panel) => [...panel.querySelectorAll("details > summary")];
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (!detail.shouldSwap) return;
  const open = summaries(detail.target).filter((summary) => summary.parentElement.open);
  opened.set(detail.target.id, new Set(open.map((summary) => summary.textContent)));
});
document.addEventListener("htmx:afterSwap", ({ target }) => {
  for (const summary of summaries(target)) {
    if (opened.get(target.id)?.has(summary.textContent)) summary.parentElement.open = true;
  }
});

// Nor may a keyboard lose its place. The status line's buttons come and go, so a control is known by what it says.
const controls = (panel) => [...panel.querySelectorAll("a, button, input, select, summary, [tabindex]")];
const wording = (control) => `${control.tagName} ${control.ariaLabel ?? control.name ?? ""} ${control.matches("a, button, summary") ? control.textContent : ""}`;
let place = null;
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const active = document.activeElement;
  if (!detail.shouldSwap || !detail.target.contains(active)) return;
  const alike = controls(detail.target).filter((each) => wording(each) === wording(active));
  place = { panel: detail.target.id, words: wording(active), number: alike.indexOf(active) };
});
document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (place?.panel !== target.id) return;
  const same = controls(target).filter((each) => wording(each) === place.words)[place.number];
  (same ?? Object.assign(target, { tabIndex: -1 })).focus({ preventScroll: true });
  place = null;
});
