"""The cells of ``course report``, along the guide's decision graph: target, score, calibration, comparison."""

from dataclasses import dataclass
from functools import partial

from course_utils.files import read_table
from course_utils.functionals import Quantile

from .._document import Analysis
from .._job import Job
from .._text import as_code, counted, name
from ._calibration_cells import MOST_CATEGORIES, Calibration
from ._class_cells import ClassReport
from ._class_predictions import check_classes
from ._comparison_cells import Comparison
from ._predictions import Question, check_predictions
from ._sections import Sections
from ._summary import Summary, rows_left_out
from ._verdicts import ALPHA


def write_report(job: Job, question: Question) -> str:
    frame = job.prepare(partial(read_table, needed=question.columns))
    if classes := check_classes(frame, question):
        return job.run(lambda document: ClassReport(document, question, classes, job).analyse())
    predictions = check_predictions(frame, question)
    return job.run(lambda document: _Report(document, question, predictions, job).analyse())


@dataclass(frozen=True)
class _Report(Sections):
    job: Job

    def analyse(self) -> Analysis:
        doc, data = self.doc, self.data
        self._load()
        Calibration(doc, self.question, data).write()
        Comparison(doc, self.question, data).write()
        self._main_table()
        self._next_steps()
        subject = f"{counted(len(data.models), 'model')} for the {self.aim}, {self.basis(self.job.file.name)}"
        summary, table = Summary(doc, self.question, data), doc["table"]
        return Analysis(
            "Model report", subject, summary.findings(), summary.limits(), table, self._legend, doc.blocks, table
        )

    @property
    def _legend(self) -> str:
        gap = f"`gap` is its distance from the best; a `p_gap` above {ALPHA:.0%} keeps a model in the confidence set. "
        share = ", and is a share of the rows" if isinstance(self.question.target, Quantile) else ""
        return (
            "Lower scores are better. `skill` is the share of the best constant's score that a model saves. "
            f"{gap if self.several else ''}A positive `bias` means too high{share}. `p_bias` and `p_auto` test "
            "the bias and auto-calibration, each on its own; the summary allows for the number of checks."
        )

    def _load(self) -> None:
        doc, data = self.doc, self.data
        doc.heading("Target and score")
        doc.text(
            f"The target is the {self.aim}. The {data.score.name} is strictly consistent for it: in expectation, the",
            "true value scores better than any other prediction.",
            f"It was chosen because {data.reason}; `--score` sets another." if data.reason else "",
            *rows_left_out(data),
        )
        doc.text(
            "The tests are *pooled*: they take the variance of an outcome from all rows with a similar prediction, so",
            "they are not misled when a few rows happen to lack large outcomes.",
            f"Rows with the same {name(data.clusters)} may be correlated." if data.clusters else "",
        )
        doc.set_up()
        lines = [f"data = cu.read_table({self.job.reader_arguments}, needed={as_code(data.needed)})"]
        if data.dropped:
            lines.append(f"data = data.dropna(subset={as_code(data.complete)})")
        observed = f"data[{as_code(data.observed)}]"
        if data.positive is not None:
            observed = f"cu.as_events({observed}, positive={as_code(data.positive)})"
        doc.code(
            *lines,
            f"y = {observed}",
            f"models = data[{as_code(data.models)}]",
            f"weights = {f'data[{as_code(data.weights)}]' if data.weights else None}",
            f"clusters = {f'data[{as_code(data.clusters)}]' if data.clusters else None}",
            f"target, score = cu.{self.question.target!r}, cu.{repr(data.score).replace('base=', 'base=cu.')}",
            'rows = {"weights": weights, "clusters": clusters}',
            'pooled = {"method": "pooled", **rows}',
            f"seed = {self.question.seed}",
        )
        self._make_room()

    def _make_room(self) -> None:
        """Larger figures, if the names of the models or of a feature's categories would crowd them."""
        features = [self.doc["data"][feature] for feature in self.data.by]
        texts = [feature.value_counts().index[:MOST_CATEGORIES] for feature in features if feature.dtype.kind == "O"]
        longest = max(len(str(label)) for labels in [self.data.models, *texts] for label in labels)
        if (extra := min(longest, 120) - 20) > 0:
            size = round(7.5 + 0.09 * extra, 1), round(4.2 + 0.06 * extra, 1)
            self.doc.code("import matplotlib.pyplot as plt", "", f'plt.rc("figure", figsize={size})  # for long names')

    def _main_table(self) -> None:
        self.doc.heading("The main table", on_page=False)
        self.doc.text(self._legend, on_page=False)
        self.doc.code(
            'table = scores[["score", "stderr", "skill"]].assign(',
            *(['    gap=scores["gap"],', '    p_gap=confidence_set["pvalue"],'] if self.several else []),
            '    bias=bias["bias"],',
            '    p_bias=bias["pvalue"],',
            '    p_auto=auto["pvalue"],',
            '    miscalibration=parts["miscalibration"],',
            '    discrimination=parts["discrimination"],',
            ")",
            "table",
            on_page=False,
        )

    def _next_steps(self) -> None:
        self.doc.heading("Carry on", on_page=False)
        self.doc.text(
            "`data` holds every column of your file. One that is not `needed` stays text if its meaning is open.",
            "`cu.recalibrate(y, models[best], target, weights=weights, folds=5)`",
            "repairs a model's calibration, and `cu.dominance` checks the Murphy curves at every threshold.",
            "`cu.compare?` shows a function's formula and options.",
            on_page=False,
        )
