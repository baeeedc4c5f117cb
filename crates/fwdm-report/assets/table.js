// The table. Only one page of it is ever in the document, however long the plan.
const PAGE = 15;
const collator = new Intl.Collator("en", { numeric: true });
const nodesByName = [...data.nodes.keys()].sort((a, b) => collator.compare(data.nodes[a], data.nodes[b]));
const nodeRank = new Map(nodesByName.map((node, rank) => [node, rank]));

function swatch({ colour }) {
  const made = element("span", { className: "swatch" });
  made.style.background = colour;
  return made;
}

const numeric = (title, key, text = format) => ({ title, key, className: "number", cell: (path) => [text(key(path))] });
const plain = (number) => String(number ?? "?");
const end = (title, name) => ({ title, key: (path) => nodeRank.get(path[name]), cell: (path) => [nodeName(path[name])] });
const roleRank = ({ isFixed, isBackup, mate }) => (isFixed ? 3 : 0) + (isBackup ? 2 : mate ? 1 : 0) || null;
const columns = [
  numeric("#", ({ id }) => id, plain),
  numeric("Demand", ({ demand }) => demand, plain),
  { title: "Role", key: roleRank, cell: (path) => [roleOf(path)] },
  end("From", "from"),
  end("To", "to"),
  numeric("Demand's Gb/s", ({ gbps }) => gbps),
  { title: modeNoun, key: ({ mode }) => mode, cell: (path) => [swatch(path), nameOf(data.modes[path.mode] ?? "–")] },
  numeric("First slot", ({ first }) => first, plain),
  numeric("Width", ({ width }) => width),
  { title: "Band", key: ({ band }) => (band ? bandNames.indexOf(band) : null), cell: ({ band }) => [nameOf(band ?? "–")] },
  numeric("Core", ({ core }) => core ?? null),
  numeric("Centre THz", ({ thz }) => thz ?? null),
  numeric("GSNR dB", ({ gsnr }) => gsnr ?? null),
  numeric("Margin dB", ({ margin }) => margin ?? null),
  numeric("Hops", ({ hopRows }) => hopRows.length),
  numeric("km", ({ km }) => km),
  { title: "Route", className: "route", cell: ({ route }) => routeOf(route) },
].filter(({ key }) => !key || lightpaths.some((path) => key(path) !== null));

const views = [
  ["breaking a rule", ({ id }) => faulty.has(id)],
  ["through the bottleneck", (path) => usesLane(path, (lane) => lanes[lane].inBottleneck)],
  ["protected", ({ isBackup, mate }) => mate && !isBackup],
  ["backups", ({ isBackup }) => isBackup],
  ["fixed", ({ isFixed }) => isFixed],
  ["not fixed", ({ isFixed }) => data.fixed && !isFixed],
  ...bandNames.map((name) => [`band ${name}`, ({ band }) => band === name]),
  ...data.modes.map((name, mode) => [`${modeNoun.toLowerCase()} ${name}`, (path) => path.mode === mode]),
].filter(([, test]) => lightpaths.some(test));

const table = { listed: lightpaths, page: 0, column: columns[0], direction: 1, place: null, chosen: [] };

// A word that is a whole name means that name, so that "1" does not find node 12.
function wordTest(word) {
  if (/^#\d+$/.test(word)) return ({ id }) => id === Number(word.slice(1));
  const names = [data.nodes, data.modes].map((list) => list.map((name) => name.toLowerCase()));
  const whole = names.some((list) => list.includes(word));
  const [nodes, modes] = names.map((list) => list.map((name) => (whole ? name === word : name.includes(word))));
  return ({ route, mode }) => modes[mode] || route.some((node) => nodes[node]);
}

function filterTable() {
  const tests = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean).map(wordTest);
  for (const name of ["from", "to"]) {
    const { value } = byId(name);
    if (value) tests.push((path) => path[name] === Number(value));
  }
  if (byId("show").value) tests.push(views[byId("show").value][1]);
  if (table.place) tests.push(table.place.test);
  byId("place").hidden = !table.place;
  byId("place").replaceChildren(...(table.place?.label ?? []), " ✕");
  const key = (path) => table.column.key?.(path) ?? -1;
  table.listed = lightpaths.filter((path) => tests.every((test) => test(path)));
  table.listed.sort((a, b) => table.direction * (key(a) - key(b)));
  showPage(0);
}

function showPage(page) {
  table.page = page;
  const [start, count] = [page * PAGE, table.listed.length];
  const shown = table.listed.slice(start, start + PAGE).map((path) => {
    const cells = columns.map(({ cell, className = "" }) => element("td", { className }, ...cell(path)));
    const row = element("tr", { tabIndex: 0, className: faulty.has(path.id) ? "faulty" : "" }, ...cells);
    row.dataset.id = path.id;
    return row;
  });
  document.querySelector("tbody").replaceChildren(...shown);
  const range = count ? `${format(start + 1)}–${format(start + shown.length)} of ${format(count)}` : "None";
  const total = count < lightpaths.length ? ` (filtered from ${format(lightpaths.length)})` : "";
  byId("shown").textContent = range + total;
  byId("previous").disabled = page === 0;
  byId("next").disabled = start + PAGE >= count;
  markRows(table.chosen);
}

function markRows(chosen) {
  table.chosen = chosen;
  for (const row of document.querySelectorAll("tbody tr")) {
    row.classList.toggle("chosen", chosen.includes(lightpaths[row.dataset.id]));
  }
}

function turnTo(lightpath) {
  const page = Math.floor(table.listed.indexOf(lightpath) / PAGE);
  if (page >= 0 && page !== table.page) showPage(page);
}

function sortBy(column, head) {
  table.direction = table.column === column ? -table.direction : 1;
  table.column = column;
  document.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", table.direction > 0 ? "ascending" : "descending");
  filterTable();
}

function startTable() {
  for (const column of columns) {
    const title = column.key ? element("button", { onclick: () => sortBy(column, head) }, column.title) : column.title;
    const head = element("th", { className: column.className ?? "", scope: "col" }, title);
    document.querySelector("thead tr").append(head);
  }
  for (const id of ["from", "to"]) {
    for (const node of nodesByName) byId(id).add(new Option(data.nodes[node], node));
  }
  views.forEach(([name], index) => byId("show").add(new Option(name, index)));
  for (const id of ["from", "to", "show", "search"]) byId(id).oninput = filterTable;
  byId("previous").onclick = () => showPage(table.page - 1);
  byId("next").onclick = () => showPage(table.page + 1);
  filterTable();
}
