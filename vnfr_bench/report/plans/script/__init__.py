"""The script of a plan's page. Its files are joined into one, so they share their names."""

from pathlib import Path

FOLDER = Path(__file__).parent
FILES = (
    "data.js",
    "shapes.js",
    "viewport.js",
    "labels.js",
    "map.js",
    "map_pointer.js",
    "map_keyboard.js",
    "tab_stops.js",
    "panel.js",
    "loads.js",
    "moves.js",
    "views.js",
    "overview.js",
    "failure_view.js",
    "chain_view.js",
    "search.js",
    "search_box.js",
    "printing.js",
    "explorer.js",
)
"""In the order in which they run."""


def source() -> str:
    return "".join((FOLDER / name).read_text("utf-8") for name in FILES)
