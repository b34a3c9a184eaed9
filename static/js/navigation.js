"use strict";

// On a narrow screen the menus fold away behind one button.
function showMenus(shown) {
  document.querySelector(".menu-toggle")?.setAttribute("aria-expanded", shown);
}
document.addEventListener("click", ({ target }) => {
  const toggle = target.closest(".menu-toggle");
  if (toggle) showMenus(toggle.getAttribute("aria-expanded") !== "true");
});

function moveInMenu(menu, step) {
  menu.open = true;
  const stops = [...menu.querySelectorAll("summary, a, button")];
  stops.at((stops.indexOf(document.activeElement) + step) % stops.length).focus();
}

// Caught on the way down, so that Escape is seen before site.js closes an open menu.
document.addEventListener(
  "keydown",
  (event) => {
    const { key, target } = event;
    const search = document.getElementById("site-search");
    const menu = target.closest?.(".site details.menu");
    const held = event.ctrlKey || event.metaKey;
    const typing = target.matches?.("input, textarea, select");
    if (search && ((key === "/" && !typing && !held) || (key === "k" && held))) {
      event.preventDefault();
      search.focus();
      search.select();
    } else if (menu && (key === "ArrowDown" || key === "ArrowUp")) {
      event.preventDefault();
      moveInMenu(menu, key === "ArrowDown" ? 1 : -1);
    } else if (key === "Escape" && !menu?.open) {
      document.querySelector('.menu-toggle[aria-expanded="true"]')?.focus();
      showMenus(false);
    }
  },
  true,
);
