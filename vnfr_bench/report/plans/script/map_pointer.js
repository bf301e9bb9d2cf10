// The map under a mouse or a finger.

const LONGEST_CLICK = 6; // pixels
const FINGERTIP = 12;
const FINGER_REACH = 24;

const distance = ([ax, ay], [bx, by]) => Math.hypot(bx - ax, by - ay);

function distanceToLink(point, link) {
  const [[ax, ay], [bx, by]] = endsOf(drawn.points, link);
  const projection = (point[0] - ax) * (bx - ax) + (point[1] - ay) * (by - ay);
  const squaredLength = (bx - ax) ** 2 + (by - ay) ** 2 || 1;
  return distance(point, along(drawn.points, link, clamped(projection / squaredLength, 0, 1)));
}

function nearestFailure(candidates, reach) {
  const reached = candidates.filter(({ away }) => away <= reach);
  return reached.sort((a, b) => a.away - b.away)[0]?.failure;
}

/** A finger is wider than what it aims at. A mark under its tip wins, or else what is nearest. */
function failureUnderFinger(event) {
  const { left, top } = map.getBoundingClientRect();
  const point = [event.clientX - left, event.clientY - top];
  const sites = data.sites.map(({ failure }, site) => ({ failure, at: drawn.points[site] }));
  const marks = [...sites, ...drawn.handles].map(({ failure, at }) => {
    return { failure, away: distance(point, at) };
  });
  const lines = data.links.map(({ failure }, link) => {
    return { failure, away: distanceToLink(point, link) };
  });
  return nearestFailure(marks, FINGERTIP) ?? nearestFailure([...marks, ...lines], FINGER_REACH);
}

function failureUnder(event) {
  const isOnName = event.target.classList.contains("label");
  if (event.pointerType === "touch" && !isOnName) return failureUnderFinger(event);
  const { failure } = event.target.dataset;
  return failure === undefined ? undefined : Number(failure);
}

/** Once zoomed in, a drag moves the map. Anything shorter is a click on a site or a link. */
function listenToPointer(onPick) {
  let press = null;
  map.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const start = [event.clientX, event.clientY];
    press = { id: event.pointerId, start, last: start, failure: failureUnder(event), moved: false };
  });
  window.addEventListener("pointermove", (event) => {
    if (press?.id !== event.pointerId) return;
    const now = [event.clientX, event.clientY];
    press.moved ||= distance(press.start, now) > LONGEST_CLICK;
    if (!press.moved || view.zoom === 1) return;
    map.setPointerCapture(event.pointerId);
    panBy([press.last[0] - now[0], press.last[1] - now[1]]);
    press.last = now;
    draw();
  });
  window.addEventListener("pointerup", () => {
    if (press && !press.moved && press.failure !== undefined) onPick(press.failure);
    press = null;
  });
  window.addEventListener("pointercancel", () => (press = null));
}

function listenToZoomButtons() {
  for (const [id, factor] of [["zoom-in", ZOOM_STEP], ["zoom-out", 1 / ZOOM_STEP]]) {
    document.getElementById(id).addEventListener("click", () => {
      zoomBy(factor);
      draw();
    });
  }
}
