// The search box and its list of results.

const MOST_RESULTS = 50;

const searchBox = document.getElementById("search");
const resultList = document.getElementById("results");
const resultNote = document.getElementById("result-count");
const search = { entries: null, results: [], active: 0 };

function resultCount(count, query) {
  if (!count) return `Nothing matches “${query}”.`;
  if (count === 1) return "1 match.";
  if (count <= MOST_RESULTS) return `${count} matches.`;
  return `The best ${MOST_RESULTS} of ${number(count)} matches. Type more to narrow them.`;
}

function listResults(results, note) {
  search.results = results;
  const options = results.map(({ text }, rank) => {
    return element("li", text, { id: `result-${rank}`, role: "option", ariaSelected: "false" });
  });
  resultList.replaceChildren(...options);
  resultList.hidden = !results.length;
  resultNote.textContent = note;
  searchBox.setAttribute("aria-expanded", results.length > 0);
  searchBox.removeAttribute("aria-activedescendant");
  if (results.length) activateResult(0);
}

function activateResult(rank) {
  const options = resultList.children;
  options[search.active]?.setAttribute("aria-selected", false);
  search.active = (rank + options.length) % options.length;
  const option = options[search.active];
  option.setAttribute("aria-selected", true);
  option.scrollIntoView({ block: "nearest" });
  searchBox.setAttribute("aria-activedescendant", option.id);
}

function closeResults() {
  listResults([], "");
}

function openResults() {
  const query = searchBox.value.trim();
  if (!query) return closeResults();
  search.entries ??= searchEntries();
  const found = matching(search.entries, query);
  listResults(found.slice(0, MOST_RESULTS), resultCount(found.length, query));
}

function listenToSearch(onPick) {
  const pick = (rank) => {
    const { kind, index } = search.results[rank];
    closeResults();
    if (matchMedia("(pointer: coarse)").matches) searchBox.blur(); // or its keyboard hides the map
    else searchBox.select();
    onPick(kind, index);
  };
  const whileOpen = {
    ArrowDown: () => activateResult(search.active + 1),
    ArrowUp: () => activateResult(search.active - 1),
    Enter: () => pick(search.active),
    Escape: closeResults,
  };
  const whileClosed = { ArrowDown: openResults, ArrowUp: openResults, Enter: openResults };
  searchBox.addEventListener("keydown", (event) => {
    const action = (search.results.length ? whileOpen : whileClosed)[event.key];
    if (!action || event.isComposing) return;
    event.preventDefault();
    action();
  });
  searchBox.addEventListener("input", openResults);
  searchBox.addEventListener("click", openResults);
  searchBox.addEventListener("blur", closeResults);
  resultList.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus
  resultList.addEventListener("click", ({ target }) => {
    const rank = [...resultList.children].indexOf(target);
    if (rank >= 0) pick(rank);
  });
}
