// Chains that move for good, and sites that are vacated: their part of a scene, its key and its panel.

const OLD_PATH = { color: INK, width: 1.8, dashes: "6 5" };
const JUMP = { color: INK, width: 2.2, dashes: "2 4" };
const VACATED_SIGN = "×";
/** More arrows than this would hide the network. */
const MOST_JUMPS = 25;

for (const move of data.moves) data.chains[move.chain].move = move;
const NEW_MOVES = data.moves.filter(({ isInPlace }) => !isInPlace);
const VACATED = [...data.sites.keys()].filter((site) => data.sites[site].vacated);
const JUMPS = [...new Map(NEW_MOVES.flatMap(({ jumps }) => jumps).map((jump) => [`${jump}`, jump])).values()];

function movesInOverview() {
  const routes = JUMPS.length <= MOST_JUMPS ? JUMPS.map((walk) => ({ walk, ...JUMP })) : [];
  const marks = VACATED.map((site) => ({ site, look: MARKS.vacated, text: VACATED_SIGN }));
  const key = [];
  if (routes.length) key.push(["functions move for good", JUMP]);
  if (marks.length) key.push(["is vacated", MARKS.vacated, VACATED_SIGN]);
  return { routes, marks, key };
}

/** What a chain leaves. That is nothing if it stays, or has moved already. */
function oldPlaceOf({ move }) {
  if (!move || move.isInPlace) return { path: [], lines: [], marks: [], key: [] };
  const key = [["today’s path", OLD_PATH]];
  if (move.hosts.length) key.push(["its functions leave here", MARKS.left]);
  const lines = [...new Set(linksOn(move.path))].map((link) => ({ link, ...OLD_PATH }));
  return { path: move.path, lines, marks: marksOn(move.hosts, MARKS.left), key };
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
  if (VACATED.length) {
    const names = VACATED.map((site) => data.sites[site].name).join(", ");
    notes.push(`Vacated: ${names}. Such a site hosts nothing, and still carries traffic.`);
  }
  if (JUMPS.length > MOST_JUMPS) notes.push("There are too many moves to draw at once.");
  return [
    ...notes.map((note) => element("p", note)),
    ...listing(["These move for good", tracingHint()], NEW_MOVES, item),
  ];
}
