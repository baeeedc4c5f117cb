// Zooming, saving and lighting. Light goes on an overlay: the figure beneath is never
// drawn again, and is saved as it came.
const drawingOf = (id) => byId(id)?.querySelector("svg");
const [map, spectrum] = [drawingOf("map"), drawingOf("spectrum")];
const INK = "#1b2733";

function shape(tag, attributes, ...children) {
  const made = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function save(figure) {
  const text = new XMLSerializer().serializeToString(drawingOf(figure.id));
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  const stem = data.name.replace(/[^\p{L}\p{N}_.-]+/gu, "_").slice(0, 60) || "plan";
  element("a", { href, download: `${stem}-${figure.id}.svg` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

for (const figure of document.querySelectorAll("figure")) {
  const [view, stack] = [figure.querySelector(".view"), figure.querySelector(".stack")];
  const [out, closer] = figure.querySelectorAll("[data-zoom]");
  let zoom = 1;
  out.onclick = closer.onclick = ({ target }) => {
    const factor = Number(target.dataset.zoom);
    const { scrollLeft, scrollTop, clientWidth, clientHeight, offsetHeight } = view;
    zoom *= factor;
    view.style.height = zoom > 1 ? `${offsetHeight}px` : "";
    stack.style.width = `${100 * zoom}%`;
    const recentred = (start, size) => (start + size / 2) * factor - size / 2;
    view.scrollTo(recentred(scrollLeft, clientWidth), recentred(scrollTop, clientHeight));
    [out.disabled, closer.disabled] = [zoom === 1, zoom === 16];
  };
  figure.querySelector("[data-save]").onclick = () => save(figure);
}

function overlay(drawing, shapes) {
  drawing.nextElementSibling?.remove();
  if (!shapes.length) return;
  const layer = shape("svg", { class: "overlay", "aria-hidden": true });
  for (const name of ["viewBox", "font-family", "fill"]) layer.setAttribute(name, drawing.getAttribute(name));
  for (const made of shapes) layer.append(made);
  drawing.after(layer);
}

const veil = (box) => shape("rect", { ...box, fill: "#fff", opacity: 0.72 });
const indexed = (name) =>
  new Map([...map.querySelectorAll(`[data-${name}]`)].map((group) => [Number(group.dataset[name]), group]));
const [laneShapes, nodeShapes] = [indexed("lane"), indexed("node")];

function lightMap(chosen, lane, nodes) {
  const lines = new Map();
  const centre = (node) => ["cx", "cy"].map((name) => nodeShapes.get(node).querySelector("circle").getAttribute(name));
  const lineOf = (index) => laneShapes.get(index).querySelector("path").getAttribute("d");
  for (const { route, hopRows, colour, isBackup } of chosen) {
    hopRows.forEach((row, hop) => {
      const ends = [route[hop], route[hop + 1]];
      if (row !== null) lines.set(lineOf(rows[row].lane), { stroke: colour, dashes: isBackup ? "9 5" : "none" });
      // A hop that lies on no fibre is dashed.
      else if (!ends.includes(null)) lines.set(`M${ends.map(centre).join("L")}`, { stroke: "#b3001b", dashes: "5 4" });
    });
  }
  if (lane !== null) lines.set(lineOf(lane), { stroke: chosen.length ? "#b3001b" : INK });
  const shapes = [...lines].flatMap(([d, { stroke, dashes = "none" }]) => {
    const line = { d, fill: "none", "stroke-dasharray": dashes };
    return [
      shape("path", { ...line, stroke: INK, "stroke-width": 6.5 }),
      shape("path", { ...line, stroke, "stroke-width": 4, class: "lit" }),
    ];
  });
  for (const node of new Set([...nodes, ...chosen.flatMap(({ route }) => route)])) {
    if (node !== null) shapes.push(nodeShapes.get(node).cloneNode(true));
  }
  overlay(map, shapes.length ? [veil({ width: "100%", height: "100%" }), ...shapes] : []);
}

function lightSpectrum(chosen, lane) {
  const { left, top, slotWidth, rowHeight, named } = data.chart;
  const [width, height] = [spectrum.viewBox.baseVal.width, rows.length * rowHeight];
  const outline = { stroke: INK, "stroke-width": 1.2, class: "lit" };
  const shapes = [];
  const litRows = new Set(chosen.flatMap(({ onRows }) => onRows));
  if (chosen.length) shapes.push(veil({ y: top, width, height }));
  for (const { first, width: slots, onRows, colour, isBackup } of chosen) {
    const box = { x: left + first * slotWidth, width: Math.max(slots * slotWidth, 3) };
    const thickness = Math.max(rowHeight, 4);
    shapes.push(shape("rect", { ...box, y: top, height, fill: colour, opacity: 0.16 }));
    for (const row of onRows) {
      const y = top + (row + 0.5) * rowHeight - thickness / 2;
      const opacity = isBackup ? 0.2 : 1 / Math.sqrt(chosen.filter((path) => !path.isBackup).length);
      shapes.push(shape("rect", { ...box, ...outline, y, height: thickness, fill: colour, "fill-opacity": opacity }));
    }
  }
  let free = top;
  for (const row of [...litRows].sort((a, b) => a - b)) {
    // Where rows have no names, a lit one gets its name beside the block.
    const block = chosen.find(({ onRows }) => onRows.includes(row));
    const [start, end] = [block.first, block.first + block.width].map((slot) => left + slot * slotWidth);
    const [x, anchor] = named ? [left - 13, "end"] : start > width / 2 ? [start - 6, "end"] : [end + 8, "start"];
    const size = named ? Math.min(rowHeight - 1, 11) : 11;
    const y = Math.max(top + (row + 0.5) * rowHeight + 0.35 * size, free);
    const halo = { stroke: "#fff", "stroke-width": 2, "paint-order": "stroke" };
    shapes.push(shape("text", { x, y, ...halo, "font-size": size, "font-weight": 700, "text-anchor": anchor }, rows[row].name));
    free = y + size;
  }
  rows.forEach((row, index) => {
    if (row.lane !== lane || chosen.length) return;
    const box = { x: left, y: top + index * rowHeight, width: width - left - 16, height: rowHeight };
    shapes.push(shape("rect", { ...box, ...outline, fill: "none" }));
  });
  overlay(spectrum, shapes);
  const view = spectrum.closest(".view");
  const scale = spectrum.clientWidth / width;
  const [block] = chosen;
  if (block?.onRows.length && !view.matches(":hover")) {
    const [x, y] = [left + block.first * slotWidth, top + block.onRows[0] * rowHeight];
    view.scrollTo(x * scale - view.clientWidth / 2, y * scale - view.clientHeight / 2);
  }
}

// The row under the pointer, and the lightpaths there: more than one in a conflict.
function pointedAt({ clientX, clientY }) {
  const { left, top, slotWidth, rowHeight } = data.chart;
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(spectrum.getScreenCTM().inverse());
  const row = rows[Math.floor((y - top) / rowHeight)];
  const slot = Math.floor((x - left) / slotWidth);
  const found = row?.lightpaths.filter(({ first, width }) => first <= slot && slot < first + width) ?? [];
  return { row, slot, found };
}
