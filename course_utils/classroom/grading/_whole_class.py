"""``course grade``, from the download to the files that are uploaded."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from course_utils.files._spreadsheet import Decoding

from ..sheets._master import Sheet
from .handed_in._archives import Unpacker
from .handed_in._assignment import Clues, find_strays, set_aside_others, sheet_called
from .handed_in._attempts import choose_attempts, settle_attempts
from .handed_in._credit import ClassList
from .handed_in._files import collect
from .handed_in._hand_in import HandIn
from .handed_in._lateness import assess_lateness
from .marks._batch import grade_pending
from .marks._cache import ResultCache
from .marks._marked_work import ClassResults
from .marks._marks_file import read_marks, write_marks
from .marks._similarity import find_likenesses
from .marks._variants import note_shared_ids, rankings
from .one_sheet._checks import DOUBTFUL_VALUE
from .outputs._feedback import write_feedback
from .outputs._feedback_zips import write_feedback_zips
from .outputs._filled_gradebook import FILLED, fill_gradebook
from .outputs._marking_page import write_marking_page
from .outputs._overview import write_overview
from .outputs._students_files import FOLDER
from .outputs._tables import prepare_tables, write_ranking, write_tables
from .platforms._gradebook import Assignment, Gradebook
from .platforms._known import PLATFORMS, read_gradebook, read_roster
from .running._runner import GradingError, Limits


@dataclass(frozen=True, kw_only=True)
class Options:
    """The command's arguments, under their names."""

    submissions: Path
    out: Path
    roster: Path | None
    gradebook: Path | None
    sheet: Sequence[str]
    by_group: bool
    late_penalty: float
    regrade: bool
    show_inputs: bool
    jobs: int
    archive_size: float
    zip_encoding: str | None
    encoding: str | None


def grade_class(options: Options, masters: list[Sheet], limits: Limits) -> Iterator[str]:
    """Grade, and yield what the teacher should know. Whatever can be refused is refused before a notebook runs."""
    _check_folders(options)
    wanted, decoding = {sheet_called(name, masters).name for name in options.sheet}, Decoding(options.encoding)
    gradebook = read_gradebook(options.gradebook, decoding) if options.gradebook else None
    roster = read_roster(options.roster, decoding) if options.roster else None
    export = gradebook.roster if gradebook else roster if roster and roster.platform else None
    names = [sheet.name for sheet in masters]
    columns = gradebook.columns_of(names) if gradebook else {}
    class_list = ClassList(roster, export, options.by_group)

    with tempfile.TemporaryDirectory(prefix="course-", ignore_cleanup_errors=True) as scratch:
        unpacker = Unpacker(Path(scratch), options.archive_size, options.zip_encoding or "cp437")
        hand_ins, empty = collect(options.submissions, masters, unpacker, PLATFORMS, skip=options.out)
        if not (by_student := class_list.credit(hand_ins, empty)):
            raise ValueError(f"{options.submissions} has no subfolders and no notebooks.")
        if wanted:
            set_aside_others(hand_ins, wanted)
        find_strays(hand_ins, _clues(options, names, gradebook, columns))
        choose_attempts(hand_ins)
        warnings = assess_lateness(hand_ins, names, options.late_penalty) + class_list.warnings(by_student)
        prepare_tables(options.out)
        read_marks(options.out, [], decoding)
        if unpacker.has_legacy_names and not options.zip_encoding:
            yield "Some names are not in UTF-8. If they look wrong, name their code page with --zip-encoding."

        cache = ResultCache(options.out / ".cache", masters, limits)
        if options.regrade:
            cache.clear()
        if known := grade_pending(hand_ins, limits, options.jobs, cache):
            yield f"Notebooks whose result was already known: {known}."
        if not options.show_inputs:
            _hold_back_details(hand_ins)
        settle_attempts(hand_ins)
        results = ClassResults.of(hand_ins, by_student)
        yield from _write(options.out, results, decoding, export.platform if export else "")
    if gradebook:
        yield from fill_gradebook(options.out, gradebook, columns, results)
    elif (options.out / FILLED).exists():
        yield f"{options.out / FILLED} is from an earlier run. Pass --gradebook to bring it up to date."
    yield from [*decoding.notes, *warnings, *_on_files(hand_ins)]
    counts = Counter(hand_in.status for hand_in in hand_ins)
    summary = ", ".join(f"{count} {status}" for status, count in counts.most_common()) or "none"
    yield f"Students: {len(by_student)}. Files: {summary}. The marks are in {options.out / 'grades.csv'}."
    if counts["error"]:
        raise GradingError("The grader itself failed on some notebooks, which have no marks yet.")


def _check_folders(options: Options) -> None:
    source, out = options.submissions.resolve(), options.out.resolve()
    if source == out or source.is_relative_to(out / FOLDER):
        raise ValueError(f"The results need a folder of their own: --out would write into {options.submissions}.")
    if options.gradebook and options.gradebook.resolve() == out / FILLED:
        raise ValueError(f"The filled-in copy would overwrite {options.gradebook}. Give the export another name.")


def _hold_back_details(hand_ins: Sequence[HandIn]) -> None:
    for hand_in in hand_ins:
        if result := hand_in.result:
            hand_in.result = replace(result, tasks=tuple(replace(task, detail="") for task in result.tasks))


def _clues(options: Options, names: list[str], gradebook: Gradebook | None, columns: dict[str, Assignment]) -> Clues:
    return Clues(
        sheets=names,
        titles=[path.resolve().stem for path in (options.submissions, options.gradebook) if path],
        columns={sheet: str(column.column) for sheet, column in columns.items()},
        without_grades=frozenset(
            sheet for sheet, one in columns.items() if gradebook and not gradebook.has_grades(one)
        ),
        is_told=bool(options.sheet),
    )


def _write(out: Path, results: ClassResults, decoding: Decoding, exported_from: str) -> list[str]:
    """Nothing is written if the teacher's marks are unusable."""
    marks = read_marks(out, results.marks, decoding)
    prepare_tables(out)
    lines = write_marks(marks)
    likenesses = find_likenesses(results.works.values())
    shared_ids, ranked = note_shared_ids(results.works.values()), rankings(results.works.values())
    write_tables(out, results)
    write_ranking(out / "ranking.csv", ranked)
    write_feedback(out / "feedback", results)
    write_overview(out / "overview.html", results, likenesses, shared_ids, ranked)
    write_marking_page(out, results)
    lines += write_feedback_zips(out, results, exported_from) + shared_ids
    lines += [f"The class's ranking is in {out / 'ranking.csv'}."] if ranked else []

    changed = [mark for mark in results.marks if mark.status == "changed"]
    lines += [
        f"The answer of {one.hand_in.author} to {one.task.id} has changed since it was marked. Check the mark."
        for one in changed
    ]
    if waiting := sum(mark.is_open for mark in results.marks):
        marked = sum(mark.status == "marked" for mark in results.marks)
        lines.append(f"Written answers: {marked} marked, {waiting} to mark in {out / 'marking.html'}.")
    pointers = f" It points out copies of the master or similar answers: {len(likenesses)}." if likenesses else ""
    return [*lines, f"The class overview is {out / 'overview.html'}.{pointers}"]


def _on_files(hand_ins: Sequence[HandIn]) -> Iterator[str]:
    yield from dict.fromkeys(note for one in hand_ins for note in one.notes if note.endswith(DOUBTFUL_VALUE))
    if late := sorted({hand_in.author for hand_in in hand_ins if hand_in.late and hand_in.result}):
        yield f"Handed in late: {'; '.join(late)}."
    for hand_in in hand_ins:
        if hand_in.status != "graded" and (hand_in.status != "ignored" or "/" not in hand_in.label):
            yield f"{hand_in.label}: {hand_in.reason}"
    if any(one.status == "unrecognised" for one in hand_ins) and not any(one.sheet for one in hand_ins):
        yield "For a sheet of your own, name its master with --solutions."
