"use strict";
// The plan's data, from map/page_data.py, and the map that shows it.

const data = JSON.parse(document.getElementById("data").textContent);
const map = document.getElementById("map");
