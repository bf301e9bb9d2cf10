// The choice of a view. It lives in the address, as #failure=3, so that Back works and a view
// can be passed on.

const details = document.getElementById("details");
const pickers = {
  failure: document.getElementById("failure"),
  chain: document.getElementById("chain"),
};
const KINDS = {
  node: "Sites",
  link: "Links",
  circuit: "Circuits",
  risk: "Shared risks",
  instance: "Lost instances",
  function: "Crashes",
};

/** What was picked on the map is in view already, so the map stays as it is. */
let isPickedOnMap = false;

function showChoice() {
  const [, kind, digits] = /^#(failure|chain)=(\d+)$/.exec(location.hash) ?? [];
  const isChosen = Boolean(kind && data[`${kind}s`][digits]);
  const views = { failure: failureView, chain: chainView };
  const { scene, key, panel } = isChosen ? views[kind](Number(digits)) : overview();
  const wasInPanel = details.contains(document.activeElement);
  const wasInTable = Boolean(document.activeElement?.closest("table"));
  for (const [pickerKind, picker] of Object.entries(pickers)) {
    picker.value = isChosen && pickerKind === kind ? digits : "";
  }
  details.replaceChildren(...panel);
  details.scrollTop = 0;
  document.getElementById("legend").replaceChildren(...key.map(keyItem));
  document.getElementById("shown").textContent = panel[0].textContent;
  if (!isPickedOnMap) reveal(sitesToSee(scene, kind === "chain"));
  isPickedOnMap = false;
  draw(scene);
  if (wasInPanel || (wasInTable && isChosen)) details.focus({ preventScroll: true });
  const { top, bottom } = map.getBoundingClientRect();
  if (isChosen && (bottom < 150 || top > innerHeight - 150)) {
    document.getElementById("explorer").scrollIntoView();
  }
}

function sitesToSee({ subject, inFocus }, isChain) {
  return [...new Set(isChain ? [...subject, ...inFocus] : subject)];
}

function pickOnMap(failure) {
  isPickedOnMap = true;
  choose("failure", failure);
}

function showResult(kind, index) {
  if (map.getBoundingClientRect().bottom > innerHeight) {
    document.querySelector(".controls").scrollIntoView();
  }
  choose(kind, index);
}

function choose(kind, index) {
  const hash = index === "" ? "#overall" : `#${kind}=${index}`;
  if (hash === location.hash) showChoice();
  else location.hash = hash;
}

for (const [kind, picker] of Object.entries(pickers)) {
  const groups = {};
  const group = (
    label,
  ) => (groups[label] ??= picker.appendChild(element("optgroup", [], { label })));
  picker.append(new Option("pick…", ""));
  data[`${kind}s`].forEach((entry, index) => {
    (entry.kind ? group(KINDS[entry.kind]) : picker).append(new Option(entry.name, index));
  });
  picker.addEventListener("change", () => choose(kind, picker.value));
}
document.getElementById("overview").addEventListener("click", () => choose("", ""));
document.addEventListener("click", ({ target }) => {
  if (target.hash === location.hash) showChoice(); // a link to what is shown already
});
window.addEventListener("hashchange", showChoice);
listenToPointer(pickOnMap);
listenToKeys(pickOnMap, () => choose("", ""));
listenToZoomButtons();
listenToSearch(showResult);
listenToPrinting();
document.querySelectorAll("tbody").forEach(asOneTabStop);
new ResizeObserver(() => draw()).observe(map);
showChoice();
