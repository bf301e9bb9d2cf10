// Chains that move for good, and sites that are vacated: their part of a scene and of the panel.

for (const move of data.moves) data.chains[move.chain].move = move;

/** What a chain leaves. That is nothing if it stays, or has moved already. */
function oldPlaceOf({ move }) {
  if (!move || move.isInPlace) return { path: [], lines: [], marks: [], key: [] };
  const key = move.hosts.length ? [LINES.oldPath, MARKS.oldHost] : [LINES.oldPath];
  const lines = [...new Set(linksOn(move.path))].map((link) => ({ link, ...LINES.oldPath }));
  return { path: move.path, lines, marks: marksOn(move.hosts, MARKS.oldHost), key };
}

function moveSentences(chain) {
  const { move } = chain;
  if (!move) return [];
  if (move.isInPlace) return [element("p", `The baseline has moved it from ${walked(move.path)}.`)];
  return [
    element("p", `Today: ${walked(move.path)}; ${latency(move.ms, chain)}.`),
    element("p", `For good, it ${data.texts[move.change]}.`),
  ];
}

/** For the overview, whose `scene` returns when a move is no longer traced. */
function movesPanel(scene) {
  const item = ({ chain, change, path }) => {
    const paths = [`Today: ${walked(path)}`, `Then: ${walked(data.chains[chain].path)}`];
    const traced = chainScene(data.chains[chain], []);
    const lines = paths.map((text) => element("span", text));
    return tracing([anchor("chain", chain), ` ${data.texts[change]}`, ...lines], scene, traced);
  };
  const notes = [];
  const vacated = data.overview.markers.filter(({ symbol }) => symbol === "vacated");
  if (vacated.length) {
    const names = vacated.map(({ site }) => data.sites[site].name).join(", ");
    notes.push(`Vacated: ${names}. Such a site hosts nothing, and still carries traffic.`);
  }
  if (data.overview.hasTooManyArrows) notes.push("There are too many moves to draw at once.");
  const stillToMake = data.moves.filter(({ isInPlace }) => !isInPlace);
  return [
    ...notes.map((note) => element("p", note)),
    ...listing(["These move for good", tracingHint()], stillToMake, item),
  ];
}
