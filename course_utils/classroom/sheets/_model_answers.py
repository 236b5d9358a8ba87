"""One task's model answer, with its explanation, and without the other tasks' or any check."""

import re

from ._master import Role, Sheet, Task
from ._regions import HIDDEN_TESTS, MARK_SCHEME, outer_regions, remove_regions

_DELIMITERS = re.compile(r"(?m)^.*(?:(?:BEGIN|END) SOLUTION|END MARK SCHEME).*\n?")
_SCHEME = re.compile(r"(?m)^.*BEGIN MARK SCHEME.*$")


def tasks_called(name: str, sheet: Sheet) -> list[Task]:
    """The task with this id, or those under the heading with this number."""
    number = re.fullmatch(r"(?i)(?:task)?[\W_]*0*(\d+)", name)
    found = [task for task in sheet.tasks if task.id == name]
    if number and not found:
        numbered = [task for task in sheet.tasks if re.match(r"\D*\d+[:.]", task.title)]
        found = [task for task in numbered if re.match(rf"\D*{number[1]}\b", task.title)]
        if not numbered and int(number[1]):
            found = list(sheet.tasks[int(number[1]) - 1 : int(number[1])])
    if not found:
        raise ValueError(f"{sheet.name} has no task {name}. Its tasks are:\n{listing(sheet)}")
    return list({task.answer: task for task in found}.values())


def listing(sheet: Sheet) -> str:
    return "\n".join(f"  {task.title} ({task.id})" for task in sheet.tasks)


def model_answer(task: Task, sheet: Sheet) -> str:
    """The answer cell, and the explanations between it and the next task's text."""
    answer = sheet.cells[task.answer]
    parts = [_SCHEME.sub("# Mark scheme:" if answer.type == "code" else "Mark scheme:", answer.source)]
    for cell in sheet.cells[task.answer + 1 :]:
        if cell.role is Role.ANSWER or (cell.role is Role.TEXT and re.match(r"#+ ", cell.visible)):
            break
        if cell.role is Role.TEXT and MARK_SCHEME in outer_regions(cell.source):
            parts.append(_SCHEME.sub("", cell.source))
    texts = (_DELIMITERS.sub("", remove_regions(part, {HIDDEN_TESTS})).strip("\n") for part in parts)
    return re.sub(r"\n{4,}", "\n\n\n", "\n\n".join(texts))
