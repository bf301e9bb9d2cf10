// The overview, one failure and one chain: each gives a scene for the map, its key, and a panel.

const ROUTE_COLORS = ["#0072b2", "#009e73", "#b5569a", "#b87900", "#3a9bd5", "#6a51a3", "#7a5230"];
const MOST_RANKED = 8;
const TODAY = { color: "#8d959c", width: 5 };

const linkBetween = new Map();
data.links.forEach(({ ends: [a, b] }, link) => linkBetween.set(`${a} ${b}`, link).set(`${b} ${a}`, link));
const linksOn = (walk) => walk.slice(1).map((site, hop) => linkBetween.get(`${walk[hop]} ${site}`));
const marksOn = (sites, look) => sites.map((site) => ({ site, look }));

// What the failures say of chains and backups, turned round.
for (const chain of data.chains) Object.assign(chain, { backups: [], stay: [], down: [], fatal: [], crashes: [] });
for (const backup of data.backups) {
  backup.number = data.chains[backup.chain].backups.push(backup);
  backup.calledBy = [];
}
data.failures.forEach(({ switched, stay, down, fatal, crash }, failure) => {
  if (crash) data.chains[crash.chain].crashes.push(failure);
  for (const backup of switched) data.backups[backup].calledBy.push(failure);
  for (const chain of stay) data.chains[chain].stay.push(failure);
  for (const [chain, why] of down) data.chains[chain].down.push([failure, why]);
  for (const chain of fatal) data.chains[chain].fatal.push(failure);
});

const tracingHint = () => element("span", " (point at one to trace it)", { className: "screen" });

function routeOf({ chain, route, ms }) {
  return element("span", `${walked(route)}; ${latency(ms, data.chains[chain])}`);
}

/** A link to a chain or a failure, and why the one goes down with the other. */
const downItem = (kind) => ([index, why]) =>
  element("li", [anchor(kind, index), data.hasPlan ? `: ${data.texts[why]}` : ""]);

const HANDLES = data.failures.flatMap(({ kind, at, sites, links }, failure) => {
  if (kind === "instance") return [{ failure, site: at, look: MARKS.instance }];
  const members = [...sites.map((site) => ({ site })), ...links.map((link) => ({ link }))];
  return kind === "risk" ? members.map((own) => ({ failure, ...own, look: MARKS.risk })) : [];
});

function handleKey(handles) {
  return [
    ["an instance: click to lose it", MARKS.instance],
    ["a shared risk: click to make it fail", MARKS.risk],
  ].filter(([, look]) => handles.some((handle) => handle.look === look));
}

function total(chains, worth = ({ rate }) => rate) {
  return chains.reduce((sum, chain) => sum + worth(data.chains[chain]), 0);
}

const traffic = (chains) => `${counted(chains.length, "chain")}, ${number(total(chains))} Mbit/s`;

/** By the weighted traffic of the chains that `chainsOf` gives for each. The `sheet` lists the rest. */
function worstFailures(title, sheet, chainsOf) {
  const ranked = data.failures
    .map((failure, index) => ({ index, chains: chainsOf(failure) }))
    .filter(({ chains }) => chains.length)
    .map((own) => ({ ...own, weighted: total(own.chains, ({ rate, weight }) => rate * weight) }))
    .sort((a, b) => b.weighted - a.weighted);
  const item = ({ index, chains, weighted }) => {
    const aside = weighted === total(chains) ? "" : ` (weighted ${number(weighted)})`;
    return element("li", [anchor("failure", index), `: ${traffic(chains)}${aside}`]);
  };
  const worst = listing(title, ranked.slice(0, MOST_RANKED), item);
  if (ranked.length <= MOST_RANKED) return worst;
  const rest = `And ${number(ranked.length - MOST_RANKED)} more, in the sheet “${sheet}” of plan.xlsx.`;
  return [...worst, element("p", rest, { className: "note" })];
}

function overview() {
  const worst = data.links.flatMap((own, link) => own.worst.map((load, way) => [link, way, load]));
  const lookOf = (site) => (site.opened ? MARKS.opened : site.new ? MARKS.extended : MARKS.runs);
  const moving = movesInOverview();
  const sites = data.sites
    .map((site, index) => ({ site: index, look: lookOf(site), text: site.new }))
    .filter(({ site }) => data.sites[site].new || data.sites[site].runs)
    .sort((a, b) => a.text - b.text);
  const modules = data.links
    .map(({ modules }, link) => ({ link, look: MARKS.modules, text: modules }))
    .filter(({ text }) => text);
  const [lines, marks] = [loadLines(loadedArcs(worst)), [...modules, ...sites, ...moving.marks]];
  const key = [
    ["runs functions today", MARKS.runs],
    ["gets so many new instances", MARKS.extended],
    ["the same, and must be opened", MARKS.opened],
    ["gets so many modules", MARKS.modules],
  ].filter(([, look]) => marks.some((mark) => mark.look === look));
  const inFocus = [...sites, ...moving.marks].map(({ site }) => site).reverse();
  const scene = { lines, routes: moving.routes, marks, subject: [], inFocus, handles: HANDLES };
  if (data.links.some(({ unbuilt }) => unbuilt)) key.push(["could be built, and is not", UNBUILT]);
  return {
    scene,
    key: [...key, ...moving.key, ...handleKey(HANDLES), ...bandsOf(lines)],
    panel: [
      element("h3", "Overview"),
      element("p", "Click a site, a link or a mark beside one to make it fail. On a crowded map, the marks appear once you pick their site or link, or zoom in.", { className: "screen" }),
      ...(lines.length ? [element("p", "Each link shows its worst load over all failures.")] : []),
      ...movesPanel(scene),
      ...worstFailures("The failures that take most down", "Failures", (f) => (data.hasPlan ? f.down.map(([chain]) => chain) : [])),
      ...worstFailures("The failures that switch most", "Runbook", (f) => f.switched.map((own) => data.backups[own].chain)),
    ],
  };
}

function failureView(index) {
  const failure = data.failures[index];
  const switched = failure.switched.map((backup) => data.backups[backup]);
  const loaded = loadedArcs(failure.loads);
  const hosts = [...new Set(switched.flatMap((backup) => backup.hosts))];
  const lines = loadLines(loaded);
  const weakened = [failure.crash?.at ?? failure.at].filter((site) => site !== null);
  const handles = HANDLES.map((handle) => ({
    ...handle,
    near: [...weakened, ...failure.sites].includes(handle.site) || failure.links.includes(handle.link),
    look: handle.failure === index ? { ...handle.look, fill: RED } : handle.look,
  }));
  const failedEnds = failure.links.flatMap((link) => data.links[link].ends);
  const scene = {
    dims: true,
    subject: [...weakened, ...failure.sites, ...failedEnds],
    handles,
    lines: [...lines, ...failure.links.map((link) => ({ link, color: RED, width: 2, dashes: "2 5" }))],
    routes: [],
    marks: [
      ...marksOn(hosts, MARKS.host),
      ...marksOn(weakened, MARKS.weakened).map((mark) => ({ ...mark, text: "−1" })),
      ...marksOn(failure.sites, MARKS.failed),
      ...(failure.kind === "circuit" ? [] : failure.links).map((link) => ({ link, look: MARKS.failed })),
    ],
    inFocus: [...hosts, ...lines.flatMap(({ link }) => data.links[link].ends)],
  };

  const down = new Set(failure.down.map(([chain]) => chain));
  const restored = switched.filter(({ chain }) => !down.has(chain));
  const switchItem = (backup) => {
    const what = ` (${number(data.chains[backup.chain].rate)} Mbit/s) ${data.texts[backup.change]}`;
    const traced = { ...scene, routes: [{ walk: backup.route, color: INK }] };
    return tracing([anchor("chain", backup.chain), what, routeOf(backup)], scene, traced);
  };
  const chainItem = (chain) => element("li", anchor("chain", chain));
  const stay = failure.at !== null ? `Chains that stay: ${number(failure.stay.length)}. ` : "";
  const summary = element("p", `Chains that switch: ${number(restored.length)}. ${stay}`);
  const lost = down.size + failure.fatal.length;
  const beyond = failure.fatal.length ? `, of which ${number(failure.fatal.length)} beyond any plan` : "";
  const amount = lost ? `; ${number(total([...down, ...failure.fatal]))} Mbit/s in all` : "";
  const look = { className: lost ? "lost" : "" };
  summary.append(element("span", `Chains that go down: ${number(lost)}${beyond}${amount}.`, look));
  const site = failure.kind === "node" ? failure.sites[0] : undefined;
  const pools = [...data.failures.keys()].filter((other) => data.failures[other].at === site);
  return {
    scene,
    key: [
      weakened.length ? ["loses one instance", MARKS.weakened] : ["failed", MARKS.failed],
      ...(hosts.length ? [["takes over functions", MARKS.host]] : []),
      ...handleKey(HANDLES),
      ...bandsOf(lines),
    ],
    panel: [
      element("h3", failure.crash ? `After the ${failure.name}` : `When ${failure.name} fails`),
      summary,
      linkedSentence("Or lose only ", pools),
      ...listing("These go down", failure.down, downItem("chain")),
      ...listing(["These switch", tracingHint()], restored, switchItem),
      ...listing("These stay on the instances that are left", failure.stay, chainItem),
      ...listing("These go down whatever the plan", failure.fatal, chainItem),
      ...listing(`${data.isFixed ? "Backup" : "Extra"} traffic on links`, named(loaded), loadItem),
    ],
  };
}

function chainScene(chain, backups) {
  const colorOf = (backup) => ROUTE_COLORS[(backup.number - 1) % ROUTE_COLORS.length];
  const around = new Map();
  const ring = (backup) => (site) => {
    const rank = around.set(site, (around.get(site) ?? -1) + 1).get(site);
    return { site, look: { ...MARKS.host, stroke: colorOf(backup), radius: 9 + 3 * (rank % 4) } };
  };
  const old = oldPlaceOf(chain);
  const otherEnds = chain.otherEnds.flat();
  return {
    dims: true,
    handles: chain.crashes.map((failure) => {
      return { failure, site: data.failures[failure].crash.at, look: MARKS.instance, near: true };
    }),
    lines: [...linksOn(chain.path).map((link) => ({ link, ...TODAY })), ...old.lines],
    routes: backups.map((backup) => ({ walk: backup.route, color: colorOf(backup) })),
    marks: [
      ...marksOn(otherEnds, MARKS.otherEnd),
      ...old.marks,
      ...marksOn(chain.hosts, MARKS.runs),
      ...backups.flatMap((backup) => backup.hosts.map(ring(backup))),
    ],
    subject: [chain.path[0], chain.path.at(-1), ...chain.hosts, ...old.marks.map(({ site }) => site)],
    inFocus: [...chain.path, ...old.path, ...otherEnds, ...backups.flatMap(({ route }) => route)],
  };
}

function otherEndsSentences({ otherEnds }) {
  const either = (sites) => sites.map((site) => data.sites[site].name).join(" or ");
  const verbs = ["start", "end"];
  return otherEnds.flatMap((sites, side) =>
    sites.length ? [element("p", `It may also ${verbs[side]} at ${either(sites)}.`)] : [],
  );
}

function chainView(index) {
  const chain = data.chains[index];
  const scene = chainScene(chain, chain.backups);
  const isPlain = !chain.hosts.length;
  const isMoving = Boolean(chain.move && !chain.move.isInPlace);
  const backupItem = (backup) => {
    const alone = chainScene(chain, [backup]);
    const used = links("Used on the failure of ", backup.calledBy);
    const what = `Backup ${backup.number} ${data.texts[backup.change]}`;
    const item = tracing([what, routeOf(backup), element("span", used)], scene, alone);
    item.classList.add("stop");
    item.style.borderLeftColor = alone.routes[0].color;
    return item;
  };
  const gapItem = (text) => element("li", `No backup for ${data.texts[text]}`, { className: "lost" });
  return {
    scene,
    key: [
      [isMoving ? "its path after the move" : "today’s path", TODAY],
      ...(isPlain ? [] : [[`runs its functions ${isMoving ? "after the move" : "today"}`, MARKS.runs]]),
      ...oldPlaceOf(chain).key,
      ...(chain.otherEnds.length ? [["another source or destination", MARKS.otherEnd]] : []),
      ...(chain.crashes.length ? [["click to make a function crash", MARKS.instance]] : []),
      ["backup route", { color: ROUTE_COLORS[0], width: 2.2 }],
      ...(chain.backups.some(({ hosts }) => hosts.length) ? [["backup site", MARKS.host]] : []),
    ],
    panel: [
      element("h3", `Chain ${chain.name}, ${number(chain.rate)} Mbit/s${chain.weight === 1 ? "" : `, weight ${number(chain.weight)}`}`),
      ...moveSentences(chain),
      element("p", `${isMoving ? "After the move" : "Today"}: ${walked(chain.path)}; ${latency(chain.ms, chain)}.`),
      element("p", isPlain ? "It is plain traffic, with no function." : `It ${isMoving ? "then " : ""}uses ${data.texts[chain.uses]}.`),
      ...otherEndsSentences(chain),
      ...listing(["Its backups", tracingHint()], chain.backups, backupItem),
      ...listing("What has no backup", chain.gaps, gapItem),
      ...listing("It goes down on the failure of", chain.down, downItem("failure")),
      linkedSentence("It stays as it is on the failure of ", chain.stay),
      linkedSentence("No plan can cover ", chain.fatal),
    ],
  };
}
