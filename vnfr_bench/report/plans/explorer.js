// What the map and the panel beside it show: the overview, one failure, or one chain.
// The choice lives in the address, as #failure=3, so that Back works and a view can be passed on.
// Names reach the page as text nodes only.

const details = document.getElementById("details");
const pickers = {
  failure: document.getElementById("failure"),
  chain: document.getElementById("chain"),
};
const AT_ONCE = 40;
const ROUTE_COLORS = ["#0072b2", "#009e73", "#b5569a", "#b87900", "#3a9bd5"];
const TODAY = { color: "#8d959c", width: 5 };
const BANDS = [
  { upTo: 0.5, color: "#6db6e3", text: "backups use up to 50% of what is free" },
  { upTo: 0.9, color: "#0b5c94", text: "up to 90%" },
  { upTo: 1 + 1e-9, color: "#e69f00", text: "nearly full" },
  { upTo: Infinity, color: RED, text: "overloaded" },
];

const arcs = new Map();
data.links.forEach(({ ends: [a, b] }, link) => {
  arcs.set(`${a} ${b}`, { link, way: 0 }).set(`${b} ${a}`, { link, way: 1 });
});
const sectionsOf = data.chains.map(() => []);
data.sections.forEach((section, index) => sectionsOf[section.chain].push(index));

const number = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }).format;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const walked = (walk) => walk.map((site) => data.sites[site].name).join(" → ");
const hops = (walk) => walk.slice(1).map((site, hop) => arcs.get(`${walk[hop]} ${site}`));
const marksOn = (sites, look) => sites.map((site) => ({ site, look }));

/** A mark after each name in Arabic or Hebrew, or a route of such names would read backwards. */
function leftToRight(part) {
  const letters = "[\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc]+";
  return part.replace?.(new RegExp(`${letters}( ${letters})*`, "g"), "$&\u200e") ?? part;
}

function element(tag, content = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...[content].flat().map(leftToRight));
  return made;
}

function anchor(kind, index) {
  return element("a", data[`${kind}s`][index].name, { href: `#${kind}=${index}` });
}

/** A long list comes in parts, so that a click is answered at once. */
function listing(title, entries, item) {
  if (!entries.length) return [];
  const [list, more] = [element("ul"), element("button", "Show more", { type: "button" })];
  const extend = (count) => {
    list.append(...entries.slice(list.children.length, list.children.length + count).map(item));
    more.hidden = list.children.length === entries.length;
  };
  more.addEventListener("click", () => extend(10 * AT_ONCE));
  extend(AT_ONCE);
  return [element("h3", title), list, more];
}

function latency(ms, { limit }) {
  return `${number(ms)} ms from end to end${limit === null ? "" : `, of ${number(limit)} allowed`}`;
}

/** Each direction that carries some of `loads`, which has a pair for each link; fullest first. */
function loadedArcs(loads) {
  const loaded = loads.flatMap((both, link) =>
    both.map((load, way) => ({ link, way, load, free: data.links[link].free[way] })),
  );
  return loaded
    .filter(({ load }) => load > 0)
    .map((arc) => ({ ...arc, share: arc.load / arc.free }))
    .sort((a, b) => b.share - a.share);
}

function loadLines(loaded) {
  const most = Math.max(...loaded.map(({ load }) => load));
  const lines = new Map();
  for (const { link, load, share } of loaded) {
    const color = lines.get(link)?.color ?? BANDS.find(({ upTo }) => share <= upTo).color;
    const width = Math.max(lines.get(link)?.width ?? 0, 1.8 + (4 * load) / most);
    lines.set(link, { link, color, width });
  }
  return [...lines.values()].reverse();
}

function loadItem({ link, way, load, free, share }) {
  const ends = data.links[link].ends;
  const used = `${number(load)} of ${number(free)} Mbit/s (${Math.round(100 * share)}%)`;
  return element("li", `${walked(way ? ends.toReversed() : ends)}: ${used}`);
}

function bandsOf(lines) {
  const shown = BANDS.filter((band, rank) => !rank || lines.some((l) => l.color === band.color));
  return lines.length ? shown.map(({ color, text }) => [text, { color, width: 4 }]) : [];
}

function overview() {
  const loaded = loadedArcs(data.links.map(({ worst }) => worst));
  const lookOf = (site) => (site.opened ? MARKS.opened : site.new ? MARKS.extended : MARKS.runs);
  const marks = data.sites
    .map((site, index) => ({ site: index, look: lookOf(site), text: site.new }))
    .filter(({ site }) => data.sites[site].new || data.sites[site].runs)
    .sort((a, b) => a.text - b.text);
  const lines = loadLines(loaded);
  const key = [
    ["runs functions today", MARKS.runs],
    ["gets so many new instances", MARKS.extended],
    ["the same, and must be opened", MARKS.opened],
  ].filter(([, look]) => marks.some((mark) => mark.look === look));
  const busiest = [...data.failures.keys()]
    .filter((index) => data.failures[index].switched.length)
    .sort((a, b) => data.failures[b].switched.length - data.failures[a].switched.length);
  const item = (index) => {
    const chains = counted(data.failures[index].switched.length, "chain");
    return element("li", [anchor("failure", index), `: ${chains}`]);
  };
  return {
    scene: { lines, routes: [], marks, inFocus: marks.map(({ site }) => site).reverse() },
    key: [...key, ...bandsOf(lines)],
    panel: [
      element("h3", "Overview"),
      element("p", "Click a site or a link to make it fail, or choose from the lists above."),
      ...(lines.length ? [element("p", "Each link shows its worst load over all failures.")] : []),
      ...listing("The failures that switch most chains", busiest.slice(0, 10), item),
    ],
  };
}

function failureView(index) {
  const failure = data.failures[index];
  const switched = failure.switched.map((section) => data.sections[section]);
  const loads = data.links.map(() => [0, 0]);
  for (const { chain, route } of switched) {
    for (const { link, way } of hops(route)) loads[link][way] += data.chains[chain].rate;
  }
  const loaded = loadedArcs(loads);
  const hosts = [...new Set(switched.flatMap((section) => section.hosts))];
  const lines = loadLines(loaded);
  const scene = {
    dims: true,
    lines: [...lines, ...failure.links.map((link) => ({ link, color: RED, width: 2, dashes: "2 5" }))],
    routes: [],
    marks: [
      ...marksOn(hosts, MARKS.host),
      ...marksOn(failure.sites, MARKS.failed),
      ...failure.links.map((link) => ({ link, look: MARKS.failed })),
    ],
    inFocus: [
      ...failure.sites,
      ...failure.links.flatMap((link) => data.links[link].ends),
      ...hosts,
      ...lines.flatMap(({ link }) => data.links[link].ends),
    ],
  };

  const down = new Set(failure.down.map(([chain]) => chain));
  const restored = switched.filter(({ chain }) => !down.has(chain));
  const switchItem = (section) => {
    const chain = data.chains[section.chain];
    const item = element("li", [
      anchor("chain", section.chain),
      ` (${number(chain.rate)} Mbit/s) moves to ${section.backup}`,
      element("span", `${walked(section.route)}; ${latency(section.ms, chain)}`),
    ], { className: "traced", tabIndex: 0 });
    const traced = { ...scene, routes: [{ walk: section.route, color: INK }] };
    for (const name of ["pointerenter", "focus"]) item.addEventListener(name, () => draw(traced));
    for (const name of ["pointerleave", "blur"]) item.addEventListener(name, () => draw(scene));
    return item;
  };
  const downItem = ([chain, cause]) =>
    element("li", [anchor("chain", chain), data.hasPlan ? `: ${data.causes[cause]}` : ""]);
  const summary = element("p", `Chains that switch: ${number(restored.length)}. `);
  const lost = down.size + failure.fatal.length;
  const beyond = failure.fatal.length ? `, of which ${number(failure.fatal.length)} beyond any plan` : "";
  const look = { className: lost ? "lost" : "" };
  summary.append(element("span", `Chains that go down: ${number(lost)}${beyond}.`, look));
  return {
    scene,
    key: [["failed", MARKS.failed], ["takes over functions", MARKS.host], ...bandsOf(lines)],
    panel: [
      element("h3", `When ${failure.name} fails`),
      summary,
      ...listing("These go down", failure.down, downItem),
      ...listing("These switch (point at one to trace it)", restored, switchItem),
      ...listing("These go down whatever the plan", failure.fatal, (c) => element("li", anchor("chain", c))),
      ...listing("Backup traffic on links", loaded, loadItem),
    ],
  };
}

function chainView(index) {
  const chain = data.chains[index];
  const parts = sectionsOf[index].map((section, rank) => ({
    ...data.sections[section],
    color: ROUTE_COLORS[rank % ROUTE_COLORS.length],
    calledBy: failuresWith(({ switched }) => switched.includes(section)),
  }));
  const backed = parts.filter(({ route }) => route);
  const partItem = (part) => {
    if (!part.route) {
      const warning = element("span", `No backup: ${part.reason}`, { className: "lost" });
      return element("li", [part.today, warning]);
    }
    const item = element("li", [
      `${part.today} moves to ${part.backup}`,
      element("span", `${walked(part.route)}; ${latency(part.ms, chain)}`),
      element("span", ["Used if one of these functions crashes", ...links(", or on ", part.calledBy)]),
    ]);
    item.style.borderLeftColor = part.color;
    return item;
  };
  const down = failuresWith((failure) => failure.down.some(([lost]) => lost === index));
  const fatal = failuresWith((failure) => failure.fatal.includes(index));
  const rings = backed.flatMap(({ hosts, color }, rank) =>
    marksOn(hosts, { ...MARKS.host, stroke: color, radius: 9 + 3 * (rank % 4) }),
  );
  return {
    scene: {
      dims: true,
      lines: hops(chain.path).map(({ link }) => ({ link, ...TODAY })),
      routes: backed.map(({ route, color }) => ({ walk: route, color })),
      marks: [...marksOn(chain.hosts, MARKS.runs), ...rings],
      inFocus: [...chain.hosts, ...chain.path, ...backed.flatMap(({ route }) => route)],
    },
    key: [
      ["today’s path", TODAY],
      ["runs its functions today", MARKS.runs],
      ["backup route", { color: ROUTE_COLORS[0], width: 2.2 }],
      ["backup site", MARKS.host],
    ],
    panel: [
      element("h3", `Chain ${chain.name}, ${number(chain.rate)} Mbit/s`),
      element("p", `Today: ${walked(chain.path)}; ${latency(chain.ms, chain)}.`),
      ...listing("Its backups", parts, partItem),
      element("p", links("It goes down on ", down), { className: "lost" }),
      element("p", links("No plan can cover ", fatal)),
    ],
  };
}

function failuresWith(holds) {
  return [...data.failures.keys()].filter((index) => holds(data.failures[index]));
}

function links(opening, failures) {
  return failures.flatMap((index, rank) => [rank ? ", " : opening, anchor("failure", index)]);
}

function keyItem([text, look]) {
  const item = element("li");
  const sample = shape(item, "svg", { "aria-hidden": true });
  if (look.radius) drawMark(sample, [13, 10], { ...look, radius: Math.min(look.radius, 7) });
  else drawLine(sample, [2, 10], [24, 10], look);
  item.append(text);
  return item;
}

function showChoice() {
  const [, kind, digits] = /^#(failure|chain)=(\d+)$/.exec(location.hash) ?? [];
  const isChosen = Boolean(kind && data[`${kind}s`][digits]);
  const views = { failure: failureView, chain: chainView };
  const { scene, key, panel } = isChosen ? views[kind](Number(digits)) : overview();
  for (const [own, picker] of Object.entries(pickers)) {
    picker.value = isChosen && own === kind ? digits : "";
  }
  details.replaceChildren(...panel);
  details.scrollTop = 0;
  document.getElementById("legend").replaceChildren(...key.map(keyItem));
  draw(scene);
  const { top, bottom } = map.getBoundingClientRect();
  if (isChosen && (bottom < 150 || top > innerHeight - 150)) {
    document.getElementById("explorer").scrollIntoView();
  }
}

function choose(kind, index) {
  location.hash = index === "" ? "overall" : `${kind}=${index}`;
}

for (const [kind, picker] of Object.entries(pickers)) {
  picker.append(new Option("choose…", ""));
  data[`${kind}s`].forEach(({ name }, index) => picker.append(new Option(name, index)));
  picker.addEventListener("change", () => choose(kind, picker.value));
}
document.getElementById("overview").addEventListener("click", () => choose("", ""));
document.addEventListener("click", ({ target }) => {
  if (target.hash === location.hash) showChoice(); // a link to what is shown already
});
window.addEventListener("hashchange", showChoice);
listenToMap((failure) => choose("failure", failure));
showChoice();
