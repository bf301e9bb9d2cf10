// Lines, marks and routes, as the map and its key draw them.

const dashArray = (dashes) => (dashes?.length ? dashes.join(" ") : "none");

function shape(parent, tag, attributes, text) {
  const node = parent.appendChild(document.createElementNS(map.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return node;
}

function drawLine(parent, [x1, y1], [x2, y2], { color, width, dashes }) {
  const look = { stroke: color, "stroke-width": width, "stroke-dasharray": dashArray(dashes) };
  return shape(parent, "line", { x1, y1, x2, y2, ...look });
}

function drawMark(parent, [x, y], mark, text) {
  const r = mark.radius;
  const look = { fill: mark.fill, stroke: mark.stroke, "stroke-width": mark.width };
  if (mark.dashes.length) look["stroke-dasharray"] = dashArray(mark.dashes);
  if (mark.shape === "cross") {
    const d = `M${x - r},${y - r}l${2 * r},${2 * r}m0,${-2 * r}l${-2 * r},${2 * r}`;
    shape(parent, "path", { d, class: mark === MARKS.failed ? "failed" : "", ...look });
  } else if (mark.shape === "diamond") {
    shape(parent, "path", { d: `M${x - r},${y}l${r},${-r}l${r},${r}l${-r},${r}z`, ...look });
  } else if (mark.shape === "square") {
    shape(parent, "rect", { x: x - r, y: y - r, width: 2 * r, height: 2 * r, rx: 2, ...look });
  } else {
    shape(parent, "circle", { cx: x, cy: y, r, ...look });
  }
  if (text) shape(parent, "text", { x, y, fill: mark.ink, class: "count" }, text);
}

/** An arrow for each hop. Those that share a direction bend further and further to its right. */
function drawRoute(parent, points, { walk, color, width, dashes }, bends) {
  const group = shape(parent, "g", {
    class: "route",
    stroke: color,
    "stroke-width": width,
    fill: "none",
  });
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
    shape(group, "path", { d: curve, "stroke-dasharray": dashArray(dashes) });
    shape(group, "polyline", { points: `${barb(1)} ${tx},${ty} ${barb(-1)}` });
  }
}
