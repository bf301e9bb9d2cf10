// The map. It draws a scene in pixels, so that names keep their size at any width and zoom.

const ROOM_FOR_A_HANDLE = { wide: 3000, narrow: 6000 }; // square pixels of the map
const NARROW_MAP = 480;

/**
 * A scene has `lines`, `routes` and `marks` to draw. Its `subject` is the sites that must be seen,
 * and those `inFocus` are named next. Its `handles` stand for the failures that are neither a site
 * nor a link. On a crowded map, only those that are `near` what was picked are drawn.
 */
let scene = { lines: [], routes: [], marks: [], subject: [], inFocus: [], handles: [] };

/** Where the keyboard is on the map: at a `site`, on the `failure` of it or of something beside it. */
let cursor = null;

/** Where the last drawing put things, in pixels. */
let drawn = null;

/** Handles stand in rows below their site, or along their link. A zoom spreads them for fingers. */
function placeHandles(points, radii, { width, height }) {
  const room = ROOM_FOR_A_HANDLE[width < NARROW_MAP ? "narrow" : "wide"];
  const isRoomy = scene.handles.length * room <= width * height * view.zoom ** 2;
  const pitch = clamped(10 * view.zoom, 12, 24);
  const isShown = ({ near, failure }) => near || isRoomy || failure === cursor?.failure;
  const shown = scene.handles.filter(isShown);
  const owners = new Map();
  for (const handle of shown) {
    const owner = `${handle.site} ${handle.link}`;
    owners.set(owner, [...(owners.get(owner) ?? []), handle]);
  }
  return [...owners.values()].flatMap((siblings) =>
    siblings.map((handle, rank) => {
      if (handle.site === undefined) {
        const gap = Math.min(0.1, 0.25 / siblings.length);
        return { ...handle, at: along(points, handle.link, 0.66 + gap * rank) };
      }
      const [x, y] = points[handle.site];
      const row = Math.floor(rank / 5);
      const across = (rank % 5) - (Math.min(5, siblings.length - 5 * row) - 1) / 2;
      return {
        ...handle,
        at: [x + pitch * across, y + radii[handle.site] - 3 + pitch * (row + 1)],
      };
    })
  );
}

function along(points, link, share) {
  const [a, b] = data.links[link].ends.map((site) => points[site]);
  return [0, 1].map((axis) => a[axis] + share * (b[axis] - a[axis]));
}

const endsOf = (points, link) => data.links[link].ends.map((site) => points[site]);

function drawNetwork(parent, points) {
  data.links.forEach(({ unbuilt }, link) => {
    drawLine(parent, ...endsOf(points, link), unbuilt ? LINES.unbuilt : LINES.link);
  });
  for (const line of scene.lines) drawLine(parent, ...endsOf(points, line.link), line);
  const bends = new Map();
  for (const route of scene.routes) drawRoute(parent, points, route, bends);
  points.forEach((point, site) => {
    if (!data.sites[site].isCircuit) drawMark(parent, point, MARKS.site);
  });
  for (const { site, link, look, text } of scene.marks) {
    drawMark(parent, points[site] ?? along(points, link, 0.5), look, text);
  }
}

function markRadii() {
  const radii = data.sites.map(() => MARKS.site.radius);
  for (const { site, look } of scene.marks) {
    if (site !== undefined) radii[site] = Math.max(radii[site], look.radius);
  }
  return radii;
}

function linkMarkBoxes(points) {
  const onLinks = scene.marks.filter(({ site }) => site === undefined);
  return onLinks.map(({ link, look }) => [...along(points, link, 0.5), look.radius, look.radius]);
}

function makeTarget(node, failure) {
  node.setAttribute("class", "target");
  node.classList.toggle("cursor", failure === cursor?.failure && !view.isOnPaper);
  node.dataset.failure = failure;
  shape(node, "title", {}, data.failures[failure].name);
}

function drawTargets(parent, { points, radii, handles }) {
  data.links.forEach(({ failure }, link) => {
    makeTarget(drawLine(parent, ...endsOf(points, link), { color: "none", width: 12 }), failure);
  });
  data.sites.forEach(({ failure }, site) => {
    const [cx, cy] = points[site];
    makeTarget(shape(parent, "circle", { cx, cy, r: radii[site] + 2, "stroke-width": 8 }), failure);
  });
  for (const { at: [cx, cy], failure } of handles) {
    makeTarget(shape(parent, "circle", { cx, cy, r: 4, "stroke-width": 4 }), failure);
  }
}

/** Names are drawn last, so that a click on one reaches nothing under it. */
function draw(next = scene) {
  scene = next;
  const size = mapSize();
  const points = sitePoints();
  const radii = markRadii();
  const handles = placeHandles(points, radii, size);
  const essential = new Set(cursor ? [cursor.site, ...scene.subject] : scene.subject);
  const inFocus = new Set([...essential, ...scene.inFocus]);
  drawn = { size, points, radii, handles, linkMarks: linkMarkBoxes(points) };
  drawn.names = placeNames(drawn, essential, inFocus);

  const picture = shape(document.createDocumentFragment(), "g", { "aria-hidden": true });
  drawNetwork(picture, points);
  for (const { at, look } of handles) drawMark(picture, at, look);
  drawTargets(picture, drawn);
  for (const [site, box] of drawn.names) {
    drawName(picture, site, box, Boolean(scene.dims) && !inFocus.has(site));
  }
  map.setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
  map.replaceChildren(picture);
}
