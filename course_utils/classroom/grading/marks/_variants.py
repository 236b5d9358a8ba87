"""What the case studies add to a class's results: ids that were used twice, and a ranking."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from ._marked_work import MarkedWork

LEVEL = 0.1


@dataclass(frozen=True)
class Place:
    """``pvalue`` is that of the model confidence set: above ``LEVEL``, this model may be the class's best."""

    work: MarkedWork
    rank: int
    score: float
    pvalue: float

    @property
    def is_included(self) -> bool:
        return self.pvalue > LEVEL


def note_shared_ids(works: Iterable[MarkedWork]) -> list[str]:
    """Add a note for the teacher to each work whose variant another has too. Returns a line for each such id."""
    by_id: dict[tuple[str, str], list[MarkedWork]] = defaultdict(list)
    for work in works:
        if work.result.variant:
            by_id[work.sheet.name, work.result.variant].append(work)
    lines = []
    for (sheet, variant), same in by_id.items():
        if len(authors := sorted({work.hand_in.author for work in same})) > 1:
            lines.append(f"{' and '.join(authors)} have used the same id in {sheet}: {variant!r}.")
            for work in same:
                work.hand_in.private_notes.append(lines[-1])
    return lines


def rankings(works: Iterable[MarkedWork]) -> dict[str, list[Place]]:
    """For each sheet whose check has called ``check.rank``, the class from best to worst."""
    by_sheet: dict[str, list[MarkedWork]] = defaultdict(list)
    for work in works:
        if work.result.losses:
            by_sheet[work.sheet.name].append(work)
    return {sheet: places for sheet, entries in by_sheet.items() if (places := _ranking(entries))}


def _ranking(works: list[MarkedWork]) -> list[Place]:
    import statistics
    import warnings

    import numpy as np

    from course_utils import AbsoluteError, ThinDataWarning, model_confidence_set

    cases = statistics.mode(len(work.result.losses) for work in works)
    works = [work for work in works if len(work.result.losses) == cases and np.isfinite(work.result.losses).all()]
    losses = np.array([work.result.losses for work in works]).reshape(-1, cases)
    scores, pvalues = losses.mean(axis=1), np.ones(len(works))
    if len(works) > 1 and cases > 1:
        # The set rests on differences alone. A loss less that of the case's best model is its distance from 0.
        excess = dict(enumerate(losses - losses.min(axis=0)))
        with warnings.catch_warnings(category=ThinDataWarning, action="ignore"):
            pvalues = model_confidence_set(np.zeros(cases), excess, AbsoluteError(), level=LEVEL)["pvalue"].to_numpy()
    places = (
        Place(work, 1 + int(np.sum(scores < score)), float(score), float(pvalue))
        for work, score, pvalue in zip(works, scores, pvalues, strict=True)
    )
    return sorted(places, key=lambda place: place.rank)
