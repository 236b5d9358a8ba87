"""TeX as MathML: what Chromium needs, and what a student's formula cannot do."""

import pytest
from bs4 import BeautifulSoup

from course_utils.pages._mathematics import formula_html, typeset
from course_utils.pages._safe_html import markdown


def parse(markup):
    return BeautifulSoup(markup, "html.parser")


@pytest.mark.parametrize(
    ("tex", "shown"),
    [
        (r"\mathbb E \mathbb{R} \mathbb R \mathbf{1} \mathcal F \boldsymbol\beta", "𝔼ℝℝ𝟏ℱ𝜷"),
        (r"\big\{ \Big\lvert x^\ast", "{|x∗"),
        (r"\arg\min_a \operatorname*{arg\,max}_b", "argminaargmaxb"),
        (r"\text{5\% of $n$}", "5%\xa0of\xa0n"),
        (r"a < b \label{one}", "a<b"),
    ],
)
def test_the_signs_are_those_of_tex(tex, shown):
    assert parse(formula_html(f"${tex}$")).math.text == shown


def test_rows_are_aligned_and_the_tag_stands_apart():
    formula = parse(formula_html(r"$$\begin{aligned} a &= b \\ &= c \end{aligned} \tag{2.4}$$"))
    assert [[cell.text for cell in row.select("mtd")] for row in formula.select("mtr")] == [["a", "=b"], ["", "=c"]]
    assert formula.select_one("math + .tag").text == "(2.4)"


def test_a_sign_is_not_spaced_like_a_difference():
    assert [formula_html(tex).count("<mspace") for tex in ("$a-b$", "$(-b)$", "$|a|$", "$x_{i-1}$")] == [2, 0, 0, 0]


def test_an_author_has_macros_and_code_is_left_alone():
    page = parse(typeset(r'<p title="$a$">$\newcommand{\R}{\mathbb{R}}$ ($x &lt; \R$), $5 or $6 <code>$b$</code></p>'))
    assert [formula.text for formula in page.select(".math")] == ["", "(x<ℝ),"]
    assert (page.p["title"], page.code.text) == ("$a$", "$b$")


@pytest.mark.parametrize(
    "tex",
    [
        r"\frac{1}",
        r"\begin{unknown} a & b \end{unknown}",
        r"\unknown <b>",
        r"\def\a{\a\a}\a",
        r"\newcommand{\a}{\a\a}\a",
        r"\href{javascript:go()}{x}",
        pytest.param("{" * 1500 + "}" * 1500, id="deep"),
        pytest.param("x" * 5000, id="long"),
    ],
)
def test_what_is_not_converted_shows_as_it_was_typed(tex):
    assert parse(markdown(f"${tex}$")).select_one("code.tex").text == f"${tex}$"


@pytest.mark.parametrize(
    "tex",
    [
        r"\text{<img src=x>&#x3c;script>} \tag{<img src=x>}",
        r"\color{red} x \colorbox{red}{x}",
        r"\hspace{9999em} \rule{999em}{999em}",
        r'\hspace{1em" onclick="go()}',
    ],
)
def test_a_students_formula_brings_no_markup(tex):
    formula = parse(markdown(f"$${tex}$$"))
    assert not formula.select("img, script")
    attributes = {(name, value) for part in formula.find_all() for name, value in part.attrs.items() if name != "class"}
    assert attributes <= {("display", "block"), ("width", "1em")}


@pytest.mark.parametrize("mark", ["underbrace", "overbrace", "underline", "overline"])
def test_a_drawn_mark_has_room_that_firefox_respects(mark):
    stack = parse(formula_html(rf"$\{mark}{{a + b}}$")).select_one(f".{mark} > *")
    base, room = stack.children
    assert (stack.name, base.text, room.name) == ("munder" if "under" in mark else "mover", "a+b", "mspace")
    assert float(room["height"].removesuffix("em")) > 0
