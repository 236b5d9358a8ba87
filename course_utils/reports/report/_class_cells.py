"""The cells of ``course report`` for the probabilities of three or more classes.

Each model stands beside the class shares, by log loss, Brier score (from 0 to 2) and accuracy. The reliability diagrams
have 90% confidence bands of 200 resamples, 50 above 12,000 rows and none above 60,000; above 6 classes only the top
label has one. Bias, test 3c and the bias by each feature are checked for each class and the top label. The Brier score
is decomposed for each class, their sum and the top label, without intervals.
"""

from dataclasses import dataclass

from course_utils.calibration.autocalibration._levels import DEFAULT_BINS

from .._document import Analysis
from .._job import Job
from .._text import as_code, counted, listed, name
from ._calibration_cells import BINS, MOST_CATEGORIES
from ._class_summary import ClassSummary
from ._comparison_cells import Comparison
from ._summary import rows_left_out
from ._verdicts import ALPHA

_RESAMPLES = {12_000: 200, 60_000: 50}  # for the reliability bands, up to so many rows
_MOST_CURVES = 6  # beyond which the classes' bands hide each other


@dataclass(frozen=True)
class ClassReport(ClassSummary):
    job: Job

    def analyse(self) -> Analysis:
        doc, data = self.doc, self.data
        self._load()
        self._shares()
        self._reliability()
        self._checks()
        Comparison(doc, self.question, data).ranking()
        self._decomposition()
        self._main_table()
        subject = (
            f"{counted(len(data.models), 'model')} for the probabilities of the {len(data.classes)} classes of "
            f"{name(data.observed)}, {self.basis(self.job.file.name)}"
        )
        table = doc["table"]
        return Analysis("Model report", subject, self.findings(), self.limits(), table, self._legend, doc.blocks, table)

    @property
    def _legend(self) -> str:
        gap = f"`gap` is its distance from the best; a `p_gap` above {ALPHA:.0%} keeps a model in the confidence set. "
        return (
            "Lower scores are better. `skill` is the share of the class shares' score that a model saves. "
            f"{gap if self.several else ''}`accuracy` is how often its likeliest class occurs. `p_calibration` is the "
            "least p-value of its checks, adjusted for their number. The last two columns are terms of the Brier score."
        )

    def _load(self) -> None:
        doc, data = self.doc, self.data
        doc.heading("Target and score")
        doc.text(
            f"The target is the probability of each class of {name(data.observed)}: {listed(map(name, data.classes))}.",
            f"The {data.score.name} is strictly proper: in expectation, the true probabilities score better than any",
            "others.",
            f"It was chosen because {data.reason}; `--score` sets another." if data.reason else "",
            *rows_left_out(data),
        )
        doc.set_up()
        lines = [f"data = cu.read_table({self.job.reader_arguments}, needed={as_code(data.needed)})"]
        if data.dropped:
            lines.append(f"data = data.dropna(subset={as_code(data.complete)})")
        rescale = "models = {model: p.div(p.sum(axis=1), axis=0) for model, p in models.items()}  # to undo rounding"
        doc.code(
            *lines,
            f"y = data[{as_code(data.observed)}].astype(object)",
            f"classes = {as_code(data.classes)}",
            "columns = {",
            *(f"    {as_code(model)}: {as_code(columns)}," for model, columns in data.columns.items()),
            "}",
            "models = {model: data[names].astype(float).set_axis(classes, axis=1) for model, names in columns.items()}",
            *([rescale] if data.rounding else []),
            f"weights = {f'data[{as_code(data.weights)}]' if data.weights else None}",
            f"clusters = {f'data[{as_code(data.clusters)}]' if data.clusters else None}",
            f"score = cu.{data.score!r}",
            'rows = {"weights": weights, "clusters": clusters}',
            'pooled = {"method": "pooled", **rows}',
            f"seed = {self.question.seed}",
        )
        doc.text("These columns were taken for each model and class.")
        doc.code('pd.DataFrame(columns, index=pd.Index(classes, name="class"))')

    def _shares(self) -> None:
        self.doc.heading("Against the class shares")
        self.doc.text(
            "The best constant prediction gives each class its share of these rows. A useful model scores lower, by",
            "any of these scores. The Brier score adds up over the classes, and runs from 0 to 2.",
        )
        self.doc.code(
            "import numpy as np",
            "",
            "shares = pd.Series({label: np.average(y == label, weights=weights) for label in classes})",
            "constant = pd.DataFrame([shares] * len(y), index=y.index)",
            'entrants = {**models, "(class shares)": constant}',
            "rules = {rule.name: rule for rule in [score, cu.ClassLogLoss(), cu.ClassBrierScore()]}",
            "overview = pd.DataFrame(",
            "    {key: {m: rule(y, p, weights=weights) for m, p in entrants.items()} for key, rule in rules.items()}",
            ').rename_axis("model")',
            'hits = [cu.top_label(y, p)["y_obs"] for p in entrants.values()]',
            'overview["accuracy"] = np.average(hits, axis=1, weights=weights)',
            "overview",
        )

    def _reliability(self) -> None:
        doc, resamples = self.doc, self.resamples(_RESAMPLES)
        doc.heading("Reliability")
        doc.text(
            "*Classwise*, each class is set against the rest: of the rows that give it 30%, it should occur in 30%.",
            "The *top label* is a row's likeliest class, which should be right as often as its probability says.",
            "Where a curve is above the diagonal, the probability is too low.",
            "A band is a 90% confidence interval at each point, so it may well miss the diagonal somewhere."
            if resamples
            else "The bands are left out, as they take long on so many rows; `n_boot` adds them.",
        )
        classwise = resamples if len(self.data.classes) <= _MOST_CURVES else 0
        doc.code(
            "for p in models.values():",
            f'    cu.plots.class_reliability(y, p, "classwise", **rows, n_boot={classwise}, rng=seed)',
            f'    cu.plots.class_reliability(y, p, "top_label", **rows, n_boot={resamples}, rng=seed)',
            figures=[
                f"{kind} reliability of {name(model)}: observed against predicted."
                for model in self.data.models
                for kind in ("Classwise", "Top-label")
            ],
        )

    def _checks(self) -> None:
        doc, bins = self.doc, min(max(self.data.rows // 100, 2), DEFAULT_BINS)
        doc.heading("Checks of calibration")
        doc.text(
            "Each class, and the top label, is a binary event. `p_bias` tests whether its mean `predicted` probability",
            f"is its `observed` share. `p_auto` is Wüthrich's test 3c on up to {bins} levels of the probability, which",
            "finds errors that cancel overall.",
            "`p_by` tests the bias in each group of a feature, times the number of groups." if self.data.by else "",
        )
        grouping = f"bins={BINS}, max_levels={MOST_CATEGORIES}, **pooled, rng=seed"
        by_feature = [
            f"    for feature in {as_code(self.data.by)}:",
            f"        groups = cu.bias(happened, z, cu.Mean(), by=data[feature], {grouping})",
            '        found[f"p_by {feature}"] = min(groups["pvalue"].min() * len(groups), 1)',
        ]
        auto = f'cu.autocalibration_test(happened, z, test="3c", bins={bins}, **pooled, rng=seed).pvalue'
        doc.code(
            "def check(event):",
            '    happened, z = event["y_obs"], event["y_pred"]',
            '    found = {"predicted": np.average(z, weights=weights)}',
            '    found["observed"] = np.average(happened, weights=weights)',
            '    found["p_bias"] = cu.bias(happened, z, cu.Mean(), **pooled, rng=seed)["pvalue"].iloc[0]',
            *([] if self.too_few else [f'    found["p_auto"] = {auto}']),
            *(by_feature if self.data.by else []),
            "    return found",
            "",
            "",
            "events = {}",
            "for model, p in models.items():",
            "    events |= {(model, label): cu.one_against_rest(y, p, label) for label in classes}",
            '    events[model, "(top label)"] = cu.top_label(y, p)',
            'index = pd.MultiIndex.from_tuples(events, names=["model", "event"])',
            "checks = pd.DataFrame([check(event) for event in events.values()], index)",
            "checks",
        )
        doc.text(
            "Each check could raise a false alarm, so here its p-value is multiplied by the number of checks. The",
            "summary reports those that stay below 5%.",
        )
        doc.code(
            'unadjusted = checks.drop(columns=["predicted", "observed"])',
            "adjusted = (unadjusted * unadjusted.size).clip(upper=1)",
            "adjusted",
        )

    def _decomposition(self) -> None:
        doc = self.doc
        doc.heading("Decomposition")
        doc.text(
            "Brier score = miscalibration − discrimination + uncertainty, added up over each class against the rest.",
            "Uncertainty is the score of the class shares. Discrimination is what a model would gain on it if each",
            "class were recalibrated, and miscalibration is what it gives away again. The recalibration has seen these",
            "rows, so even a perfect model shows some miscalibration.",
        )
        doc.code('parts = cu.class_decompose(y, models, cu.BrierScore(), kind="classwise", weights=weights)', "parts")
        doc.text(
            "The same for each event. The classes add up to the table above. The top label is a different event for",
            "each model, so its scores do not rank them.",
        )
        doc.code(
            'each = [cu.decompose(e["y_obs"], e["y_pred"], cu.BrierScore(), weights=weights) for e in events.values()]',
            "pd.concat(each).set_axis(index)",
        )

    def _main_table(self) -> None:
        self.doc.heading("The main table", on_page=False)
        self.doc.text(self._legend, on_page=False)
        self.doc.code(
            'table = scores[["score", "stderr", "skill"]].assign(',
            *(['    gap=scores["gap"],', '    p_gap=confidence_set["pvalue"],'] if self.several else []),
            '    accuracy=overview["accuracy"],',
            '    p_calibration=adjusted.min(axis=1).groupby(level="model").min(),',
            '    miscalibration=parts["miscalibration"],',
            '    discrimination=parts["discrimination"],',
            ")",
            "table",
            on_page=False,
        )
