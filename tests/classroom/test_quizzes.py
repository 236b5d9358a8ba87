from xml.etree import ElementTree

import pytest

from course_utils.classroom import Question, Quiz, ask


def test_every_choice_unfolds_its_own_verdict_and_text_stays_text():
    quiz = Quiz(Question("Is <b> & `x<y`?", right={"yes": "Since $a<b$."}, wrong={"no": "<script>", "maybe": "Hm."}))
    page = ElementTree.fromstring(quiz._repr_html_())
    verdicts = {choice[0].text: "".join(choice[1].itertext()) for choice in page.iter("details")}
    assert verdicts == {"yes": "✓ Right. Since $a<b$.", "no": "✗ No. <script>", "maybe": "✗ No. Hm."}
    assert page.find("p/code").text == "x<y"


def test_the_right_choice_has_no_fixed_place():
    quizzes = [Quiz(Question(f"Q{i}", right={"a": "."}, wrong={"b": ".", "cc": "."})) for i in range(30)]
    assert {repr(quiz).split("\n   - ").index("a") for quiz in quizzes} == {1, 2, 3}


@pytest.mark.parametrize(("right", "wrong"), [({}, {"a": "."}), ({"a": "."}, {"a": "."}), ({"a": "."}, {"b": ""})])
def test_an_incomplete_question_is_refused(right, wrong):
    with pytest.raises(ValueError, match="needs"):
        Question("?", right=right, wrong=wrong)


def test_questions_beside_the_notebook_outrank_the_courses(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    courses = ask(6, "recap").questions
    (tmp_path / "quizzes").mkdir()
    file = tmp_path / "quizzes" / "06.toml"
    file.write_text('[[own]]\ntext = "α?"\nright.yes = "It is."\nwrong.no = "Look again."', "utf-8-sig")
    assert ask(6, "own").questions == (Question("α?", right={"yes": "It is."}, wrong={"no": "Look again."}),)
    assert ask(6, "recap").questions == courses
    with pytest.raises(ValueError, match=r"no \[\[other\]\]"):
        ask(6, "other")
    file.write_text('[[own]]\ntext = "Why?"')
    with pytest.raises(ValueError, match=r"06\.toml.*needs text, right and wrong"):
        ask(6, "own")


@pytest.fixture
def asked(tmp_path, monkeypatch):
    def write_and_ask(text, encoding="utf-8"):
        (tmp_path / "quizzes" / "99.toml").write_text(f'[[q]]\ntext = {text}\nright.a = "."\nwrong.b = "."', encoding)
        return ask(99, "q").questions[0].text

    monkeypatch.chdir(tmp_path)
    (tmp_path / "quizzes").mkdir()
    return write_and_ask


@pytest.mark.parametrize("tex", [r"\beta", r"\frac12", r"2\tau", r"\rho", r"\nu_1", r"\alpha", r"\underline x"])
def test_tex_is_kept_in_single_quotes_and_refused_in_double_quotes(asked, tex):
    assert asked(f"'${tex}$'") == f"${tex}$"
    with pytest.raises(ValueError, match=r"99\.toml.*single quotes"):
        asked(f'"${tex}$"')


def test_a_formula_may_have_several_lines(asked):
    assert asked("'''$a +\n\tb +\nc$'''") == "$a +\n\tb +\nc$"


def test_an_unreadable_file_is_refused_with_its_cause(asked):
    with pytest.raises(ValueError, match=r"not valid TOML.*line 2, column 8\)\.$"):
        asked("“Why?”")
    with pytest.raises(ValueError, match="not UTF-8"):
        asked('"Wüthrich?"', "cp1252")
