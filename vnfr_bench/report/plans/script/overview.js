// The view of the whole plan: what it buys and moves, and the worst load on each link.

const MOST_RANKED = 8;

/** By the weighted traffic of the chains that `chainsOf` gives. The `sheet` lists the rest. */
function worstFailures(title, sheet, chainsOf) {
  const weigh = (chains) => total(chains, ({ rate, weight }) => rate * weight);
  const ranked = data.failures
    .map((failure, index) => ({ index, chains: chainsOf(failure) }))
    .filter(({ chains }) => chains.length)
    .map(({ index, chains }) => ({ index, chains, weighted: weigh(chains) }))
    .sort((a, b) => b.weighted - a.weighted);
  const item = ({ index, chains, weighted }) => {
    const traffic = `${counted(chains.length, "chain")}, ${number(total(chains))} Mbit/s`;
    const aside = weighted === total(chains) ? "" : ` (weighted ${number(weighted)})`;
    return element("li", [anchor("failure", index), `: ${traffic}${aside}`]);
  };
  const worst = listing(title, ranked.slice(0, MOST_RANKED), item);
  const left = ranked.length - MOST_RANKED;
  if (left <= 0) return worst;
  const rest = `And ${number(left)} more, in the sheet “${sheet}” of plan.xlsx.`;
  return [...worst, element("p", rest, { className: "note" })];
}

function overviewScene() {
  const { markers, arrows } = data.overview;
  const loads = data.links.flatMap(({ worst }, link) =>
    worst.map((load, way) => [link, way, load])
  );
  return {
    lines: loadLines(loadedArcs(loads)),
    routes: arrows.map((walk) => ({ walk, ...LINES.move })),
    marks: markers.map((marker) => ({ ...marker, look: MARKS[marker.symbol] })),
    subject: [],
    inFocus: markers.flatMap(({ site }) => site ?? []).reverse(),
    handles: HANDLES,
  };
}

function overviewKey({ marks, routes, lines }) {
  const key = Object.values(MARKS).filter((mark) => marks.some(({ look }) => look === mark));
  if (data.links.some(({ unbuilt }) => unbuilt)) key.push(LINES.unbuilt);
  if (routes.length) key.push({ ...LINES.move, meaning: data.overview.movesKey });
  return [...key, ...handleKey(HANDLES), ...bandKey(lines)];
}

function overview() {
  const scene = overviewScene();
  const help = "Click a site, a link or a mark beside one to make it fail. On a crowded map, the " +
    "marks appear once you pick their site or link, or zoom in.";
  const goDown = ({ down }) => (data.hasPlan ? down.map(([chain]) => chain) : []);
  const switchOver = ({ switched }) => switched.map((backup) => data.backups[backup].chain);
  const panel = [element("h3", "Overview"), element("p", help, { className: "screen" })];
  if (scene.lines.length) {
    panel.push(element("p", "Each link shows its worst load over all failures."));
  }
  panel.push(
    ...movesPanel(scene),
    ...worstFailures("The failures that take most down", "Failures", goDown),
    ...worstFailures("The failures that switch most", "Runbook", switchOver),
  );
  return { scene, key: overviewKey(scene), panel };
}
