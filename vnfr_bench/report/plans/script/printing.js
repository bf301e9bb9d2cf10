// What changes for printing: all that is folded away unfolds, and the map takes the paper's size.

const PAPER_WIDTH = 680; // pixels between the margins of A4, which is narrower than Letter

let unfolded = [];

function mapOmissions() {
  const sites = [...data.sites.keys()].filter((site) => !data.sites[site].isCircuit);
  const visible = sites.filter((site) => isWithin(drawn.points[site], drawn.size));
  const outside = sites.length - visible.length;
  const unnamed = visible.filter((site) => !drawn.names.has(site)).length;
  const notes = [];
  if (outside) notes.push(`The map is zoomed in, and leaves out ${counted(outside, "site")}.`);
  if (unnamed) notes.push(`The map has no room to name ${counted(unnamed, "site")}.`);
  if (notes.length) notes.push("The map in report.html has every site.");
  return notes.join(" ");
}

/** A table that is too wide makes the browser shrink every page, so it must break its words. */
function markTablesThatFit() {
  const tables = [...document.querySelectorAll("table")];
  for (const table of tables) table.classList.add("measured");
  const widths = tables.map((table) => table.offsetWidth);
  tables.forEach((table, rank) => {
    table.classList.remove("measured");
    table.classList.toggle("fits", widths[rank] <= PAPER_WIDTH);
  });
}

function prepareForPaper() {
  if (view.isOnPaper) return;
  view.isOnPaper = true;
  draw();
  document.getElementById("map-omissions").textContent = mapOmissions();
  for (const list of document.querySelectorAll("#details ul")) {
    const rest = unlisted.get(list)();
    if (rest.length) list.after(element("ul", rest, { className: "rest" }));
  }
  unfolded = [...document.querySelectorAll("#assumptions details:not([open])")];
  for (const fold of unfolded) fold.open = true;
  markTablesThatFit();
}

function returnToScreen() {
  if (!view.isOnPaper) return;
  view.isOnPaper = false;
  for (const rest of document.querySelectorAll("#details .rest")) rest.remove();
  for (const fold of unfolded) fold.open = false;
  draw();
}

/** Some browsers tell of printing by an event, and some only by the media query. */
function listenToPrinting() {
  window.addEventListener("beforeprint", prepareForPaper);
  window.addEventListener("afterprint", returnToScreen);
  matchMedia("print").addEventListener("change", ({ matches }) => {
    if (matches) prepareForPaper();
    else returnToScreen();
  });
}
