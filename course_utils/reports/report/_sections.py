"""What the sections of ``course report`` share."""

from collections.abc import Mapping
from dataclasses import dataclass

from course_utils.functionals import Mean

from .._document import Document
from .._text import counted, name
from ._predictions import Predictions, Question


@dataclass(frozen=True)
class Sections:
    doc: Document
    question: Question
    data: Predictions

    @property
    def aim(self) -> str:
        if self.data.positive is not None and self.question.target == Mean():
            return f"probability that {name(self.data.observed)} is {name(self.data.positive)}"
        return f"{self.question.target.name} of {name(self.data.observed)}"

    @property
    def several(self) -> bool:
        return len(self.data.models) > 1

    @property
    def log_scale(self) -> bool:
        """For positive amounts whose predictions span orders of magnitude."""
        y, z = self.doc["y"], self.doc["models"].to_numpy(dtype=float)
        return bool(y.min() > 0 and z.min() > 0 and z.max() > 30 * z.min())

    def basis(self, file: str) -> str:
        """The end of the sentence that says what the report is about."""
        data = self.data
        return (
            f"judged by the {data.score.name} on {counted(data.rows, 'row')} of {name(file)}"
            f"{f', in {data.units:,} clusters by {name(data.clusters)}' if data.clusters else ''}"
            f"{f', weighted by {name(data.weights)}' if data.weights else ''}."
        )

    def resamples(self, by_rows: Mapping[int, int]) -> int:
        """The number for the first limit that the rows keep, or 0 beyond the last."""
        return next((count for rows, count in by_rows.items() if self.data.rows <= rows), 0)
