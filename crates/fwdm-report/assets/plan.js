// The plan as objects, and its parts as text. A name only ever becomes a text node.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const lanes = data.lanes.map(([name, inBottleneck]) => ({ name, inBottleneck }));
const rows = data.chart.rows.map(([lane, name]) => ({ lane, name, lightpaths: [], reserved: [] }));
const faulty = new Set(data.faulty);
const lightpaths = data.lightpaths.map(([demand, mode, kind, first, width, km, route, hopRows], id) => {
  const [from, to, gbps] = data.demands[demand] ?? [route[0], route.at(-1), null];
  const onRows = hopRows.filter((row) => row !== null);
  const colour = data.colours[kind];
  const lightpath = { id, demand, from, to, gbps, mode, colour, first, width, km, route, hopRows, onRows };
  for (const row of onRows) rows[row].lightpaths.push(lightpath);
  return lightpath;
});
// A backup and its working lightpath are each other's mate.
for (const [id, working] of data.backups ?? []) {
  Object.assign(lightpaths[id], { isBackup: true, mate: lightpaths[working] });
  if (working !== null) lightpaths[working].mate ??= lightpaths[id];
}
for (const id of data.fixed ?? []) lightpaths[id].isFixed = true;
for (const [row, first, end] of data.reserved ?? []) rows[row].reserved.push({ first, end });
data.signal?.forEach(([band, core, thz, gsnr, margin], id) => Object.assign(lightpaths[id], { band, core, thz, gsnr, margin }));
const bandNames = [...new Set(lightpaths.flatMap(({ band }) => band ?? []))];
const modeNoun = data.modeNoun ?? "Mode";

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 9 });
const format = (number) => (number === null ? "–" : numbers.format(number));
const counted = (count, noun) => `${format(count)} ${noun}${count === 1 ? "" : "s"}`;
const usesLane = (lightpath, test) => lightpath.onRows.some((row) => test(rows[row].lane));

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const nameOf = (name) => element("bdi", { title: name ?? "" }, name ?? "?");
const nodeName = (node) => nameOf(data.nodes[node]);
const routeOf = (route) =>
  route.slice(0, 1000).flatMap((node, hop) => (hop ? [" → ", nodeName(node)] : [nodeName(node)]));

function roleOf({ isBackup, isFixed, mate }) {
  const protection = isBackup ? `backup of ${mate?.id ?? "?"}` : mate && `protected by ${mate.id}`;
  return [isFixed && "fixed", protection].filter(Boolean).join(", ");
}

function describe(lightpath) {
  const { id, demand, mode, first, width, km, route, band, core, thz, gsnr, margin } = lightpath;
  const given = (value, ...parts) => ((value ?? null) === null ? [] : [" · ", ...parts]);
  const role = roleOf(lightpath);
  const slots = width > 1 ? `slots ${first}–${first + width - 1}` : `slot ${first}`;
  return [
    element("b", {}, `Lightpath ${id}`),
    role && ` · ${role}`,
    ` · demand ${demand ?? "?"} · `,
    ...(mode === null ? [] : [nameOf(data.modes[mode]), " · "]),
    `${slots} · `,
    ...routeOf(route),
    km === null ? "" : ` · ${format(km)} km`,
    ...given(band, "band ", nameOf(band)),
    ...given(core, `core ${core}`),
    ...given(thz, `${thz} THz`),
    ...given(gsnr, `GSNR ${gsnr} dB`),
    ...given(margin, `margin ${margin} dB`),
  ];
}
