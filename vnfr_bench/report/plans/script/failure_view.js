// The view of one failure: what fails, which chains switch or go down, and what is loaded.

/** The site that loses an instance or has a function crash, as a list of one or none. */
function weakenedBy({ crash, at }) {
  const site = crash?.at ?? at;
  return site === null ? [] : [site];
}

function failureScene(index, lines, hosts) {
  const failure = data.failures[index];
  const weakened = weakenedBy(failure);
  const sites = [...weakened, ...failure.sites];
  const endsOfLink = (link) => data.links[link].ends;
  const crossedLinks = failure.kind === "circuit" ? [] : failure.links; // it is crossed at its bend
  return {
    dims: true,
    subject: [...sites, ...failure.links.flatMap(endsOfLink)],
    handles: HANDLES.map((handle) => ({
      ...handle,
      near: sites.includes(handle.site) || failure.links.includes(handle.link),
      look: handle.failure === index ? { ...handle.look, fill: data.symbols.red } : handle.look,
    })),
    lines: [...lines, ...failure.links.map((link) => ({ link, ...LINES.failed }))],
    routes: [],
    marks: [
      ...marksOn(hosts, MARKS.host),
      ...weakened.map((site) => ({ site, look: MARKS.weakened, text: "−1" })),
      ...marksOn(failure.sites, MARKS.failed),
      ...crossedLinks.map((link) => ({ link, look: MARKS.failed })),
    ],
    inFocus: [...hosts, ...lines.flatMap(({ link }) => endsOfLink(link))],
  };
}

function failureSummary({ at, stay, fatal }, restored, down) {
  let survivors = `Chains that switch: ${number(restored.length)}. `;
  if (at !== null) survivors += `Chains that stay: ${number(stay.length)}. `;
  const lost = [...down, ...fatal];
  let losses = `Chains that go down: ${number(lost.length)}`;
  if (fatal.length) losses += `, of which ${number(fatal.length)} beyond any plan`;
  if (lost.length) losses += `; ${number(total(lost))} Mbit/s in all`;
  const className = lost.length ? "lost" : "";
  return element("p", [survivors, element("span", `${losses}.`, { className })]);
}

function failurePanel(failure, scene, switched, loaded) {
  const down = new Set(failure.down.map(([chain]) => chain));
  const restored = switched.filter(({ chain }) => !down.has(chain));
  const switchItem = (backup) => {
    const what = ` (${number(data.chains[backup.chain].rate)} Mbit/s) ${data.texts[backup.change]}`;
    const route = { ...LINES.route, walk: backup.route, color: data.symbols.ink };
    const content = [anchor("chain", backup.chain), what, routeOf(backup)];
    return tracing(content, scene, { ...scene, routes: [route] });
  };
  const chainItem = (chain) => element("li", anchor("chain", chain));
  const site = failure.kind === "node" ? failure.sites[0] : undefined;
  const pools = [...data.failures.keys()].filter((other) => data.failures[other].at === site);
  return [
    element("h3", failure.crash ? `After the ${failure.name}` : `When ${failure.name} fails`),
    failureSummary(failure, restored, down),
    linkedSentence("Or lose only ", pools),
    ...listing("These go down", failure.down, downItem("chain")),
    ...listing(["These switch", tracingHint()], restored, switchItem),
    ...listing("These stay on the instances that are left", failure.stay, chainItem),
    ...listing("These go down whatever the plan", failure.fatal, chainItem),
    ...listing(`${data.isFixed ? "Backup" : "Extra"} traffic on links`, named(loaded), loadItem),
  ];
}

function failureView(index) {
  const failure = data.failures[index];
  const switched = failure.switched.map((backup) => data.backups[backup]);
  const hosts = [...new Set(switched.flatMap((backup) => backup.hosts))];
  const loaded = loadedArcs(failure.loads);
  const lines = loadLines(loaded);
  const scene = failureScene(index, lines, hosts);
  const key = [weakenedBy(failure).length ? MARKS.weakened : MARKS.failed];
  if (hosts.length) key.push({ ...MARKS.host, meaning: "takes over functions" });
  key.push(...handleKey(HANDLES), ...bandKey(lines));
  return { scene, key, panel: failurePanel(failure, scene, switched, loaded) };
}
