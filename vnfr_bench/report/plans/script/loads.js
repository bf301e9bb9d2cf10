// Backup traffic on links, as lines on the map and as a list.

const BANDS = [
  { upTo: 0.5, color: "#6db6e3", text: "backups use up to 50% of what is free" },
  { upTo: 0.9, color: "#0b5c94", text: "up to 90%" },
  { upTo: 1 + 1e-9, color: "#e69f00", text: "nearly full" },
  { upTo: Infinity, color: RED, text: "overloaded" },
];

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
    const color = lines.get(link)?.color ?? BANDS.find(({ upTo }) => share <= upTo).color;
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

function bandsOf(lines) {
  const shown = BANDS.filter((band, rank) => !rank || lines.some((l) => l.color === band.color));
  return lines.length ? shown.map(({ color, text }) => [text, { color, width: 4 }]) : [];
}
