// Backup traffic on links, as lines on the map and as a list.

const BANDS = [...data.symbols.bands, { ...data.symbols.overloaded, share: Infinity }];

/** Each load is a link, one of its two ways and an amount. The fullest come first. */
function loadedArcs(loads) {
  return loads
    .filter(([, , load]) => load > 0)
    .map(([link, way, load]) => ({ link, way, load, free: data.links[link].free[way] }))
    .map((arc) => ({ ...arc, share: arc.load / arc.free }))
    .sort((a, b) => b.share - a.share);
}

function loadLines(loaded) {
  const most = Math.max(...loaded.map(({ load }) => load));
  const lines = new Map();
  for (const { link, load, share } of loaded) {
    const color = lines.get(link)?.color ?? BANDS.find((band) => share <= band.share).color;
    const width = Math.max(lines.get(link)?.width ?? 0, 1.8 + (4 * load) / most);
    lines.set(link, { link, color, width });
  }
  return [...lines.values()].reverse();
}

/** A circuit is drawn as two links, of which one has its name. */
const named = (loaded) => loaded.filter(({ link }) => data.links[link].names);

function loadItem({ link, way, load, free, share }) {
  const used = `${number(load)} of ${number(free)} Mbit/s (${Math.round(100 * share)}%)`;
  return element("li", `${data.links[link].names[way]}: ${used}`);
}

/** The first band says what the others mean, so it is in the key even if no line has it. */
function bandKey(lines) {
  if (!lines.length) return [];
  const isUsed = (band) => lines.some(({ color }) => color === band.color);
  const shown = BANDS.filter((band, rank) => rank === 0 || isUsed(band));
  return shown.map((band) => ({ ...band, width: 4 }));
}
