// Draws every core/_map.html on the page. Leaflet loads only when there is one.
(() => {
  "use strict";

  const LAND = { color: "#9aa3a0", weight: 0.6, fillColor: "#f4f1e8", fillOpacity: 1 };
  const REACH_PX = 7;
  const MOST_CHOICES = 12;
  const maps = new Map();

  // Leaflet measures its container once, so the styles that size it must have arrived.
  function stylesLoaded(figure) {
    const waiting = [...figure.querySelectorAll("link")].filter((link) => !link.sheet);
    return Promise.all(waiting.map((link) => new Promise((resolve) => (link.onload = link.onerror = resolve))));
  }

  // Leaflet reads a string as HTML, so every label reaches it as an element.
  function text(tag, content) {
    return Object.assign(document.createElement(tag), { textContent: content });
  }

  function entry(label, link) {
    const local = link && new URL(link, location.href).origin === location.origin;
    return local ? Object.assign(text("a", label || "Open"), { href: link }) : text("span", label);
  }

  // Edges snap to a grid, so that nearby views ask for the same address and the browser's cache answers.
  function areaAround(bounds) {
    const wide = bounds.pad(0.15);
    const step = 2 ** Math.ceil(Math.log2((wide.getEast() - wide.getWest()) / 16));
    const down = (value, limit) => Math.max(Math.floor(value / step) * step, limit);
    const up = (value, limit) => Math.min(Math.ceil(value / step) * step, limit);
    return {
      west: down(wide.getWest(), -540), south: down(wide.getSouth(), -90),
      east: up(wide.getEast(), 540), north: up(wide.getNorth(), 90),
    };
  }

  async function fetchLand(url, area) {
    const pieces = [];
    for (let west = area.west; west < area.east; west += 360) {
      pieces.push(fetch(`${url}?${new URLSearchParams({ ...area, west, east: Math.min(west + 360, area.east) })}`));
    }
    return Promise.all((await Promise.all(pieces)).map((response) => {
      if (!response.ok) throw new Error(response.statusText);
      return response.json();
    }));
  }

  function addCoastline(map, figure) {
    map.createPane("land").style.zIndex = 250;
    const renderer = L.canvas({ pane: "land" });
    const layer = L.geoJSON(null, { style: LAND, renderer, interactive: false, smoothFactor: 0.4 }).addTo(map);
    const problem = figure.querySelector(".map-problem");
    let latest;
    async function refresh() {
      const area = (latest = areaAround(map.getBounds()));
      try {
        const land = await fetchLand(figure.dataset.coastline, area);
        if (area !== latest || !maps.has(figure)) return;
        layer.clearLayers().addData(land);
        problem.textContent = "";
        figure.dataset.map = "drawn";
      } catch {
        if (area === latest) problem.textContent = "The coastline could not be loaded. Reload the page to try again.";
      }
    }
    map.on("moveend", refresh);
    refresh();
  }

  function addShapes(map, data) {
    for (const [geometry, category, label, link] of data.shapes) {
      const { colour, opacity } = data.categories[category];
      const weight = geometry.type.endsWith("Polygon") ? 0.5 : 2.5;
      const layer = L.geoJSON(geometry, { style: { color: colour, weight, opacity, fillOpacity: opacity, label, link } }).addTo(map);
      if (label) layer.bindTooltip(() => text("span", label), { sticky: true });
      if (label || link) layer.bindPopup(() => entry(label, link));
    }
  }

  function choices(places) {
    const list = Object.assign(document.createElement("ul"), { className: "map-choices" });
    for (const { label, link } of places.slice(0, MOST_CHOICES)) {
      list.appendChild(document.createElement("li")).append(entry(label, link));
    }
    if (places.length > MOST_CHOICES) list.append(text("li", `and ${places.length - MOST_CHOICES} more nearby`));
    return list;
  }

  // What a canvas holds cannot take the focus, so Enter lists what is in view, from the middle outwards.
  function followKeys(map) {
    const canvas = map.getContainer();
    canvas.addEventListener("keydown", (event) => {
      if (event.key === "Escape") map.closePopup().getContainer().focus();
      if (event.key !== "Enter" || event.target !== canvas) return;
      event.preventDefault();
      const places = [];
      map.eachLayer((layer) => {
        const { label, link } = layer.options;
        if (!(layer instanceof L.Path && (label || link))) return;
        const bounds = layer.getBounds?.() ?? L.latLngBounds([layer.getLatLng()]);
        if (map.getBounds().intersects(bounds)) places.push({ label, link, away: map.getCenter().distanceTo(bounds.getCenter()) });
      });
      const list = places.length ? choices(places.sort((a, b) => a.away - b.away)) : text("span", "Nothing named is in view.");
      map.openPopup(list, map.getCenter());
      (list.querySelector("a") ?? Object.assign(list, { tabIndex: -1 })).focus({ preventScroll: true });
    });
  }

  // Points are drawn on the copy of the world that is in view. Shapes stay whole, so they may run past 180°.
  function download(title, data) {
    const turned = (longitude) => Number((longitude - 360 * Math.round(longitude / 360)).toFixed(5));
    const points = data.points.map(([[lat, lon], ...rest]) => [{ type: "Point", coordinates: [turned(lon), lat] }, ...rest]);
    const features = [...data.shapes, ...points].map(([geometry, category, label]) => (
      { type: "Feature", geometry, properties: { label, category: data.categories[category].label } }
    ));
    const collection = { type: "FeatureCollection", name: title, description: data.description, features };
    saveAs(title, "geojson", [JSON.stringify(collection)], "application/geo+json");
  }

  function addPoints(map, data) {
    const markers = data.points.map(([place, category, label, link]) => {
      const { colour, radius, opacity } = data.categories[category];
      const style = { radius, color: "#fff", weight: 0.6, fillColor: colour, fillOpacity: opacity };
      return L.circleMarker(place, { ...style, label, link, kind: data.categories[category].label });
    });
    const group = L.featureGroup(markers).addTo(map);
    group.bindTooltip((marker) => text("span", marker.options.label || marker.options.kind));
    // Records often share a position, so a click lists all that lie under it.
    group.on("click", ({ layer }) => {
      const centre = map.project(layer.getLatLng());
      const near = markers.filter((marker) => map.project(marker.getLatLng()).distanceTo(centre) <= REACH_PX);
      const places = [layer, ...near.filter((marker) => marker !== layer)].map((marker) => marker.options);
      map.openPopup(choices(places), layer.getLatLng());
    });
  }

  async function draw(figure) {
    figure.dataset.map = "loading";
    maps.set(figure, null);
    await Promise.all([loadLibrary(figure.dataset.library), stylesLoaded(figure)]);
    if (!maps.has(figure)) return;
    const data = JSON.parse(figure.querySelector("script").textContent);
    const canvas = figure.querySelector(".map-canvas");
    figure.querySelector(".map-download")?.addEventListener("click", () => download(canvas.ariaLabel, data));
    const map = L.map(canvas, {
      renderer: L.canvas({ tolerance: 3 }), scrollWheelZoom: false, zoomSnap: 0.25, minZoom: 1, maxZoom: 15,
      maxBounds: [[-86, -540], [86, 540]], maxBoundsViscosity: 1,
    });
    maps.set(figure, map);
    map.fitBounds(data.view, { padding: [16, 16] });
    // The wheel scrolls the page until the user turns to the map.
    map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
    map.attributionControl.setPrefix("Leaflet").addAttribution(text("span", data.credit).innerHTML);
    L.control.scale({ imperial: false }).addTo(map);
    addCoastline(map, figure);
    addShapes(map, data);
    addPoints(map, data);
    followKeys(map);
  }

  function update() {
    for (const [figure, map] of maps) {
      if (figure.isConnected) continue;
      maps.delete(figure);
      map?.remove();
    }
    for (const figure of document.querySelectorAll("[data-map]")) if (!maps.has(figure)) draw(figure);
  }

  document.addEventListener("htmx:load", update);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", update);
  else update();
})();
