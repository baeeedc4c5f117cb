// Choosing: a lightpath, a link, a node or a violation, from wherever it is shown.
function choose({ chosen = [], lane = null, nodes = [], text = [] }) {
  lightMap(chosen, lane, nodes);
  if (spectrum) {
    lightSpectrum(chosen, lane);
    turnTo(chosen[0]);
    markRows(chosen);
  }
  byId("chosen").replaceChildren(...text);
  byId("choice").hidden = !text.length;
}

function chooseLightpaths(found) {
  const chosen = [...new Set([...found, ...found.flatMap(({ mate }) => mate ?? [])])];
  const again = chosen.length === table.chosen.length && chosen.every((path) => table.chosen.includes(path));
  choose(again ? {} : { chosen, text: chosen.slice(0, 20).map((path) => element("div", {}, ...describe(path))) });
}

function choosePlace(label, test, lit) {
  table.place = { label: label(), test };
  filterTable();
  const count = counted(lightpaths.filter(test).length, "lightpath");
  choose({ ...lit, text: [`${count} `, ...label(), ", listed in the table"] });
}

const chooseLane = (lane) =>
  choosePlace(() => [`on ${lanes[lane].name}`], (path) => usesLane(path, (used) => used === lane), { lane });
const chooseNode = (node) =>
  choosePlace(() => ["at ", nodeName(node)], ({ route }) => route.includes(node), { nodes: [node] });

function clearChoice() {
  if (table.place) {
    table.place = null;
    filterTable();
  }
  choose({});
}

function showTip(event) {
  const { row, slot, found } = pointedAt(event);
  const tip = byId("tip");
  tip.hidden = !row || slot < 0;
  spectrum.style.cursor = row && (found.length || slot < 0) ? "pointer" : "";
  if (tip.hidden) return;
  const lines = found.slice(0, 3).map((path) => element("div", {}, ...describe(path)));
  const isReserved = row.reserved.some(({ first, end }) => first <= slot && slot < end);
  tip.replaceChildren(`${row.name}, slot ${slot}${isReserved ? ": reserved" : ""}`, ...lines);
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - 320))}px`;
  tip.style.top = `${event.clientY + 16}px`;
}

byId("clear").onclick = clearChoice;
byId("reveal").onclick = () => byId("map").scrollIntoView({ behavior: "smooth" });
document.onkeydown = ({ key }) => key === "Escape" && clearChoice();

for (const button of document.querySelectorAll("[data-violation]")) {
  const [ids, lane, demand] = data.violations[button.dataset.violation];
  button.onclick = () => {
    const chosen = lightpaths.filter((path) => ids.includes(path.id) || (demand !== null && path.demand === demand));
    choose({ chosen, lane, nodes: data.demands[demand]?.slice(0, 2) ?? [], text: [button.textContent] });
  };
}

for (const button of document.querySelectorAll("[data-blocked]")) {
  const nodes = data.demands[button.dataset.blocked].slice(0, 2);
  const parts = [...button.children].map((part) => part.textContent).filter(Boolean);
  button.onclick = () => choose({ nodes, text: [parts.join(" · ")] });
}

if (spectrum) {
  startTable();
  byId("place").onclick = clearChoice;
  map.onclick = ({ target }) => {
    const { lane, node } = target.closest("[data-lane], [data-node]")?.dataset ?? {};
    if (lane) chooseLane(Number(lane));
    else if (node) chooseNode(Number(node));
    else clearChoice();
  };
  spectrum.onclick = (event) => {
    const { row, slot, found } = pointedAt(event);
    if (row && slot < 0) chooseLane(row.lane);
    else chooseLightpaths(found);
  };
  spectrum.onmousemove = showTip;
  spectrum.onmouseleave = () => (byId("tip").hidden = true);
  const body = document.querySelector("tbody");
  body.onclick = body.onkeydown = ({ type, key, target }) => {
    const row = target.closest("tr");
    if (row && (type === "click" || key === "Enter")) chooseLightpaths([lightpaths[row.dataset.id]]);
  };
}
