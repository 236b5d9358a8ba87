"""The top of a report: its findings and their limits, from the variables that its cells have left."""

import numpy as np

from course_utils._inputs import Floats
from course_utils.calibration.autocalibration._levels import FEWEST_ROWS
from course_utils.functionals import Mean

from .._text import counted, name, percent
from . import _verdicts
from ._class_predictions import taken_for_models
from ._predictions import Predictions
from ._sections import Sections
from ._verdicts import ALPHA

_FEWEST_CLUSTERS = 10


def rows_left_out(data: Predictions) -> list[str]:
    sentences = []
    if dropped := data.dropped:
        share = percent(dropped / (dropped + data.rows + data.weightless))
        sentences.append(
            f"Dropped for a missing value: {counted(dropped, 'row')} ({share}). If those differ from the rest, "
            "the results do not hold for them."
        )
    if data.weightless:
        sentences.append(f"Not counted, for a weight of zero: {counted(data.weightless, 'row')}.")
    return sentences


class Summary(Sections):
    @property
    def too_few(self) -> str:
        """The rows or the clusters, if they allow no verdict."""
        return "rows" if self.data.rows < FEWEST_ROWS else "clusters" if self.data.units < _FEWEST_CLUSTERS else ""

    @property
    def no_verdict(self) -> str:
        count = self.data.rows if self.too_few == "rows" else self.data.units
        return f"**Calibration:** {count} {self.too_few} are too few to judge it. Do not rely on the p-values."

    def findings(self) -> list[str]:
        doc, data, too_few = self.doc, self.data, self.too_few
        sentences = [*doc.remarks, *rows_left_out(data), *taken_for_models(doc["data"], data)]
        if too_few != "rows":
            for model, z in doc["models"].items():
                sentences += _verdicts.suspect_input(model, self._counted(doc["y"]), self._counted(z), data.positive)
        sentences.append(
            _verdicts.ranking(doc["scores"], doc.variables.get("confidence_set"), data.score.name, too_few)
        )
        sentences.append(_verdicts.skill(doc["scores"]))
        if too_few:
            return [*sentences, self.no_verdict]
        sentences += map(self._calibration, doc["scores"].index)
        sentences.append(_verdicts.decomposition(doc["parts"], doc.variables.get("terms"), doc["best"]))
        return [*sentences, _verdicts.other_scores(doc["bands"], doc["best"])] if self.several else sentences

    def limits(self) -> list[str]:
        data = self.data
        limits = [
            *([f"The {data.score.name} was chosen because {data.reason}."] if data.reason else []),
            "All of this holds only if no model was fitted or tuned on these rows, which the report cannot check.",
            self._dependence(),
            f"Evidence means a p-value below 5%, after allowing for all {self.doc['adjusted'].size} checks of "
            "calibration. Each further model or feature makes a fault harder to prove.",
        ]
        if not data.by:
            limits.append("No feature was checked for bias. Name some with `--by`.")
        elif self.question.target == Mean() and self._amounts:
            limits.append(
                "A group that varies much more than other rows with its predictions can look biased by chance."
            )
        return limits + self.doc.notes

    @property
    def _amounts(self) -> bool:
        return not np.isin(self.doc["y"], (0, 1)).all()

    def _dependence(self) -> str:
        if self.data.clusters:
            return f"The tests take rows with different {name(self.data.clusters)} to be independent."
        if self.question.lags and self.several:
            bands = ", with the Murphy bands" if "bands" in self.doc.variables else ""
            return (
                f"Only the ranking allows for dependence in time{bands}. The other tests take the rows "
                "to be independent, unless `--clusters` names spans of time instead."
            )
        return (
            "The tests take the rows to be independent. If some belong together, as the years of a policy do, name "
            "their id with `--clusters`."
        )

    def _counted(self, column: Floats) -> Floats:
        values = np.asarray(column, dtype=float)
        return values if self.data.weights is None else values[self.doc["weights"].to_numpy() > 0]

    def _calibration(self, model: str) -> str:
        doc, target = self.doc, self.question.target
        bias, pvalues, checks = doc["bias"].loc[model], doc["adjusted"].loc[model], doc["adjusted"].size
        amounts = target == Mean() and doc["y"].min() >= 0
        mean = float(np.average(doc["y"], weights=doc["weights"])) if amounts else None
        findings = []
        if pvalues["overall"] < ALPHA:
            findings.append(_verdicts.overall_bias(bias, pvalues["overall"], target, mean))
        for feature in self.data.by:
            if pvalues[f"by {feature}"] < ALPHA:
                table = doc["by_feature"][feature].xs(model, level=0)
                findings.append(_verdicts.group_bias(feature, table, checks, target))
        if pvalues.get("auto-calibration", 1) < ALPHA:
            findings.append(_verdicts.auto_calibration(pvalues["auto-calibration"]))
        opening = f"**Calibration** of {name(model)}:"
        if findings:
            return " ".join([opening, "there is evidence of miscalibration.", *findings])
        return f"{opening} {_verdicts.no_finding(bias, checks, target, mean)}"
