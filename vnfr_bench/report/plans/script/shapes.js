// Lines, marks and routes, as the map and its key draw them.

const INK = "#1a1a1a";
const RED = "#c8361d";
const LINK = { color: "#c9ced3", width: 1.2 };
const UNBUILT = { color: "#aab1b7", width: 1.2, dashes: "2 5" };
const MARKS = {
  plain: { radius: 3.5, fill: "#fff", stroke: "#6b747c" },
  runs: { radius: 6, fill: INK, stroke: "#fff" },
  extended: { radius: 9, square: true, fill: "#0072b2", stroke: "#fff", ink: "#fff" },
  opened: { radius: 9, square: true, fill: "#e69f00", stroke: INK, ink: INK },
  host: { radius: 9, square: true, fill: "none", stroke: "#0072b2", width: 2.5 },
  modules: { radius: 8, fill: "#fff", stroke: "#6a51a3", width: 2, ink: "#6a51a3" },
  left: { radius: 10, fill: "none", stroke: INK, width: 1.6, dashes: "3 3" },
  vacated: { radius: 9, fill: "#fff", stroke: INK, width: 1.6, ink: INK },
  otherEnd: { radius: 8, diamond: true, fill: "none", stroke: "#009e73", width: 2 },
  weakened: { radius: 10, fill: RED, stroke: "#fff", ink: "#fff" },
  instance: { radius: 4, square: true, fill: "#fff", stroke: INK },
  risk: { radius: 5, diamond: true, fill: "#fff", stroke: "#b5569a", width: 1.6 },
  failed: { radius: 7, cross: true, stroke: RED, width: 4 },
};

function shape(parent, tag, attributes, text) {
  const made = parent.appendChild(document.createElementNS(map.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (text !== undefined) made.textContent = text;
  return made;
}

function drawLine(parent, [x1, y1], [x2, y2], { color, width, dashes }) {
  const look = { stroke: color, "stroke-width": width, "stroke-dasharray": dashes ?? "none" };
  return shape(parent, "line", { x1, y1, x2, y2, ...look });
}

function drawMark(parent, [x, y], { radius: r, square, diamond, cross, fill, stroke, width, dashes, ink }, text) {
  const look = { fill: fill ?? "none", stroke, "stroke-width": width ?? 1.2 };
  if (dashes) look["stroke-dasharray"] = dashes;
  if (cross) {
    const d = `M${x - r},${y - r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`;
    shape(parent, "path", { d, class: "failed", ...look });
  } else if (diamond) {
    shape(parent, "path", { d: `M${x - r},${y}l${r},${-r}l${r},${r}l${-r},${r}z`, ...look });
  } else if (square) {
    shape(parent, "rect", { x: x - r, y: y - r, width: 2 * r, height: 2 * r, rx: 2, ...look });
  } else {
    shape(parent, "circle", { cx: x, cy: y, r, ...look });
  }
  if (text) shape(parent, "text", { x, y, fill: ink, class: "count" }, text);
}

/** An arrow for each hop. Those that share a direction bend further and further to its right. */
function drawRoute(parent, points, { walk, color, dashes }, bends) {
  const group = shape(parent, "g", { class: "route", stroke: color, "stroke-width": 2.2, fill: "none" });
  for (let hop = 1; hop < walk.length; hop++) {
    const [[ax, ay], [bx, by]] = [points[walk[hop - 1]], points[walk[hop]]];
    const key = `${walk[hop - 1]} ${walk[hop]}`;
    bends.set(key, (bends.get(key) ?? 0) + 1);
    const length = Math.hypot(bx - ax, by - ay) || 1;
    const [ux, uy] = [(bx - ax) / length, (by - ay) / length];
    const bend = 6 + 9 * bends.get(key);
    const [mx, my] = [(ax + bx) / 2, (ay + by) / 2];
    const curve = `M${ax},${ay}Q${mx - uy * bend},${my + ux * bend} ${bx},${by}`;
    const [tx, ty] = [mx - (uy * bend) / 2 + 4 * ux, my + (ux * bend) / 2 + 4 * uy];
    const barb = (side) => `${tx - 7 * ux - side * 4 * uy},${ty - 7 * uy + side * 4 * ux}`;
    shape(group, "path", { d: curve, "stroke-dasharray": dashes ?? "none" });
    shape(group, "polyline", { points: `${barb(1)} ${tx},${ty} ${barb(-1)}` });
  }
}
