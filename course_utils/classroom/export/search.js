// Find the sections in which every word of the query occurs. Those that have the words in their heading come first.

// Without case and accents, letter for letter, so that a place in the result is the same place in the text.
const fold = (text) => text.replace(/[^\0-\x7f]/g, (letter) => letter.normalize("NFD")[0]).toLowerCase().replaceAll("’", "'");
const sections = SECTIONS.map(([address, page, heading, text]) => (
  { address, page, heading, text, inHeading: fold(heading), inText: fold(text), inPage: fold(page) }
));

function relevance({ inHeading, inText, inPage }, words) {
  const phrase = words.join(" ");
  let points = 20 * (inHeading === phrase) + 4 * inText.includes(phrase);
  for (const word of words) {
    const own = 10 * inHeading.includes(word) + Math.log2(inText.split(word).length);
    if (!own && !(words.length > 1 && inPage.includes(word))) return 0;
    points += own;
  }
  return points;
}

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

// The text around a word that the heading does not show, or else its beginning.
function excerpt({ text, inText, inHeading }, words) {
  const word = [words.join(" "), ...words].find((one) => inText.includes(one) && !inHeading.includes(one)) ?? "";
  const start = inText.indexOf(word);
  const end = start + word.length;
  const before = start > 70 ? text.slice(start - 70, start).replace(/^\S*/, "…") : text.slice(0, start);
  const after = text.length > end + 130 ? text.slice(end, end + 130).replace(/\S*$/, "…") : text.slice(end);
  return element("p", before, element("mark", text.slice(start, end)), after);
}

function search(query) {
  const words = fold(query.normalize()).replace(/["“”]/g, " ").split(/\s+/).filter(Boolean);
  const found = sections
    .map((section) => ({ section, points: words.length && relevance(section, words) }))
    .filter(({ points }) => points)
    .sort((a, b) => b.points - a.points);
  document.querySelector("[role=status]").textContent = words.length ? `Sections found: ${found.length}.` : "";
  document.querySelector(".found").replaceChildren(...found.map(({ section }) => {
    const link = Object.assign(element("a", section.heading), { href: section.address });
    return element("li", link, element("small", section.page === section.heading ? "" : section.page), excerpt(section, words));
  }));
}

const box = document.querySelector(".search input");
box.value = new URLSearchParams(location.search).get("q") ?? "";
box.addEventListener("input", () => {
  search(box.value);
  history.replaceState(null, "", `?${new URLSearchParams({ q: box.value })}`); // so that Back returns to these results
});
box.focus();
search(box.value);
