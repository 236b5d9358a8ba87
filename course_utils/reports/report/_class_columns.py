"""Which columns are named after the classes, and which of them make up one model."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from course_utils.files._columns import name_key

Columns = dict[Any, str]  # one model's column for each class


def group_columns(labels: Sequence[Any], columns: Sequence[str]) -> dict[str, Columns]:
    """A model is what the names of two or more columns share around a label. Classes keep their columns' order.

    A further column with the same prefix and suffix is a class that was never observed.

    >>> group_columns(["F", "VF"], ["glm_VF", "glm_F", "glm_L", "f (xgb)", "vf (xgb)", "age"])
    {'glm': {'VF': 'glm_VF', 'F': 'glm_F', 'L': 'glm_L'}, 'xgb': {'F': 'f (xgb)', 'VF': 'vf (xgb)'}}
    """
    candidates: dict[tuple[str, str], dict[str, Any]] = defaultdict(dict)
    for label in labels:
        pattern = r"[\s_.-]*".join(map(re.escape, re.split(r"(?<=\w)[\s_.-]+(?=\w)", spelling(label))))
        for column in columns:
            for found in re.finditer(pattern, column, re.IGNORECASE):
                matches = candidates[column[: found.start()].casefold(), column[found.end() :].casefold()]
                if column not in matches or found[0] == spelling(label):
                    matches[column] = label

    taken: dict[str, Any] = {}
    groups = {}
    for affixes, matches in sorted(candidates.items(), key=lambda item: (-len(item[1]), len(item[0][1]))):
        if len(set(matches.values())) > 1 and not taken.keys() & matches:
            groups[affixes] = list(matches)
            taken |= matches
    for prefix, suffix in sorted(groups, key=lambda affixes: -len("".join(affixes))):
        for column in columns:
            found_class = re.fullmatch(f"{re.escape(prefix)}(.+){re.escape(suffix)}", column, re.IGNORECASE)
            if column not in taken and found_class:
                taken[column] = _unseen(found_class[1], list(taken.values()))
                groups[prefix, suffix].append(column)

    models: dict[str, Columns] = {}
    for (prefix, suffix), members in sorted(groups.items(), key=lambda item: min(map(columns.index, item[1]))):
        members.sort(key=columns.index)
        start, end = members[0][: len(prefix)], members[0][len(members[0]) - len(suffix) :]
        model = "_".join(filter(None, [part.strip(" _.-:=()[]") for part in (start, end)])) or "model"
        own = models[f"{start}*{end}" if model in models else model] = {}
        for column in members:
            if (first := own.setdefault(taken[column], column)) != column:
                raise ValueError(f"Columns {first!r} and {column!r} are named after the same class. Drop one.")
    return models


def spelling(label: Any) -> str:
    """A label as a column's name would have it: 2, not 2.0."""
    return str(label).removesuffix(".0") if isinstance(label, float) else str(label)


def _unseen(text: str, known: list[Any]) -> Any:
    """The label of a class that only the columns name, of the same kind as the others."""
    new = int(text) if text.isdecimal() and not isinstance(known[0], str) else text
    return next((label for label in known if name_key(spelling(label)) == name_key(text)), new)
