// The site's search, in place of the script of this name that comes with MkDocs.
// That one needs a web worker and a request for its index, and a browser refuses both to a page
// that was opened from a folder. It does load scripts there, so hooks.py writes the index as one.
"use strict";

(() => {
  const EXCERPT_BEFORE = 60;
  const EXCERPT_LENGTH = 240;

  const field = document.getElementById("mkdocs-search-query");
  const list = document.getElementById("mkdocs-search-results");
  if (!field || !list) return; // on every page but search.html

  function loadScript(address) {
    return new Promise((resolve, reject) => {
      const script = document.createElement("script");
      script.src = address;
      script.onload = resolve;
      script.onerror = () => reject(new Error(`The search needs ${address}, which is missing.`));
      document.head.append(script);
    });
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  /** Each page is listed whole as well as by sections, and would be found twice. */
  function sectionsOf(entries) {
    const pageTitles = new Map(entries.map((entry) => [entry.location, entry.title]));
    return entries
      .filter((entry) => entry.location.includes("#"))
      .map((entry) => ({ ...entry, page: pageTitles.get(entry.location.split("#")[0]) }));
  }

  function indexOf(sections) {
    lunr.tokenizer.separator = /[\s\-=.,:;()[\]{}/'"]+/;
    return lunr((builder) => {
      builder.pipeline.remove(lunr.stopWordFilter); // "down" and "what" mean something here
      builder.field("title", { boost: 5 });
      builder.field("text");
      sections.forEach(({ title, text }, id) => builder.add({ id, title, text }));
    });
  }

  /** The words are never read as lunr's query language, in which a colon can be an error. */
  function find(index, words) {
    return index.query((query) => {
      for (const word of words) {
        query.term(word, { boost: 10 });
        query.term(word, { usePipeline: false, wildcard: lunr.Query.wildcard.TRAILING });
      }
    });
  }

  function excerpt(text, words) {
    const places = words.map((word) => text.toLowerCase().indexOf(word));
    const firstPlace = places.find((place) => place >= 0) ?? 0;
    const start = text.lastIndexOf(" ", firstPlace - EXCERPT_BEFORE) + 1;
    const end = start + EXCERPT_LENGTH;
    return `${start ? "… " : ""}${text.slice(start, end)}${end < text.length ? "…" : ""}`;
  }

  function article({ location, page, title, text }, words) {
    const link = element("a", page === title ? title : `${page}: ${title}`);
    link.href = location;
    return element("article", element("h3", link), element("p", excerpt(text, words)));
  }

  function start() {
    const sections = sectionsOf(window.searchIndex.docs);
    const index = indexOf(sections);

    function showResults() {
      const tokens = lunr.tokenizer(field.value.replaceAll("*", " "));
      const words = tokens.map((token) => String(lunr.trimmer(token))).filter(Boolean);
      const hits = words.length ? find(index, words) : [];
      list.replaceChildren(...hits.map((hit) => article(sections[hit.ref], words)));
      if (field.value.trim() && !hits.length) list.append(element("p", list.dataset.noResultsText));
    }

    field.value ||= new URLSearchParams(window.location.search).get("q") ?? "";
    field.addEventListener("input", showResults);
    showResults();
  }

  Promise.all(["search/lunr.js", "search/search_index.js"].map(loadScript))
    .then(start)
    .catch((error) => list.replaceChildren(element("p", error.message)));
})();
