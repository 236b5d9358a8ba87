"""A slide, and the parts of a cell that can stand on one."""

import ast
import re
from dataclasses import dataclass, field

from bs4 import Tag


@dataclass
class Slide:
    section: str  # the heading under which the slide stands
    blocks: list[Tag] = field(default_factory=list)
    notes: list[Tag] = field(default_factory=list)
    is_written: bool = False  # and not cut from the prose


def is_quiz(block: Tag) -> bool:
    return "course-quiz" in block.get_attribute_list("class")


def questions_of(quiz: Tag) -> list[Tag]:
    """A quiz for each question. A question is a paragraph and the choices below it."""
    questions: list[Tag] = []
    for part in quiz.find_all(recursive=False):
        if part.name == "p" or not questions:
            questions.append(Tag(name="div", attrs={"class": "course-quiz"}))
        questions[-1].append(part)
    return questions


def without_assertions(source: str) -> str:
    """The code without the top-level statements that only hold the lecture's text to its word.

    >>> without_assertions("x = 2\\nassert x > 1  # as claimed\\nx")
    'x = 2\\nx'
    """
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # IPython's own syntax
        return source
    dropped = {line for node in statements if _only_asserts(node) for line in _lines(node)}
    dropped -= {line for node in statements if not _only_asserts(node) for line in _lines(node)}
    kept = [line for number, line in enumerate(source.split("\n"), start=1) if number not in dropped]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(kept)).strip("\n")


def _only_asserts(node: ast.stmt) -> bool:
    if isinstance(node, ast.For | ast.If):
        return all(map(_only_asserts, [*node.body, *node.orelse]))
    return isinstance(node, ast.Assert)


def _lines(node: ast.stmt) -> range:
    return range(node.lineno, (node.end_lineno or node.lineno) + 1)
