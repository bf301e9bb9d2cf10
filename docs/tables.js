// A table that is too wide for the window is stacked: each row becomes a block of labelled cells.
// The theme would scroll it sideways instead, with nothing to show that a column is hidden.
"use strict";

(() => {
  const NARROWEST_COLUMN_OF_PROSE = 150; // pixels
  const SHORTEST_PROSE = 60; // characters

  const tables = [...document.querySelectorAll(".rst-content table")];
  let fittedWidth = null;

  function labelCells(table) {
    const headings = [...table.querySelectorAll("thead th")].map((cell) => cell.textContent);
    for (const cell of table.querySelectorAll("td")) {
      cell.dataset.label = headings[cell.cellIndex] ?? "";
    }
  }

  function isSqueezed(cell) {
    return cell.textContent.length > SHORTEST_PROSE && cell.offsetWidth < NARROWEST_COLUMN_OF_PROSE;
  }

  function isTooWide(table) {
    return table.scrollWidth > table.clientWidth || [...table.querySelectorAll("td")].some(isSqueezed);
  }

  function fitTables() {
    if (window.innerWidth === fittedWidth) return; // a phone changes its height as it scrolls
    fittedWidth = window.innerWidth;
    for (const table of tables) table.classList.remove("stacked");
    for (const table of tables.filter(isTooWide)) table.classList.add("stacked");
  }

  tables.forEach(labelCells);
  fitTables();
  window.addEventListener("resize", fitTables);
  document.fonts.ready.then(() => {
    fittedWidth = null;
    fitTables();
  });
})();
