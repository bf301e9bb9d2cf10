"use strict";
// The map. It draws a scene in pixels, so that names keep their size at any width and zoom.

const data = JSON.parse(document.getElementById("data").textContent);
const map = document.getElementById("map");
const INK = "#1a1a1a";
const RED = "#c8361d";
const MARGIN = 42;
const LINK = { color: "#c9ced3", width: 1.2 };
const UNBUILT = { color: "#aab1b7", width: 1.2, dashes: "2 5" };
const MARKS = {
  plain: { radius: 3.5, fill: "#fff", stroke: "#6b747c" },
  runs: { radius: 6, fill: INK, stroke: "#fff" },
  extended: { radius: 9, square: true, fill: "#0072b2", stroke: "#fff", ink: "#fff" },
  opened: { radius: 9, square: true, fill: "#e69f00", stroke: INK, ink: INK },
  host: { radius: 9, square: true, fill: "none", stroke: "#0072b2", width: 2.5 },
  modules: { radius: 8, fill: "#fff", stroke: "#6a51a3", width: 2, ink: "#6a51a3" },
  weakened: { radius: 10, fill: RED, stroke: "#fff", ink: "#fff" },
  instance: { radius: 4, square: true, fill: "#fff", stroke: INK },
  risk: { radius: 5, diamond: true, fill: "#fff", stroke: "#b5569a", width: 1.6 },
  failed: { radius: 7, cross: true, stroke: RED, width: 4 },
};

const ROOM_FOR_A_HANDLE = 3000; // square pixels of the map

/**
 * A scene has `lines`, `routes` and `marks` to draw, and the sites `inFocus`, to be named first.
 * Its `handles` stand for the failures that are neither a site nor a link. On a crowded map, only
 * those that are `near` what was picked are drawn.
 */
let scene = { lines: [], routes: [], marks: [], inFocus: [], handles: [] };
const view = { zoom: 1, x: 0, y: 0 };
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, sans-serif";
const nameWidths = data.sites.map((site) => ruler.measureText(shortened(site.name)).width);

function shortened(name) {
  return name.length > 26 ? `${name.slice(0, 25)}…` : name;
}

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

function drawMark(parent, [x, y], { radius: r, square, diamond, cross, fill, stroke, width, ink }, text) {
  const look = { fill: fill ?? "none", stroke, "stroke-width": width ?? 1.2 };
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
function drawRoute(parent, points, { walk, color }, bends) {
  const group = shape(parent, "g", { class: "route", stroke: color, fill: "none" });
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
    shape(group, "path", { d: `${curve}M${barb(1)}L${tx},${ty}L${barb(-1)}`, "stroke-width": 2.2 });
  }
}

function sitePoints(width, height) {
  const spans = [0, 1].map((axis) => {
    const values = data.sites.map((site) => site.at[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { centre: (low + high) / 2, size: high - low || 1e-9 };
  });
  const fitted = Math.min((width - 2 * MARGIN) / spans[0].size, (height - MARGIN) / spans[1].size);
  const scale = view.zoom * Math.min(fitted, 1e4);
  return data.sites.map(({ at }) => [
    width / 2 + view.x + (at[0] - spans[0].centre) * scale,
    height / 2 + view.y + (at[1] - spans[1].centre) * scale,
  ]);
}

/** Handles stand in rows below their site, or along their link. */
function placeHandles(points, radii, area) {
  const isRoomy = scene.handles.length * ROOM_FOR_A_HANDLE <= area * view.zoom ** 2;
  const shown = scene.handles.filter(({ near }) => near || isRoomy);
  const owners = new Map();
  for (const handle of shown) {
    const owner = `${handle.site} ${handle.link}`;
    owners.set(owner, [...(owners.get(owner) ?? []), handle]);
  }
  return [...owners.values()].flatMap((own) =>
    own.map((handle, rank) => {
      if (handle.site === undefined) {
        const gap = Math.min(0.1, 0.25 / own.length);
        return { ...handle, at: along(points, handle.link, 0.66 + gap * rank) };
      }
      const [[x, y], row] = [points[handle.site], Math.floor(rank / 5)];
      const across = (rank % 5) - (Math.min(5, own.length - 5 * row) - 1) / 2;
      return { ...handle, at: [x + 12 * across, y + radii[handle.site] + 9 + 12 * row] };
    }),
  );
}

function along(points, link, share) {
  const [a, b] = data.links[link].ends.map((site) => points[site]);
  return [0, 1].map((axis) => a[axis] + share * (b[axis] - a[axis]));
}

/** A name goes on the side where it covers least. One that would cover another waits for a zoom. */
function drawNames(parent, points, radii, handles, width, height) {
  const inside = ([x, y]) => x > 0 && y > 0 && x < width && y < height;
  const inFocus = new Set(scene.inFocus);
  const order = [...new Set([...inFocus, ...points.keys()])].filter((at) => inside(points[at]));
  const dots = order.map((at) => [...points[at], radii[at], radii[at]]);
  const names = handles.map(({ at }) => [...at, 4, 4]);
  const meet = (a, b) => Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];
  for (const site of order.slice(0, 300)) {
    const [[x, y], w, gap] = [points[site], nameWidths[site] / 2 + 1, radii[site] + 2];
    const sides = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
    const boxes = sides
      .map(([h, v]) => [x + h * (w + gap * (v ? 0.5 : 1)), y + v * (7 + gap * (h ? 0.5 : 1)), w, 7])
      .filter((box) => inside([box[0] - w, box[1] - 7]) && inside([box[0] + w, box[1] + 7]))
      .filter((box) => !names.some((other) => meet(box, other)));
    const covered = boxes.map((box) =>
      dots.filter((dot) => meet(box, dot)).reduce((area, dot) => area + dot[2] ** 2, 0),
    );
    const least = Math.min(...covered);
    const hidesMark = least >= MARKS.runs.radius ** 2;
    if (!boxes.length || hidesMark || (least && !inFocus.has(site))) continue;
    const box = boxes[covered.indexOf(least)];
    names.push(box);
    const usual = inFocus.has(site) || !scene.dims ? "label" : "label faint";
    const look = data.sites[site].isCircuit ? `${usual} circuit` : usual;
    const place = { x: box[0], y: box[1] + 4, "text-anchor": "middle", class: look };
    const name = shape(parent, "text", place, shortened(data.sites[site].name));
    name.dataset.failure = data.sites[site].failure;
  }
}

function drawTarget(made, failure) {
  made.setAttribute("class", "target");
  made.dataset.failure = failure;
  shape(made, "title", {}, data.failures[failure].name);
}

function draw(next = scene) {
  scene = next;
  const { width, height } = map.getBoundingClientRect();
  map.setAttribute("viewBox", `0 0 ${width} ${height}`); // so that it can be printed at any size
  const points = sitePoints(width, height);
  const radii = points.map(() => MARKS.plain.radius);
  const all = document.createDocumentFragment();
  const ends = (link) => data.links[link].ends.map((site) => points[site]);

  data.links.forEach(({ unbuilt }, link) => drawLine(all, ...ends(link), unbuilt ? UNBUILT : LINK));
  for (const line of scene.lines) drawLine(all, ...ends(line.link), line);
  const bends = new Map();
  for (const route of scene.routes) drawRoute(all, points, route, bends);
  points.forEach((point, at) => data.sites[at].isCircuit || drawMark(all, point, MARKS.plain));
  for (const { site, link, look, text } of scene.marks) {
    if (site !== undefined) radii[site] = Math.max(radii[site], look.radius);
    drawMark(all, points[site] ?? along(points, link, 0.5), look, text);
  }
  const handles = placeHandles(points, radii, width * height);
  for (const { at, look } of handles) drawMark(all, at, look);
  drawNames(all, points, radii, handles, width, height);
  data.links.forEach(({ failure }, link) => {
    drawTarget(drawLine(all, ...ends(link), { color: "none", width: 12 }), failure);
  });
  data.sites.forEach(({ failure }, site) => {
    const [cx, cy] = points[site];
    drawTarget(shape(all, "circle", { cx, cy, r: radii[site] + 2, "stroke-width": 8 }), failure);
  });
  for (const { at: [cx, cy], failure } of handles) {
    drawTarget(shape(all, "circle", { cx, cy, r: 4, "stroke-width": 4 }), failure);
  }
  map.replaceChildren(all);
}

function zoomBy(factor) {
  const zoom = Math.min(64, Math.max(1, view.zoom * factor));
  const shift = zoom === 1 ? 0 : zoom / view.zoom;
  Object.assign(view, { zoom, x: view.x * shift, y: view.y * shift });
  map.classList.toggle("zoomed", zoom > 1);
  draw();
}

/** Once zoomed in, a drag moves the map. Anything shorter is a click on a site or a link. */
function listenToMap(onPick) {
  let press = null;
  map.addEventListener("pointerdown", (event) => {
    const failure = event.target.dataset.failure;
    press = { x: event.clientX, y: event.clientY, from: { ...view }, failure, moved: false };
  });
  window.addEventListener("pointermove", (event) => {
    if (!press) return;
    const [dx, dy] = [event.clientX - press.x, event.clientY - press.y];
    press.moved ||= Math.hypot(dx, dy) > 6;
    if (press.moved && view.zoom > 1) {
      map.setPointerCapture(event.pointerId);
      Object.assign(view, { x: press.from.x + dx, y: press.from.y + dy });
      draw();
    }
  });
  window.addEventListener("pointerup", () => {
    if (press && !press.moved && press.failure) onPick(Number(press.failure));
    press = null;
  });
  window.addEventListener("pointercancel", () => (press = null));
  document.getElementById("zoom-in").addEventListener("click", () => zoomBy(1.6));
  document.getElementById("zoom-out").addEventListener("click", () => zoomBy(1 / 1.6));
  new ResizeObserver(() => draw()).observe(map);
}
