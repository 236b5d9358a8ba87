"""Point out copies of the master, and students whose answers are more alike than the tasks force them to be.

An answer is cut into overlapping runs of tokens, and two hand-ins are compared by the runs that they share. Runs that
stand in the sheet, or that much of the class has, tell nothing, and are left out. No mark depends on this.

A run has six tokens of code, whatever the variables are called, or five words. Formulas and the model answer's runs are
left out too. A pair is noted if it shares 80% of the shorter side's runs, and at least 60 in all the code or 15 in one
written answer. A copy of the master is noted from 90%, and there the variables' names count.
"""

import builtins
import keyword
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from course_utils.classroom.sheets._master import Sheet
from course_utils.classroom.sheets._regions import MARK_SCHEME, remove_regions

from ._marked_work import MarkedWork

_CODE_RUN, _PROSE_RUN = 6, 5  # tokens, and words
_SHARE, _MASTERS_SHARE = 0.8, 0.9  # of the shorter side's runs
_LEAST_CODE, _LEAST_PROSE = 60, 15  # shared runs: in all the code of a sheet, and in one written answer
_DELIMITER = re.compile(r"(?m)^.*(?:BEGIN|END) SOLUTION.*$")
_NOT_PROSE = re.compile(r"\$\$.*?\$\$|\$[^$]*\$|!\[[^\]]*\]\([^)]*\)|data:image/\S*", re.DOTALL)
_TOKEN = re.compile(r"\.?[^\W\d]\w*|\d[\w.]*|\S")
_FIXED = {*keyword.kwlist, *dir(builtins), "np", "pd", "cu"}

Run = tuple[str, ...]  # its kind, its task, and its tokens


@dataclass(frozen=True)
class Likeness:
    """Works that are like each other, or like the master, and the tasks in which they are."""

    works: list[MarkedWork]
    tasks: list[str]
    is_master: bool = False


def find_likenesses(works: Iterable[MarkedWork]) -> list[Likeness]:
    by_sheet: dict[str, list[MarkedWork]] = defaultdict(list)
    for work in works:
        if work.hand_in.answers:
            by_sheet[work.sheet.name].append(work)
    found = [likeness for same in by_sheet.values() for likeness in _within_sheet(same[0].sheet, same)]
    for likeness in found:
        for work in likeness.works:
            others = ", ".join(other.hand_in.author for other in likeness.works[:6] if other is not work)
            more = " and others" if len(likeness.works) > 6 else ""
            source = "a copy of the master's" if likeness.is_master else f"similar to those of {others}{more}"
            work.hand_in.private_notes.append(f"The answers to {', '.join(likeness.tasks)} are {source}.")
    return found


def _within_sheet(sheet: Sheet, works: Sequence[MarkedWork]) -> list[Likeness]:
    model = {task.id: remove_regions(sheet.cells[task.answer].source, {MARK_SCHEME}) for task in sheet.tasks}
    texts = [{mark.task.id: mark.text for mark in work.marks} for work in works]
    given = {run for task in sheet.tasks for cell in sheet.cells for run in _prose_runs(task.id, cell.visible)}
    # Beside the model answer the names of variables count, since many reach its steps on their own.
    exact_model = _runs(sheet, model, with_names=True) - given
    exact = [_runs(sheet, text, with_names=True) - given for text in texts]
    found = []
    for work, text, runs in zip(works, texts, exact, strict=True):
        delimited = [task for task in model if "BEGIN SOLUTION" in text[task] and _is_same(text[task], model[task])]
        if tasks := _alike_tasks(runs, exact_model, _MASTERS_SHARE) or delimited:
            found.append(Likeness([work], [task for task in model if task in {*tasks, *delimited}], is_master=True))

    loose = [_runs(sheet, text, with_names=False) - given for text in texts]
    distinct = set(map(frozenset, loose))
    counts = Counter(run for runs in distinct for run in runs)
    most = {"code": max(4, len(distinct) / 10), "prose": max(5, len(distinct) / 2)}
    common = {run for run, count in counts.items() if count > most[run[0]]}
    forced = _runs(sheet, model, with_names=False)
    rare = [runs - common for runs in loose]
    own = [runs - forced for runs in rare]
    pairs = {}
    for first, second in combinations(range(len(works)), 2):
        compared = rare if exact[first] == exact[second] else own
        if not _are_teammates(works[first], works[second]) and (
            tasks := _alike_tasks(compared[first], compared[second])
        ):
            pairs[first, second] = tasks
    for ring in _rings(pairs):
        shared = {task for (first, _), tasks in pairs.items() if first in ring for task in tasks}
        found.append(Likeness([works[index] for index in sorted(ring)], [task for task in model if task in shared]))
    return found


def _alike_tasks(first: set[Run], second: set[Run], share: float = _SHARE) -> list[str]:
    """One written answer may be enough, but code counts only as a whole."""
    if len(shared := first & second) < _LEAST_PROSE:
        return []
    both, left, right = (Counter(run[:2] for run in runs) for runs in (shared, first, second))
    alike = [part for part, count in both.items() if count >= share * min(left[part], right[part])]
    in_both, *in_each = (sum(count for part, count in one.items() if part[0] == "code") for one in (both, left, right))
    is_code_alike = in_both >= max(_LEAST_CODE, share * min(in_each))
    return [task for kind, task in alike if (is_code_alike if kind == "code" else both[kind, task] >= _LEAST_PROSE)]


def _runs(sheet: Sheet, answers: dict[str, str], *, with_names: bool) -> set[Run]:
    runs: set[Run] = set()
    for task in {task.answer: task for task in reversed(sheet.tasks)}.values():
        cell, text = sheet.cells[task.answer], _DELIMITER.sub("", answers[task.id])
        if cell.type != "code":
            runs |= _prose_runs(task.id, text)
            continue
        given = {line.strip() for line in cell.visible.split("\n")}
        own = "\n".join(line for line in text.split("\n") if line.strip() not in given)
        runs |= _prose_runs(task.id, " ".join(re.findall("#(.*)", own)))
        tokens = _TOKEN.findall(re.sub("#.*", "", own))
        if not with_names:
            tokens = ["v" if token.isidentifier() and token not in _FIXED else token for token in tokens]
        runs |= _windows(("code", task.id), tokens, _CODE_RUN)
    return runs


def _prose_runs(task: str, text: str) -> set[Run]:
    """Formulas are left out: a derivation forces them."""
    return _windows(
        ("prose", task), re.findall(r"[\u3040-\u9fff]|\w+", _NOT_PROSE.sub(" ", text).casefold()), _PROSE_RUN
    )


def _windows(start: Run, tokens: list[str], length: int) -> set[Run]:
    return {(*start, *tokens[first : first + length]) for first in range(len(tokens) - length + 1)}


def _is_same(text: str, model: str) -> bool:
    return remove_regions(text, {MARK_SCHEME}).split() == model.split()


def _are_teammates(first: MarkedWork, second: MarkedWork) -> bool:
    """Where the platform says that groups hand in, or one student has a part in both."""
    keys = [
        {key for one in work.hand_in.members for key in (one.student.name, one.row and one.row.group) if key}
        for work in (first, second)
    ]
    return not keys[0].isdisjoint(keys[1])


def _rings(pairs: Iterable[tuple[int, int]]) -> list[set[int]]:
    rings: list[set[int]] = []
    for pair in pairs:
        joined = set(pair).union(*(ring for ring in rings if not ring.isdisjoint(pair)))
        rings = [*(ring for ring in rings if ring.isdisjoint(pair)), joined]
    return sorted(rings, key=min)
