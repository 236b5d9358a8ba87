"""The findings of a report on classes, and their limits."""

from dataclasses import dataclass

from .._text import as_plain, listed, name, number, p_value
from . import _verdicts
from ._class_predictions import ClassPredictions
from ._summary import Summary, rows_left_out
from ._verdicts import ALPHA

_TOP = "(top label)"


@dataclass(frozen=True)
class ClassSummary(Summary):
    data: ClassPredictions

    def findings(self) -> list[str]:
        doc, data = self.doc, self.data
        as_it_should = f"the column {data.observed!r} is text"  # said of labels such as 0, 1 and 2+
        sentences = [
            *(remark for remark in doc.remarks if as_it_should not in as_plain(remark)),
            *rows_left_out(data),
            *self._input(),
            _verdicts.ranking(doc["scores"], doc.variables.get("confidence_set"), data.score.name, self.too_few),
            f"{_verdicts.skill(doc['scores'])} That constant is the class shares, which score "
            f"{number(doc['overview'].iloc[-1, 0])}.",
        ]
        if self.too_few:
            return [*sentences, self.no_verdict]
        decomposition = _verdicts.decomposition(doc["parts"], None, doc["best"])
        return [
            *sentences,
            *map(self._calibration, doc["scores"].index),
            f"{decomposition} These are terms of the Brier score, added up over the classes.",
        ]

    def limits(self) -> list[str]:
        order = f"The classes were ranked in the order of `--predicted`: {listed(map(name, self.data.classes))}."
        return [
            *([order] if self.question.ordered else []),
            "Each class and the top label are checked one at a time. All can pass while the probabilities are wrong "
            "jointly.",
            *super().limits(),
        ]

    @property
    def _amounts(self) -> bool:
        return False

    def _input(self) -> list[str]:
        sentences = []
        if self.data.rounding > 1e-4:
            sentences.append(
                f"The probabilities of a row miss a sum of 1 by up to {number(self.data.rounding)}, as after "
                "rounding. Each row was divided by its sum."
            )
        if unseen := [label for label, share in self.doc["shares"].items() if share == 0]:
            sentences.append(
                f"**Check the input:** no row that counts has the class {listed(map(name, unseen), 'or')}."
            )
        return sentences

    def _calibration(self, model: str) -> str:
        checks, adjusted = self.doc["checks"].loc[model], self.doc["adjusted"].loc[model]
        failed, findings = adjusted < ALPHA, []
        for event in adjusted.index[failed["p_bias"]]:
            predicted, observed = checks.loc[event, ["predicted", "observed"]]
            evidence = f"in {observed:.1%} of the rows (adjusted {p_value(adjusted.loc[event, 'p_bias'])})."
            if event == _TOP:
                mood = "overconfident" if predicted > observed else "underconfident"
                findings.append(f"It is {mood}: its top label gets {predicted:.1%} on average, and is right {evidence}")
            else:
                findings.append(f"It gives {name(event)} {predicted:.1%} on average, which occurs {evidence}")
        if failed["p_auto"].any():
            findings.append(
                f"It fails the test of auto-calibration for {_events(adjusted.index[failed['p_auto']].tolist())}; "
                "the reliability curves show where."
            )
        for feature in self.data.by:
            if events := adjusted.index[failed[f"p_by {feature}"]].tolist():
                findings.append(f"It is biased in some group of {name(feature)} for {_events(events)}.")
        opening = f"**Calibration** of {name(model)}:"
        if findings:
            return " ".join([opening, "there is evidence of miscalibration.", *findings])
        return (
            f"{opening} no evidence of miscalibration in any class or the top label, which is no proof of calibration."
        )


def _events(events: list[object]) -> str:
    return listed("the top label" if event == _TOP else name(event) for event in events)
