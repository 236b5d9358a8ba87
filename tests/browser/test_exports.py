"""Every deck and every page of the site, as a browser shows it."""

import re
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect

from course_utils.cli import main

ROOT = Path(__file__).parents[2]
LECTURES = sorted(path.stem for path in ROOT.glob("lectures/*.ipynb"))

# Formulas that are shown as their TeX, and text in which none was noticed.
BAD_MATHEMATICS = r"""() => {
    const refused = [...document.querySelectorAll("code.tex")];
    const text = document.body.cloneNode(true);
    text.querySelectorAll("script, pre, code, math").forEach(element => element.remove());
    return [
        ...refused.map(part => part.textContent),
        ...text.textContent.match(/.{0,30}(\$|\\[a-zA-Z]).{0,30}/g) ?? [],
    ];
}"""

# Turn to each slide, unfold everything, and measure what a viewer would see.
SLIDES = """async () => {
    const seen = [];
    for (const [number, slide] of Reveal.getSlides().entries()) {
        Reveal.slide(number, 0, Infinity);
        slide.querySelectorAll("details").forEach(details => details.open = true);
        const parts = [...slide.querySelectorAll(".frame *:not(math *, script)")];
        const boxes = parts.map(part => part.getBoundingClientRect());
        const blocks = [...slide.querySelector(".frame").children];
        seen.push({
            text: slide.innerText,
            cut_off: !blocks.length || !boxes[0].height
                || boxes.some(box => box.left < 0 || box.top < 0 || box.right > innerWidth || box.bottom > innerHeight)
                || blocks.some(block => block.scrollWidth > block.clientWidth + 1),
            wraps: [...slide.querySelectorAll(".frame pre.source .line")]
                .some(line => line.offsetHeight > 2 * parseFloat(getComputedStyle(line).fontSize)),
            type: Math.min(...blocks.map(block => parseFloat(getComputedStyle(block).fontSize))),
            figures: [...slide.querySelectorAll("figure")].map(figure => ({
                height: figure.querySelector("img").getBoundingClientRect().height,
                caption: figure.querySelector("figcaption")?.innerText ?? "",
            })),
        });
    }
    return seen;
}"""

NOT_PRINTED = """() => [...document.querySelectorAll(".frame > *")].filter(block => {
    const [box, sheet] = [block, block.closest("section")].map(part => part.getBoundingClientRect());
    return !block.checkVisibility({opacityProperty: true, visibilityProperty: true})
        || box.bottom > sheet.bottom || box.right > sheet.right;
}).map(block => block.textContent)"""

# What reaches past the window. A formula, table or listing that scrolls in its own box counts only if asked for.
OVERFLOW = """scrolling => {
    const page = document.documentElement;
    const boxes = [...document.querySelectorAll("pre, .table, .math.display")];
    return [
        ...page.scrollWidth > page.clientWidth ? ["the page"] : [],
        ...boxes.filter(box => scrolling && box.scrollWidth > box.clientWidth + 1).map(box => box.textContent),
    ];
}"""


def export(kind, course, out):
    main(["export", kind, "--course", str(course), "--out", str(out), "--still"], standalone_mode=False)
    return out


@pytest.fixture(scope="module")
def decks(browser, tmp_path_factory):
    return export("slides", ROOT, tmp_path_factory.mktemp("decks"))


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    return export("html", ROOT, tmp_path_factory.mktemp("site"))


@pytest.fixture(autouse=True)
def nothing_is_asked_of_the_network_and_no_file_is_missing(page):
    failures = []
    page.context.on("requestfailed", lambda request: failures.append(request.url))
    page.on("pageerror", failures.append)
    yield
    assert failures == []


def deck_of(cells, folder):
    (folder / "lectures").mkdir()
    nbformat.write(new_notebook(cells=cells), folder / "lectures" / "01.ipynb")
    return export("slides", folder, folder / "out") / "01.html"


def open_deck(page, file):
    page.goto(file.as_uri())
    page.wait_for_selector(".reveal.ready")


def test_every_slide_fits_in_readable_type_with_typeset_mathematics(page, decks):
    for name in LECTURES:
        open_deck(page, decks / f"{name}.html")
        assert page.locator("math").count() > 0, name
        assert page.evaluate(BAD_MATHEMATICS) == [], name
        slides = page.evaluate(SLIDES)
        assert [slide["text"] for slide in slides if slide["cut_off"] or slide["type"] < 16] == [], name
        assert [slide["text"] for slide in slides if slide["wraps"]] == [], name
        assert len(slides) == (decks / f"{name}.html").read_text("utf-8").count("<section"), (
            f"{name}: a slide was split"
        )
        figures = [figure for slide in slides for figure in slide["figures"]]
        assert len(figures) == (ROOT / "lectures" / f"{name}.ipynb").read_text("utf-8").count('"image/png"')
        assert all(figure["height"] >= 380 and figure["caption"].startswith("Figure") for figure in figures), name


def test_a_deck_turns_and_its_quiz_answers(page, decks):
    open_deck(page, decks / f"{LECTURES[1]}.html")
    number = page.evaluate("Reveal.getSlides().findIndex(slide => slide.querySelector('.course-quiz'))")
    page.evaluate("number => Reveal.slide(number - 1, 0, Infinity)", number)
    page.keyboard.press("ArrowRight")
    choice = page.locator("section.present details", has_text="✓ Right.").first
    expect(choice.locator("p")).to_be_hidden()
    choice.locator("summary").click()
    expect(choice.locator("p")).to_be_visible()
    page.keyboard.press("Space")
    page.wait_for_function("number => Reveal.getIndices().h === number + 1", arg=number)


@pytest.fixture
def proof(tmp_path):
    slides = [{"headline": name, "steps": ["$$a = b \\tag{1}$$", "So $b = a$."]} for name in ("One", "Two", "Three")]
    return deck_of([new_markdown_cell("# Proof\n\nSay $a^2$.", metadata={"slides": slides})], tmp_path)


def test_a_deck_prints_a_page_a_slide_with_every_step(page, proof):
    open_deck(page, proof)
    page.set_viewport_size({"width": 900, "height": 900})
    page.evaluate("Reveal.slide(1)")
    pdf = page.pdf(prefer_css_page_size=True)
    assert re.findall(rb"/MediaBox \[0 0 (\d+) (\d+)\]", pdf) == [(b"960", b"540")] * 3
    page.emulate_media(media="print")
    assert page.evaluate(NOT_PRINTED) == []


def test_the_speakers_view_opens_from_a_file(page, proof):
    open_deck(page, proof)
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    formula = popup.value.locator(".speaker-controls-notes math").first
    expect(formula).to_be_visible()
    expect(formula).to_have_css("font-family", re.compile("STIX Two Math"))
    expect(popup.value.frame_locator("#current-slide iframe").locator("section.present")).to_be_visible()


def test_oversized_cells_are_split_and_lose_nothing(page, tmp_path):
    items = [f"item{number:03}" for number in range(160)]
    cells = [
        new_markdown_cell("# Long\n\n" + "\n".join(f"1. {item}" for item in items[:40])),
        new_markdown_cell("| head |\n|---|\n" + "\n".join(f"| {item} |" for item in items[40:80])),
        new_code_cell("\n".join(items[80:120]), outputs=[new_output("stream", text=" ".join(items[120:]))]),
        new_markdown_cell("$$" + " + ".join("x" * 24) + "$$"),
    ]
    open_deck(page, deck_of(cells, tmp_path))
    slides = page.evaluate(SLIDES)
    assert [slide["text"] for slide in slides if slide["cut_off"] or slide["type"] < 16] == []
    assert [word for slide in slides for word in slide["text"].split() if word.startswith("item")] == items


def test_every_page_has_typeset_mathematics_and_fits_a_laptop_and_a_phone(page, site):
    for file in sorted(site.rglob("*.html")):
        page.set_viewport_size({"width": 1280, "height": 720})
        page.goto(file.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
        assert file.parent.name != "lectures" or page.evaluate("!!document.querySelector('math')"), file.name
        assert page.evaluate(BAD_MATHEMATICS) == [], file.name
        assert page.evaluate(OVERFLOW, file.parent.name != "docs") == [], file.name
        page.set_viewport_size({"width": 360, "height": 740})
        page.evaluate("window.fitFormulas?.()")  # without a wait for the event
        assert page.evaluate(OVERFLOW, False) == [], file.name


def test_a_reader_goes_from_the_contents_through_a_quiz_to_a_hint(page, site):
    page.goto((site / "index.html").as_uri())
    page.get_by_role("link", name="1. Supervised learning").click()
    choice = page.locator(".course-quiz details", has_text="✗ No.").first
    expect(choice.locator("p")).to_be_hidden()
    choice.locator("summary").click()
    expect(choice.locator("p")).to_be_visible()

    page.locator("a[rel=next]").click()
    expect(page.locator("h1")).to_contain_text("Sheet 1")
    hint = page.locator("details", has_text="Hint").first
    expect(hint.locator("p")).to_have_count(1)
    expect(hint.locator("p")).to_be_hidden()
    hint.locator("summary").click()
    expect(hint.locator("p")).to_be_visible()
