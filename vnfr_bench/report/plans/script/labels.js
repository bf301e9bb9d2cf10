// The names of sites on the map. A box is its centre, half its width and half its height.

const MOST_NAMES = 300;
const HALF_A_LINE = 7;
const SPOTS = [8, 14, 20, 28, 36, 48, 60]; // pixels from a site
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, sans-serif";
const nameWidths = data.sites.map((site) => ruler.measureText(shortened(site.name)).width);

function shortened(name) {
  return name.length > 26 ? `${name.slice(0, 25)}…` : name;
}

function boxesMeet(a, b) {
  return Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];
}

function boxesAround(site, [x, y], radius) {
  const halfWidth = nameWidths[site] / 2 + 1;
  const gap = radius + 2;
  return SIDES.map(([across, down]) => [
    x + across * (halfWidth + gap * (down ? 0.5 : 1)),
    y + down * (HALF_A_LINE + gap * (across ? 0.5 : 1)),
    halfWidth,
    HALF_A_LINE,
  ]);
}

function isBoxWithin([x, y, halfWidth, halfHeight], size) {
  const corners = [[x - halfWidth, y - halfHeight], [x + halfWidth, y + halfHeight]];
  return corners.every((corner) => isWithin(corner, size));
}

function pushedWithin([x, y, halfWidth, halfHeight], { width, height }) {
  const across = clamped(x, halfWidth, width - halfWidth);
  const down = clamped(y, halfHeight, height - halfHeight);
  return [across, down, halfWidth, halfHeight];
}

const NEIGHBOURS = data.sites.map(() => []);
for (const { ends: [a, b] } of data.links) {
  NEIGHBOURS[a].push(b);
  NEIGHBOURS[b].push(a);
}

/** Tiny boxes along the start of each link of a site, as far as its name could reach. */
function spotsOnLinks(site, points) {
  const [x, y] = points[site];
  return NEIGHBOURS[site].flatMap((neighbour) => {
    const [toX, toY] = points[neighbour];
    const length = Math.hypot(toX - x, toY - y);
    const shares = SPOTS.filter((away) => away < length).map((away) => away / length);
    return shares.map((share) => [x + share * (toX - x), y + share * (toY - y), 1, 1]);
  });
}

function leastCrossed(boxes, spots) {
  const crossings = boxes.map((box) => spots.filter((spot) => boxesMeet(box, spot)).length);
  return boxes[crossings.indexOf(Math.min(...crossings))];
}

/**
 * The box of each name that has room. A name goes on the side where it covers least of the marks,
 * and then of its site's links. One that would cover another name waits for a zoom. The `essential`
 * sites come first, and may cover a mark.
 */
function placeNames({ points, radii, handles, linkMarks, size }, essential, inFocus) {
  const ranked = new Set([...essential, ...inFocus, ...points.keys()]);
  const visible = [...ranked].filter((site) => isWithin(points[site], size));
  const siteMarks = visible.map((site) => [...points[site], radii[site], radii[site]]);
  const dots = [...siteMarks, ...linkMarks];
  const handleBoxes = handles.map(({ at }) => [...at, 4, 4]);
  const coveredBy = (box) =>
    dots.filter((dot) => boxesMeet(box, dot)).reduce((area, dot) => area + dot[2] ** 2, 0);
  const placed = new Map();
  for (const site of visible.slice(0, MOST_NAMES)) {
    const isEssential = essential.has(site);
    const taken = [...handleBoxes, ...placed.values()];
    const isFree = (box) => !taken.some((other) => boxesMeet(box, other));
    const around = boxesAround(site, points[site], radii[site]);
    let boxes = around.filter((box) => isBoxWithin(box, size) && isFree(box));
    if (isEssential && !boxes.length) {
      boxes = around.map((box) => pushedWithin(box, size)).filter(isFree);
    }
    if (!boxes.length) continue;
    const covered = boxes.map(coveredBy);
    const least = Math.min(...covered);
    const hidesMark = least >= MARKS.runs.radius ** 2;
    const isInTheWay = hidesMark || (least > 0 && !inFocus.has(site));
    if (isInTheWay && !isEssential) continue;
    const clearest = boxes.filter((_, rank) => covered[rank] === least);
    placed.set(site, leastCrossed(clearest, spotsOnLinks(site, points)));
  }
  return placed;
}

function drawName(parent, site, [x, y], isFaint) {
  const { name, isCircuit, failure } = data.sites[site];
  const place = { x, y: y + 4, "text-anchor": "middle", class: "label" };
  const label = shape(parent, "text", place, shortened(name));
  label.classList.toggle("faint", isFaint);
  label.classList.toggle("circuit", isCircuit);
  label.dataset.failure = failure;
}
