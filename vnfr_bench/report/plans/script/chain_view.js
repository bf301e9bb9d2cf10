// The view of one chain: its path, each of its backups, and the failures that take it down.

const isMoving = ({ move }) => Boolean(move && !move.isInPlace);

function colorOf(backup) {
  const colors = data.symbols.routeColors;
  return colors[(backup.number - 1) % colors.length];
}

/** A ring for each backup at each of its hosts. Those at one site are each a little wider. */
function hostRings(backups) {
  const counts = new Map();
  return backups.flatMap((backup) =>
    backup.hosts.map((site) => {
      const rank = counts.get(site) ?? 0;
      counts.set(site, rank + 1);
      const radius = MARKS.host.radius + 3 * (rank % 4);
      return { site, look: { ...MARKS.host, stroke: colorOf(backup), radius } };
    })
  );
}

function chainScene(chain, backups) {
  const old = oldPlaceOf(chain);
  const oldHosts = old.marks.map(({ site }) => site);
  const otherEnds = chain.otherEnds.flat();
  const routeFor = (backup) => ({ ...LINES.route, walk: backup.route, color: colorOf(backup) });
  return {
    dims: true,
    handles: chain.crashes.map((failure) => {
      return { failure, site: data.failures[failure].crash.at, look: MARKS.instance, near: true };
    }),
    lines: [...linksOn(chain.path).map((link) => ({ link, ...LINES.path })), ...old.lines],
    routes: backups.map(routeFor),
    marks: [
      ...marksOn(otherEnds, MARKS.otherEnd),
      ...old.marks,
      ...marksOn(chain.hosts, MARKS.runs),
      ...hostRings(backups),
    ],
    subject: [chain.path[0], chain.path.at(-1), ...chain.hosts, ...oldHosts],
    inFocus: [...chain.path, ...old.path, ...otherEnds, ...backups.flatMap(({ route }) => route)],
  };
}

function chainKey(chain) {
  const when = isMoving(chain) ? "after the move" : "today";
  const key = [isMoving(chain) ? { ...LINES.path, meaning: `its path ${when}` } : LINES.path];
  if (chain.hosts.length) key.push({ ...MARKS.runs, meaning: `runs its functions ${when}` });
  key.push(...oldPlaceOf(chain).key);
  if (chain.otherEnds.length) key.push(MARKS.otherEnd);
  if (chain.crashes.length) {
    key.push({ ...MARKS.instance, meaning: "a function", hint: "click to make it crash" });
  }
  key.push(LINES.route);
  if (chain.backups.some(({ hosts }) => hosts.length)) key.push(MARKS.host);
  return key;
}

function chainDescription(chain) {
  const weight = chain.weight === 1 ? "" : `, weight ${number(chain.weight)}`;
  const when = isMoving(chain) ? "After the move" : "Today";
  const uses = `It ${isMoving(chain) ? "then " : ""}uses ${data.texts[chain.uses]}.`;
  return [
    element("h3", `Chain ${chain.name}, ${number(chain.rate)} Mbit/s${weight}`),
    ...moveSentences(chain),
    element("p", `${when}: ${walked(chain.path)}; ${latency(chain.ms, chain)}.`),
    element("p", chain.hosts.length ? uses : "It is plain traffic, with no function."),
    ...otherEndsSentences(chain),
  ];
}

function otherEndsSentences({ otherEnds }) {
  const either = (sites) => sites.map((site) => data.sites[site].name).join(" or ");
  const verbs = ["start", "end"];
  return otherEnds.flatMap((sites, side) =>
    sites.length ? [element("p", `It may also ${verbs[side]} at ${either(sites)}.`)] : []
  );
}

function chainView(index) {
  const chain = data.chains[index];
  const scene = chainScene(chain, chain.backups);
  const backupItem = (backup) => {
    const used = element("span", failureLinks("Used on the failure of ", backup.calledBy));
    const what = `Backup ${backup.number} ${data.texts[backup.change]}`;
    const item = tracing([what, routeOf(backup), used], scene, chainScene(chain, [backup]));
    item.classList.add("stop");
    item.style.borderLeftColor = colorOf(backup);
    return item;
  };
  const gapItem = (text) =>
    element("li", `No backup for ${data.texts[text]}`, { className: "lost" });
  const panel = [
    ...chainDescription(chain),
    ...listing(["Its backups", tracingHint()], chain.backups, backupItem),
    ...listing("What has no backup", chain.gaps, gapItem),
    ...listing("It goes down on the failure of", chain.down, downItem("failure")),
    linkedSentence("It stays as it is on the failure of ", chain.stay),
    linkedSentence("No plan can cover ", chain.fatal),
  ];
  return { scene, key: chainKey(chain), panel };
}
