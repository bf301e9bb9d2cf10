"use strict";
// The plan's data, from map/page_data.py, and the map that shows it.

const data = JSON.parse(document.getElementById("data").textContent);
const map = document.getElementById("map");

// How things look, from map/symbols.py.
const MARKS = data.symbols.marks;
const LINES = data.symbols.lines;
