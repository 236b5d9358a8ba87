"""The sections of ``course report`` that ask whether each model is calibrated.

Bias is the mean identification function, and ties with a predicted quantile count in the model's favour. A feature has
up to 5 groups of numbers or dates, or 12 of categories, and one of missing values; its p-value is multiplied by the
number of groups. Test 3c has a level for each 100 rows, from 2 to 10, and the Wald test has the test functions 1 and
the prediction. A reliability band has 200 resamples, or 50 above 50,000 rows.
"""

from course_utils.calibration.autocalibration._levels import DEFAULT_BINS
from course_utils.functionals import Mean, Quantile

from .._text import as_code, name
from ._sections import Sections

BINS, MOST_CATEGORIES = 5, 12  # for the groups of a feature
_RESAMPLES = {50_000: 200, 250_000: 50}  # for a reliability band, up to so many rows


class Calibration(Sections):
    def write(self) -> None:
        self._bias()
        self._bias_by_feature()
        self._reliability()
        self._auto_calibration()
        self._all_checks()

    def _bias(self) -> None:
        target = self.question.target
        if isinstance(target, Quantile):
            meaning = f"the share of observations at or below the prediction, minus {target.level:g}"
        elif target == Mean():
            meaning = "the mean of prediction minus observation"
        else:
            meaning = "the mean of prediction minus observation, with each side weighted as the expectile asks"
        self.doc.heading("Bias overall")
        self.doc.text(
            f"The bias is {meaning}. It is positive if a model is too high, and a calibrated model has none but for",
            "noise.",
        )
        self.doc.code(
            "bias = cu.bias(y, models, target, **pooled, rng=seed)",
            'checks = {"overall": bias["pvalue"]}',
            "bias",
        )
        if "ties" in self.doc["bias"]:
            self.doc.text(
                "`ties` is the share of observations that equal their prediction. They may count on either side, so",
                "the bias lies anywhere from `bias` − `ties` to `bias`, and the test is of the end nearer to zero.",
            )
        self.doc.code(
            "cu.plots.bias(y, models, target, **pooled, rng=seed);",
            figures=["Each model's overall bias with a rough 95% interval. Unlike the p-value, it ignores skewness."],
        )

    def _bias_by_feature(self) -> None:
        doc = self.doc
        doc.heading("Bias by feature")
        if not self.data.by:
            doc.text("Not checked. Errors in groups can cancel overall: name features with `--by` to look for them.")
            return
        doc.text(
            f"Errors in groups can cancel overall. Numbers and dates are cut into up to {BINS} groups, and beyond",
            f"{MOST_CATEGORIES} categories the rarest are merged. Some of many groups will look biased by chance, so",
            "`p_feature` is the p-value times their number (Bonferroni's rule).",
        )
        doc.code(
            f'grouping = {{"bins": {BINS}, "max_levels": {MOST_CATEGORIES}, "rng": seed, **pooled}}',
            "by_feature = {}",
            "",
            "",
            "def bias_by(feature):",
            "    table = cu.bias(y, models, target, by=data[feature], **grouping)",
            "    groups = len(table) // len(models.columns)",
            '    by_feature[feature] = table = table.assign(p_feature=(table["pvalue"] * groups).clip(upper=1))',
            '    checks[f"by {feature}"] = table["p_feature"].groupby(level="model").min()',
            "    return table",
        )
        for feature in self.data.by:
            doc.code(
                f"cu.plots.bias(y, models, target, by=data[{as_code(feature)}], **grouping);",
                figures=[f"The bias in each group of {name(feature)}, with rough 95% intervals that are not adjusted."],
            )
            doc.code(f"bias_by({as_code(feature)})")

    def _reliability(self) -> None:
        resamples = self.resamples(_RESAMPLES)
        self.doc.heading("Reliability")
        self.doc.text(
            f"The curve estimates the {self.question.target.name} of the observations at each prediction. An",
            "auto-calibrated model follows the diagonal; where the curve is above it, the model is too low.",
            "A calibrated model's curve would lie in the grey band 90% of the time at each point, so it may well leave"
            " the band somewhere."
            if resamples
            else "The band of chance variation is left out, as it takes long on so many rows; `n_boot` adds it.",
        )
        self.doc.code(
            f'band = {{"band": "consistency", "n_boot": {resamples}, "rng": seed, "log": {self.log_scale}}}',
            "for model, color in cu.plots.model_colors(models).items():",
            "    cu.plots.reliability(y, models[[model]], target, **rows, **band, color=color)",
            figures=[f"Reliability of {name(model)}: observed against predicted." for model in self.data.models],
        )

    def _auto_calibration(self) -> None:
        doc = self.doc
        doc.heading("Auto-calibration")
        opening = "A model is auto-calibrated if it is right among the rows that share a prediction, whatever that is."
        if self.question.target == Mean():
            bins = min(max(self.data.rows // 100, 2), DEFAULT_BINS)
            doc.text(
                opening,
                f"Wüthrich's test 3c sorts the rows into up to {bins} levels by their prediction, and adds up the",
                "levels' squared errors, each over its variance. It finds errors that cancel overall, as when",
                "predictions are spread too widely. `cu.autocalibration_table` has his other six tests.",
            )
            test = f'cu.autocalibration_test(y, z, test="3c", bins={bins}, **pooled, rng=seed)'
        else:
            doc.text(
                opening,
                "Wüthrich's tests are for the mean only, so this is a Wald test: is the bias zero, and free of a",
                "linear trend in the prediction? It can miss a fault of another shape.",
            )
            test = "cu.wald_test(y, z, target, **pooled, rng=seed)"
        try:
            doc.code(
                f"tests = [{test} for _, z in models.items()]",
                'auto = pd.DataFrame([(t.statistic, t.pvalue) for t in tests], bias.index, ["statistic", "pvalue"])',
                'checks["auto-calibration"] = auto["pvalue"]',
                "auto",
            )
        except ValueError:
            doc.text(f"There are too few {'clusters' if self.data.clusters else 'rows'} for it.")
            doc.code('auto = pd.DataFrame({"pvalue": float("nan")}, index=bias.index)')

    def _all_checks(self) -> None:
        count = len(self.data.models) * len(self.doc["checks"])
        self.doc.heading("All checks of calibration")
        self.doc.text(
            f"Each of these {count} checks could raise a false alarm, so here its p-value is multiplied by {count}.",
            "The summary reports those that stay below 5%. If all models are calibrated, about one report in twenty at",
            "most has any.",
        )
        self.doc.code(
            "unadjusted = pd.DataFrame(checks, index=bias.index)",
            "adjusted = (unadjusted * unadjusted.size).clip(upper=1)",
            "adjusted",
        )
