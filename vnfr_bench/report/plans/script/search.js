// Finding chains and failures by name. Case, accents, dashes and the order of words do not count.

const SEPARATORS = /[\s\p{Pd}−←-⇿<>()[\],;:/_]+/u;
const PLAIN_LETTERS = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
  ς: "σ",
  "’": "'",
};
const UMLAUTS = { ä: "ae", ö: "oe", ü: "ue", ø: "oe", å: "aa" };
const KIND_ORDER = ["node", "chain", "link", "circuit", "risk", "instance", "function"];
const FITS = { sameName: 0, sameWords: 1, wholeWords: 2, starts: 3, parts: 4, none: 5 };

const respelled = (text, letters) =>
  text.replace(/[^ -~]/gu, (letter) => letters[letter] ?? letter);

function wordsOf(text) {
  const bare = text.normalize("NFKD").replace(/[\p{Mn}\p{Cf}]/gu, "");
  const words = respelled(bare, PLAIN_LETTERS).split(SEPARATORS).filter(Boolean);
  return words.length ? words : [text.trim()];
}

/** München is spelled both munchen and muenchen. */
function spellingsOf(text) {
  const lower = text.normalize("NFKC").toLowerCase();
  return [...new Set([lower, respelled(lower, UMLAUTS)])].map(wordsOf);
}

/** A text starts with the word for its kind, such as "site", which a query may leave out. */
function searchEntry(kind, index, sort, text) {
  return { kind, index, text, order: KIND_ORDER.indexOf(sort), spellings: spellingsOf(text) };
}

function failureEntry({ kind, name, links: [link] }, index) {
  const circuit = kind === "link" && data.links[link].circuit;
  return searchEntry("failure", index, kind, circuit ? `${name} (${circuit})` : name);
}

function searchEntries() {
  const chains = data.chains.map(({ name }, index) => {
    return searchEntry("chain", index, "chain", `chain ${name}`);
  });
  return [...chains, ...data.failures.map(failureEntry)];
}

function fitOf(asked, words) {
  const eachIs = (relation) => asked.every((part) => words.some((word) => relation(word, part)));
  if (!eachIs((word, part) => word.includes(part))) return FITS.none;
  if (!eachIs((word, part) => word.startsWith(part))) return FITS.parts;
  if (!eachIs((word, part) => word === part)) return FITS.starts;
  const name = words.slice(1);
  if ([name.join(), words.join()].includes(asked.join())) return FITS.sameName;
  return name.every((word) => asked.includes(word)) ? FITS.sameWords : FITS.wholeWords;
}

/** The entries that hold every word of the query, the closest first. */
function matching(entries, query) {
  const askedSpellings = spellingsOf(query);
  const bestFit = ({ spellings }) =>
    Math.min(...askedSpellings.flatMap((asked) => spellings.map((words) => fitOf(asked, words))));
  return entries
    .map((entry) => ({ entry, fit: bestFit(entry) }))
    .filter(({ fit }) => fit !== FITS.none)
    .sort((a, b) => a.fit - b.fit || a.entry.order - b.entry.order)
    .map(({ entry }) => entry);
}
