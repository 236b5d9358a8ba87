// Fit every slide into its frame, with the fonts of this very browser, and then start reveal.js.

const LARGEST = 30; // font sizes in pixels
const LARGEST_WRITTEN = 36; // for a slide of few words, where no figure needs the room
const SMALLEST_BEFORE_SPLITTING = 26;
const LAST_RESORT = 8;

const fontSize = (element) => parseFloat(getComputedStyle(element).fontSize);
const tooTall = (frame) => frame.scrollHeight > frame.clientHeight;
const tooWide = (element) => element.scrollWidth > element.clientWidth + 1;
const isHeading = (block) => block.matches("h1, h2, h3, h4");

// Set the frame's text in the largest size that fits, down to a limit. A block that is too wide shrinks alone.
function scale(frame, smallest) {
  const largest = frame.matches(".written > :not(:has(figure))") ? LARGEST_WRITTEN : LARGEST;
  for (let size = largest; size >= smallest; size--) {
    frame.style.fontSize = `${size}px`;
    for (const block of frame.children) narrow(block);
    if (!tooTall(frame)) return true;
  }
  return false;
}

function narrow(block) {
  block.style.fontSize = "";
  const room = block.parentElement.clientWidth;
  const sticksOut = () => block.offsetWidth > room || [block, ...block.querySelectorAll(".table, .math.display")].some(tooWide);
  for (let size = fontSize(block) - 1; size >= LAST_RESORT && sticksOut(); size--) block.style.fontSize = `${size}px`;
}

// How much it would disturb to begin a new slide with this block, in pixels of imbalance.
function penalty(block) {
  const formula = block.querySelector(":scope > .math.display:first-child");
  const goesOn = block.matches("p") && block.firstChild?.nodeType === Node.TEXT_NODE && /^[a-z]/.test(block.textContent);
  if (formula || goesOn) return 600;
  if (block.matches(".output, .table, ul, ol") || block.textContent.startsWith("Proof")) return 250;
  return block.matches(".subslide") ? -60 : 0;
}

// Where to cut a frame that is too full, so that all slides made from it are about equally full.
function bestCut(frame) {
  const blocks = [...frame.children];
  const slides = Math.max(2, Math.ceil(frame.scrollHeight / frame.clientHeight));
  const target = frame.getBoundingClientRect().top + (frame.scrollHeight * Math.floor(slides / 2)) / slides;
  const cost = (block) => Math.abs(block.getBoundingClientRect().top - target) + penalty(block);
  const cuts = blocks.slice(1).filter((block) => !isHeading(block.previousElementSibling));
  return cuts.sort((a, b) => cost(a) - cost(b))[0];
}

// Cut a long listing, table, list or quotation in two, and return the second half. A table repeats its head.
function halve(block) {
  const parts = (root) => {
    if (root.matches("ul, ol, blockquote")) return [...root.children];
    return [...root.querySelectorAll(".line, tbody > tr")];
  };
  const half = Math.ceil(parts(block).length / 2);
  if (parts(block).length < 2 || block.querySelector("tbody [rowspan]")) return undefined;
  const copy = block.cloneNode(true);
  parts(block).slice(half).forEach((part) => part.remove());
  parts(copy).slice(0, half).forEach((part) => part.remove());
  if (copy.matches("ol")) copy.start = block.start + half;
  block.after(copy);
  return copy;
}

// Cut a slide until every piece fits, and return the pieces.
function split(slide) {
  const frame = slide.querySelector(".frame");
  if (scale(frame, SMALLEST_BEFORE_SPLITTING)) return [slide];
  const cut = bestCut(frame) ?? halve(frame.lastElementChild);
  if (!cut) {
    scale(frame, LAST_RESORT);
    return [slide];
  }
  const blocks = [...frame.children];
  const rest = frame.cloneNode(false);
  rest.append(...blocks.slice(blocks.indexOf(cut)));
  const next = slide.cloneNode(false);
  next.append(slide.querySelector("header").cloneNode(true), rest);
  next.append(...[...slide.querySelectorAll(".notes")].map((notes) => notes.cloneNode(true)));
  slide.after(next);
  return [...split(slide), ...split(next)];
}

// Put two neighbouring pieces together again if they fit on one slide, and return the last slide that is left.
function rejoin(slide, next) {
  const [frame, rest] = [slide, next].map((piece) => piece.querySelector(".frame"));
  const blocks = [...rest.children];
  frame.append(...blocks);
  if (scale(frame, SMALLEST_BEFORE_SPLITTING)) {
    next.remove();
    return slide;
  }
  rest.append(...blocks);
  [frame, rest].forEach((piece) => scale(piece, LAST_RESORT));
  return next;
}

window.addEventListener("load", async () => {
  await document.fonts.load('1em "STIX Two Math"').catch(() => {});
  await document.fonts.ready;
  // A question must still fit when every answer has been unfolded.
  const folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((details) => (details.open = true));
  document.querySelectorAll(".slides > section").forEach((slide) => split(slide).reduce(rejoin));
  folded.forEach((details) => (details.open = false));
  if (!window.Reveal) return;

  // After a click on a choice, the space bar should turn the slide and not fold the choice again.
  document.addEventListener("click", (event) => event.detail && event.target.closest("summary")?.blur());
  document.querySelector(".reveal").classList.add("fitted");
  // deck.css lays out the printed pages, so reveal.js's own mode for that is not wanted.
  if (location.search.includes("print-pdf")) history.replaceState(null, "", location.pathname + location.hash);
  Reveal.initialize({
    width: 1280,
    height: 720,
    margin: 0,
    maxScale: 5,
    center: false,
    hash: true,
    slideNumber: "c/t",
    transition: "none",
    scrollActivationWidth: null,
    plugins: window.RevealNotes ? [RevealNotes] : [],
  });
});
