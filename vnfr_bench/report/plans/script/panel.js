// The parts that the panel beside the map is made of. Names reach the page as text nodes only.

const AT_ONCE = 40;

const number = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }).format;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const walked = (walk) => walk.map((site) => data.sites[site].name).join(" → ");

/** A mark after each name in Arabic or Hebrew, or a route of such names would read backwards. */
function leftToRight(part) {
  const letters = "[\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc]+";
  return part.replace?.(new RegExp(`${letters}( ${letters})*`, "g"), "$&\u200e") ?? part;
}

function element(tag, content = [], properties = {}) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...[content].flat().map(leftToRight));
  return node;
}

function anchor(kind, index) {
  return element("a", data[`${kind}s`][index].name, { href: `#${kind}=${index}` });
}

/** For each list, a function that makes the items that it does not show yet. */
const unlisted = new WeakMap();

/** A long list comes in parts, so that a click is answered at once. */
function listing(title, entries, item) {
  if (!entries.length) return [];
  const list = element("ul", entries.slice(0, AT_ONCE).map(item));
  const more = element("button", [], { type: "button" });
  const nextItems = (count) => entries.slice(list.children.length).slice(0, count).map(item);
  const offerTheRest = () => {
    const left = entries.length - list.children.length;
    more.textContent = `Show more (${number(left)} left)`;
    more.hidden = !left;
  };
  more.addEventListener("click", () => {
    const added = nextItems(10 * AT_ONCE);
    list.append(...added);
    leaveOneTabStop(list);
    focusItem(added[0]);
    offerTheRest();
  });
  offerTheRest();
  unlisted.set(list, () => nextItems(entries.length));
  return [element("h3", title), asOneTabStop(list), more];
}

function focusItem(item) {
  const stop = item.matches(STOPS) ? item : item.querySelector(STOPS);
  if (!stop) item.tabIndex = -1;
  (stop ?? item).focus();
}

function latency(ms, { limit }) {
  return `${number(ms)} ms from end to end${limit === null ? "" : `, of ${number(limit)} allowed`}`;
}

function failureLinks(opening, failures) {
  return failures.flatMap((index, rank) => [rank ? ", " : opening, anchor("failure", index)]);
}

function linkedSentence(opening, failures) {
  return asOneTabStop(element("p", failureLinks(opening, failures)));
}

/** A list item that draws `traced` in place of `scene` while it is pointed at or has the focus. */
function tracing(content, scene, traced) {
  const item = element("li", content, { className: "traced", tabIndex: -1 });
  for (const name of ["pointerenter", "focusin"]) item.addEventListener(name, () => draw(traced));
  for (const name of ["pointerleave", "focusout"]) item.addEventListener(name, () => draw(scene));
  return item;
}

/** An item of the map's key: a sample of a mark or a line, with its meaning. */
function keyItem(look) {
  const item = element("li");
  const sample = shape(item, "svg", { "aria-hidden": true });
  if (look.radius) {
    drawMark(sample, [13, 10], { ...look, radius: Math.min(look.radius, 7) });
  } else {
    drawLine(sample, [2, 10], [24, 10], look);
  }
  item.append(look.meaning);
  if (look.hint) item.append(element("span", `: ${look.hint}`, { className: "screen" }));
  return item;
}
