// What the three views share. Each view gives a scene for the map, its key, and a panel.

const linkBetween = new Map();
data.links.forEach(({ ends: [a, b] }, link) =>
  linkBetween.set(`${a} ${b}`, link).set(`${b} ${a}`, link)
);
const linksOn = (walk) => walk.slice(1).map((site, hop) => linkBetween.get(`${walk[hop]} ${site}`));
const marksOn = (sites, look) => sites.map((site) => ({ site, look }));

// What the failures say of chains and backups, turned round.
for (const chain of data.chains) {
  Object.assign(chain, { backups: [], stay: [], down: [], fatal: [], crashes: [] });
}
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

/** Small marks to click on, for the failures that are neither a site nor a link. */
const HANDLES = data.failures.flatMap(({ kind, at, sites, links }, failure) => {
  if (kind === "instance") return [{ failure, site: at, look: MARKS.instance }];
  const members = [...sites.map((site) => ({ site })), ...links.map((link) => ({ link }))];
  return kind === "risk" ? members.map((member) => ({ failure, ...member, look: MARKS.risk })) : [];
});

function handleKey(handles) {
  return [MARKS.instance, MARKS.risk].filter((mark) => handles.some(({ look }) => look === mark));
}

function total(chains, worth = ({ rate }) => rate) {
  return chains.reduce((sum, chain) => sum + worth(data.chains[chain]), 0);
}
