// Users' text reaches the page only through textContent, never as HTML.
function dressMap(map, siteGroup, images, data) {
  function element(tag, parent, text, className) {
    const made = document.createElement(tag);
    if (text !== undefined) made.textContent = text;
    if (className) made.className = className;
    if (parent) parent.appendChild(made);
    return made;
  }

  function siteDetails(site) {
    const box = element("div", null, undefined, "rf-site");
    element("strong", box, site.name);
    const table = element("table", box);
    const head = element("tr", table);
    for (const title of ["Cell", "MHz", "EIRP", "Height", "Azimuth", "Tilt"]) {
      element("th", head, title);
    }
    for (const [id, mhz, eirp, height, azimuth, tilt, lean] of site.cells) {
      const row = element("tr", table);
      const tilts = lean ? `${tilt}\u00b0 + ${lean}\u00b0 mech.` : `${tilt}\u00b0`;
      const pointing = azimuth === null ? "all round" : `${+azimuth.toFixed(1)}\u00b0`;
      for (const value of [id, mhz, `${eirp.toFixed(1)} dBm`, `${height} m`, pointing, tilts]) {
        element("td", row, value);
      }
    }
    for (const [heading, text] of site.properties || []) element("div", box, `${heading}: ${text}`);
    return box;
  }

  for (const site of data.sites) {
    L.circleMarker(site.at, { radius: 5, color: "#fff", weight: 2, fillColor: "#111", fillOpacity: 1 })
      .bindTooltip(() => element("span", null, site.name))
      .bindPopup(() => siteDetails(site), { maxWidth: 440, maxHeight: 400 })
      .addTo(siteGroup);
  }

  const panel = element("div", null, undefined, "rf-panel");
  element("h1", panel, data.title);
  for (const note of data.notes) element("p", panel, note);
  const legend = element("div", panel, undefined, "rf-legend");

  function showLegend(image) {
    const { title, lines } = data.legends[images.indexOf(image)];
    legend.replaceChildren();
    element("h2", legend, title);
    for (const [colour, label] of lines) {
      const line = element("div", legend);
      const swatch = element("i", line);
      if (colour) swatch.style.background = colour;
      swatch.style.opacity = image.options.opacity;
      element("span", line, label);
    }
  }

  const control = L.control({ position: "bottomright" });
  control.onAdd = () => panel;
  control.addTo(map);
  L.DomEvent.disableClickPropagation(panel);
  L.DomEvent.disableScrollPropagation(panel);
  for (const image of images) image.on("add", () => showLegend(image));
  showLegend(images[0]);
}
