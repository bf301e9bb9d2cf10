// The map under the keyboard. It is one tab stop, in which keys move a cursor.

const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SITE_STEPS = { PageDown: 1, PageUp: -1 };
const ZOOMS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 1 / MOST_ZOOM };
const PAN_STEP = 80; // pixels

const cursorNote = document.getElementById("cursor");
const byName = new Intl.Collator("en", { numeric: true }).compare;
const SITES_BY_NAME = [...data.sites.keys()]
  .filter((site) => !data.sites[site].isCircuit)
  .sort((a, b) => byName(data.sites[a].name, data.sites[b].name));

const stepped = (list, from, step) => list.at((list.indexOf(from) + step) % list.length);

function moveCursor(site, failure = data.sites[site].failure) {
  cursor = { site, failure };
  cursorNote.textContent = leftToRight(data.failures[failure].name);
  reveal([site]);
}

/** The nearest site that way. One that lies off to the side counts as further. */
function siteTowards([across, down]) {
  const [x, y] = data.sites[cursor.site].at;
  const candidates = SITES_BY_NAME.map((site) => {
    const [dx, dy] = [data.sites[site].at[0] - x, data.sites[site].at[1] - y];
    return { site, ahead: dx * across + dy * down, aside: Math.abs(dx * down - dy * across) };
  });
  const effort = ({ ahead, aside }) => ahead + 2 * aside;
  const thatWay = candidates.filter(({ ahead }) => ahead > 0);
  return thatWay.sort((a, b) => effort(a) - effort(b))[0]?.site ?? cursor.site;
}

/** The site's own, then those of its links, and of the handles at it or on them. */
function failuresAround(site) {
  const itsLinks = [...data.links.keys()].filter((link) => data.links[link].ends.includes(site));
  const handles = scene.handles.filter((handle) =>
    handle.site === site || itsLinks.includes(handle.link)
  );
  const parts = [data.sites[site], ...itsLinks.map((link) => data.links[link]), ...handles];
  return [...new Set(parts.map(({ failure }) => failure))];
}

/** At what is picked, or else at the site nearest to the middle of the view. */
function startCursor() {
  const offCentre = (site) => distance(data.sites[site].at, view.centre);
  const picked = scene.subject.find((site) => !data.sites[site].isCircuit);
  const [central] = [...SITES_BY_NAME].sort((a, b) => offCentre(a) - offCentre(b));
  moveCursor(picked ?? central);
}

function dropCursor() {
  cursor = null;
  cursorNote.textContent = "";
}

/** What a key does, if it is one of the map's. */
function actionOf({ key, shiftKey }, onPick, onLeave) {
  const direction = DIRECTIONS[key];
  if (direction && shiftKey) return () => panBy(direction.map((sign) => sign * PAN_STEP));
  if (direction) return () => moveCursor(siteTowards(direction));
  if (key in SITE_STEPS) {
    return () => moveCursor(stepped(SITES_BY_NAME, cursor.site, SITE_STEPS[key]));
  }
  if (key.toLowerCase() === "l") {
    const step = shiftKey ? -1 : 1;
    return () =>
      moveCursor(cursor.site, stepped(failuresAround(cursor.site), cursor.failure, step));
  }
  if (key in ZOOMS) return () => zoomAtCursor(ZOOMS[key]);
  if (key === "Enter" || key === " ") return () => onPick(cursor.failure);
  return key === "Escape" ? onLeave : undefined;
}

function zoomAtCursor(factor) {
  const isInView = isWithin(drawn.points[cursor.site], drawn.size);
  zoomBy(factor, isInView ? data.sites[cursor.site].at : view.centre);
}

function listenToKeys(onPick, onLeave) {
  if (!SITES_BY_NAME.length) return;
  const frame = document.getElementById("map-keys");
  frame.addEventListener("focus", () => {
    if (!frame.matches(":focus-visible")) return;
    startCursor();
    draw();
  });
  frame.addEventListener("blur", () => {
    if (!cursor) return;
    dropCursor();
    draw();
  });
  frame.addEventListener("keydown", (event) => {
    const action = actionOf(event, onPick, onLeave);
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!cursor) startCursor();
    action();
    draw();
  });
}
