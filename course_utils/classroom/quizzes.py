"""Multiple-choice questions that explain every choice. They are plain HTML, so they answer without a kernel."""

import hashlib
import html
import re
import tomllib
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from .._material import material_root

_CHOICE = "margin: 0.3em 0; padding: 0.35em 0.7em; border: 1px solid #8886; border-radius: 5px"
_VERDICTS = {True: ("✓ Right.", "#009E73"), False: ("✗ No.", "#D55E00")}
# What double quotes make of TeX such as \beta, \frac, \tau, \rho and \nu. Lines of a formula may still be indented.
_LOST_BACKSLASH = re.compile(r"[\b\f]|(?<![\n\t])\t[a-z]|\r[a-z]|\n(?:u|e|eq|abla|ot|otin)(?![a-z])")
_QUOTES = "Put text with a backslash in 'single quotes'."


@dataclass(frozen=True)
class Question:
    """``right`` and ``wrong`` map each choice to its explanation. Text may hold $LaTeX$ and `code`."""

    text: str
    _: KW_ONLY
    right: Mapping[str, str]
    wrong: Mapping[str, str]

    def __post_init__(self) -> None:
        if not self.right or not self.wrong or set(self.right) & set(self.wrong):
            raise ValueError(f"{self.text!r} needs at least one right and one wrong choice, and none that is both.")
        if not all(why.strip() for why in self._explanations.values()):
            raise ValueError(f"Every choice of {self.text!r} needs an explanation.")

    @property
    def _explanations(self) -> dict[str, str]:
        return {**self.right, **self.wrong}

    @property
    def _choices(self) -> list[str]:
        """The choices in an order that is fixed but gives nothing away."""
        return sorted(self._explanations, key=lambda choice: hashlib.sha256((choice + self.text).encode()).digest())


class Quiz:
    """One question or several. Clicking a choice unfolds its verdict and the reason.

    >>> Quiz(Question("2 + 2?", right={"4": "Count them."}, wrong={"5": "One too many."}))
    1. 2 + 2?
       - 5
       - 4
    """

    def __init__(self, *questions: Question) -> None:
        self.questions = questions

    def __repr__(self) -> str:
        return "\n".join(
            "\n   - ".join([f"{number}. {question.text}", *question._choices])
            for number, question in enumerate(self.questions, start=1)
        )

    def _repr_html_(self) -> str:
        parts = []
        for number, question in enumerate(self.questions, start=1):
            label = f"{number}." if len(self.questions) > 1 else "Question."
            parts.append(f'<p style="margin: 1.2em 0 0.4em"><b>{label}</b> {_markup(question.text)}</p>')
            for choice in question._choices:
                verdict, color = _VERDICTS[choice in question.right]
                parts.append(
                    f'<details style="{_CHOICE}"><summary style="cursor: pointer">{_markup(choice)}</summary>'
                    f'<p style="margin: 0.4em 0 0.2em; padding-left: 0.7em; border-left: 4px solid {color}">'
                    f"<b>{verdict}</b> {_markup(question._explanations[choice])}</p></details>"
                )
        return '<div class="course-quiz" style="max-width: 50em">\n' + "\n".join(parts) + "\n</div>"


def ask(lecture: int, name: str) -> Quiz:
    """The questions called ``name`` in ``quizzes/NN.toml``, beside the notebook or else in the installed course.

    Each is a table ``[[name]]`` with the keys of a `Question`: a ``text``, and for each choice an explanation
    under ``right."choice"`` or ``wrong."choice"``. Put TeX in single quotes.

    >>> len(ask(6, "recap").questions) >= 3
    True
    """
    file = Path("quizzes", f"{lecture:02}.toml")
    for path in (file, material_root() / "lectures" / file):
        if path.is_file() and (questions := _read(path, name)):
            return Quiz(*questions)
    raise ValueError(f"There is no [[{name}]] in {file}, neither beside this notebook nor in the installed course.")


def _read(path: Path, name: str) -> list[Question]:
    try:
        tables = tomllib.loads(path.read_text("utf-8-sig")).get(name, [])
    except UnicodeDecodeError as error:
        raise ValueError(f"{path} is not UTF-8. Save it in that encoding.") from error
    except tomllib.TOMLDecodeError as error:
        advice = f" {_QUOTES}" if re.search("Unescaped|hex value", str(error)) else ""
        raise ValueError(f"{path} is not valid TOML: {error}.{advice}") from error
    try:
        questions = [Question(**table) for table in tables]
        texts = [text for one in questions for text in (one.text, *one._explanations, *one._explanations.values())]
        formulas = [formula for text in texts for formula in re.findall(r"\$[^$]+\$", text)]
    except (ValueError, TypeError, AttributeError) as error:
        raise ValueError(f"{path}: {str(error).rstrip('.')}. Each [[{name}]] needs text, right and wrong.") from error
    if damaged := next(filter(_LOST_BACKSLASH.search, formulas), None):
        raise ValueError(f"{path}: double quotes have made a control character of the TeX in {damaged!r}. {_QUOTES}")
    return questions


def _markup(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text, quote=False))
