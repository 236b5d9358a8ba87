"""The sections of ``course report`` that score the models and compare them.

A ranking by the log loss also shows the Brier score. The decomposition's intervals have 200 resamples, or 50 above
20,000 rows. A Murphy band has about 100 thresholds, or 21 above 100,000 rows.
"""

import math

from course_utils.scores import LogLoss

from .._text import as_code, name
from ._sections import Sections
from ._verdicts import ALPHA

_DRAWS = 4999  # for the confidence set
_RESAMPLES = {20_000: 200, 100_000: 50}  # for the intervals of the decomposition, up to so many rows
_MOST_BANDS = 4
_MANY_ROWS, _FEW_THRESHOLDS = 100_000, 20  # for a Murphy band


class Comparison(Sections):
    def write(self) -> None:
        self.ranking()
        self._decomposition()
        self.murphy()

    def ranking(self) -> None:
        doc, lags = self.doc, self.question.lags
        doc.heading("Ranking" if self.several else "Score")
        doc.text("The mean score with its 95% interval from `low` to `high`, and the skill against the best constant.")
        brier = self.data.score == LogLoss()
        if brier:
            doc.text("`brier` is the Brier score, the other usual one for probabilities.")
        doc.code(
            'scores = cu.compare(y, models, score, **pooled).sort_values("score", kind="stable")',
            "best, rivals = scores.index[0], scores.index[1:]",
            *(['scores["brier"] = [cu.BrierScore()(y, models[m], weights=weights) for m in scores.index]'] * brier),
            f"scores[{as_code(['score', 'stderr', 'low', 'high', 'skill', *['brier'] * brier])}]",
        )
        if not self.several:
            return
        doc.text(
            "Do not compare those intervals: all models share the luck of the same rows.",
            "A Diebold-Mariano test compares two models row by row. It gives each gap to the best a 95% interval, for",
            "that pair alone.",
            f"It takes the rows to be in time order, with `lags={lags}`." if lags else "",
        )
        doc.code(
            f'options = {{"lags": {as_code(lags)}, **pooled}}',
            "tests = [cu.diebold_mariano(y, models[m], models[best], score, **options) for m in rivals]",
            "lags = tests[0].lags",
            'pd.DataFrame([(test.difference, *test.interval) for test in tests], rivals, ["gap", "low", "high"])',
        )
        doc.text(
            "The best was picked on these same rows, which flatters its lead. The *model confidence set* allows for",
            f"that, and for the number of models: it holds the truly best one {1 - ALPHA:.0%} of the time.",
            f"Its p-values are simulated, and never below {1 / (_DRAWS + 1):g}.",
        )
        blocks = ', "block_length": min(lags + 1, len(y) // 2)' if lags else ""
        doc.code(
            f'selection = {{"level": {ALPHA}, "resamples": {_DRAWS}, "rng": seed{blocks}}}',
            "confidence_set = cu.model_confidence_set(y, models, score, **selection, **pooled).loc[scores.index]",
            "confidence_set",
        )
        second, best = name(doc["rivals"][0]), name(doc["best"])
        doc.code(
            "ax = cu.plots.diebold_mariano(y, models[rivals[0]], models[best], score, **pooled)",
            'ax.set(title="", ylabel="Total score,\\nrunner-up minus best");',
            figures=[
                f"The lead of {best} over {second}, added up along the rows. A steady climb is a lead to trust; a few "
                "jumps mean that a few rows decide it."
            ],
        )

    def _decomposition(self) -> None:
        self.doc.heading("Decomposition")
        self.doc.text(
            "Score = miscalibration − discrimination + uncertainty. Uncertainty is the score of the best constant.",
            "Discrimination is what a model would gain on it if recalibrated, and miscalibration is what it gives away",
            "again. The recalibration has seen these rows, so even a perfect model shows some miscalibration.",
        )
        self.doc.code("parts = cu.decompose(y, models, score, weights=weights)", "parts")
        self.doc.code(
            "cu.plots.decompose(y, models, score, weights=weights);",
            figures=["From the uncertainty to each model's score: down by discrimination, up by miscalibration."],
        )
        if not (resamples := self.resamples(_RESAMPLES)):
            self.doc.text("Intervals take long on so many rows; `cu.decomposition_intervals` gives them.")
            return
        self.doc.text(
            "`lower` to `upper` is a 95% interval for each true term on its own. It allows for what the recalibration",
            "gains from noise, and so may lie below the `estimate`.",
        )
        self.doc.code(
            f"terms = cu.decomposition_intervals(y, models, score, **rows, n_boot={resamples}, rng=seed)",
            """terms.query("term in ['miscalibration', 'discrimination']").drop(columns="corrected")""",
        )

    def murphy(self) -> None:
        doc, scale = self.doc, '.set_xscale("log")' if self.log_scale else ""
        doc.heading("Murphy diagram")
        doc.text(
            f"Every consistent score for the {self.question.target.name} is a weighted sum of elementary scores,",
            "one for each threshold at which a decision might turn. A model whose curve is lowest everywhere wins",
            "under all of them.",
        )
        doc.code(
            f"cu.plots.murphy(y, models, target, weights=weights){scale};",
            figures=["Each model's mean elementary score at each threshold. Lower is better."],
        )
        if not self.several:
            return
        rivals = doc["rivals"][:_MOST_BANDS]
        doc.text(
            "Noise alone often makes such curves cross. So the difference between the best model and each",
            f"of its {_MOST_BANDS} nearest rivals" if len(rivals) < len(doc["rivals"]) else "rival",
            f"gets a band, and these bands hold at all their thresholds together {1 - ALPHA:.0%} of the time.",
        )
        confidence = math.ceil(1000 - 1000 * ALPHA / len(rivals)) / 1000
        steps = f"[step / {_FEW_THRESHOLDS} for step in range({_FEW_THRESHOLDS + 1})]"
        thetas = [f'joint["thetas"] = models.stack().quantile({steps}).unique()  # few, to save time']
        doc.code(
            f'joint = {{"confidence": {confidence}, "simultaneous": True, "lags": lags, "rng": seed, **rows}}',
            *(thetas if self.data.rows > _MANY_ROWS else []),
            f"nearest = rivals[:{_MOST_BANDS}]",
            "bands = {m: cu.murphy_difference(y, models[best], models[m], target, **joint) for m in nearest}",
        )
        best = name(doc["best"])
        for place, rival in enumerate(map(name, rivals)):
            doc.code(
                f"cu.plots.murphy_difference(y, models[best], models[nearest[{place}]], target, **joint){scale};",
                figures=[
                    f"The curve of {best} minus that of {rival}. Where the whole band is below zero, there is evidence "
                    f"for {best}; where it is above, for {rival}."
                ],
            )
