// Which part of the network the map shows, and where that puts each site, in pixels.

const PAPER_MAP = { width: 640, height: 600 }; // as in print.css
const MOST_ZOOM = 64;
const ZOOM_STEP = 1.6;
const MOST_SCALE = 1e4;
const CLEAR_OF_THE_EDGE = 16;

/** For each axis, the middle and the size of the box around some sites. */
function extentOf(sites) {
  return [0, 1].map((axis) => {
    const values = sites.map((site) => data.sites[site].at[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, size: high - low || 1e-9 };
  });
}

const NETWORK = extentOf([...data.sites.keys()]);
const view = { zoom: 1, centre: NETWORK.map(({ middle }) => middle), isOnPaper: false };

const clamped = (value, low, high) => Math.min(high, Math.max(low, value));

function mapSize() {
  return view.isOnPaper ? PAPER_MAP : { width: map.clientWidth, height: map.clientHeight };
}

function scaleToFit([across, down]) {
  const { width, height } = mapSize();
  const margin = Math.min(42, width / 12);
  return Math.min((width - 2 * margin) / across.size, (height - 48) / down.size, MOST_SCALE);
}

const mapScale = () => view.zoom * scaleToFit(NETWORK);

function sitePoints() {
  const { width, height } = mapSize();
  const scale = mapScale();
  return data.sites.map(({ at }) => [
    width / 2 + (at[0] - view.centre[0]) * scale,
    height / 2 + (at[1] - view.centre[1]) * scale,
  ]);
}

function isWithin([x, y], { width, height }, margin = 0) {
  return x > margin && y > margin && x < width - margin && y < height - margin;
}

/** The view stops at the network's edge. */
function lookAt(centre, zoom = view.zoom) {
  view.zoom = clamped(zoom, 1, MOST_ZOOM);
  view.centre = NETWORK.map(({ middle, size }, axis) => {
    const reach = (size / 2) * (1 - 1 / view.zoom);
    return clamped(centre[axis], middle - reach, middle + reach);
  });
  map.classList.toggle("zoomed", view.zoom > 1);
}

function panBy(pixels) {
  const scale = mapScale();
  lookAt(view.centre.map((value, axis) => value + pixels[axis] / scale));
}

/** The `pivot` keeps its place on the screen. */
function zoomBy(factor, pivot = view.centre) {
  const zoom = clamped(view.zoom * factor, 1, MOST_ZOOM);
  const shrinking = view.zoom / zoom;
  const centre = pivot.map((value, axis) => value + (view.centre[axis] - value) * shrinking);
  lookAt(centre, zoom);
}

/** Move, and zoom out if need be, until all these sites are in view. */
function reveal(sites) {
  const points = sitePoints();
  const size = mapSize();
  if (sites.every((site) => isWithin(points[site], size, CLEAR_OF_THE_EDGE))) return;
  const extent = extentOf(sites);
  const fittingZoom = sites.length > 1 ? scaleToFit(extent) / scaleToFit(NETWORK) : MOST_ZOOM;
  const centre = extent.map(({ middle }) => middle);
  lookAt(centre, Math.min(view.zoom, fittingZoom));
}
