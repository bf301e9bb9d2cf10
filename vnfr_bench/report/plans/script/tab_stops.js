// A list or a table is one tab stop, however many links it has. Arrow keys move within it.

const STOPS = "a[href], .stop";

const stopsIn = (group) => [...group.querySelectorAll(STOPS)];

/** Call it again when the group has grown. */
function leaveOneTabStop(group, kept = group.querySelector(STOPS)) {
  for (const stop of stopsIn(group)) stop.tabIndex = stop === kept ? 0 : -1;
}

function asOneTabStop(group) {
  leaveOneTabStop(group);
  group.addEventListener("focusin", ({ target }) => {
    if (!target.matches(STOPS)) return;
    group.querySelector('[tabindex="0"]').tabIndex = -1;
    target.tabIndex = 0;
  });
  group.addEventListener("keydown", (event) => {
    const stops = stopsIn(group);
    const rank = stops.indexOf(event.target);
    const ranks = { ArrowDown: rank + 1, ArrowUp: rank - 1, Home: 0, End: stops.length - 1 };
    if (rank < 0 || !(event.key in ranks) || event.altKey || event.metaKey) return;
    event.preventDefault();
    stops[ranks[event.key]]?.focus();
  });
  group.querySelector(STOPS)?.setAttribute("aria-describedby", "list-keys");
  return group;
}
