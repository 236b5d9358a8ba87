"""``course report``."""

from pathlib import Path
from typing import Any

import click

from ._own_data import ListCommand, errors_in_flags, file_options, given


def _lags(_context: click.Context, _option: click.Parameter, text: str) -> int | str:
    if text != "auto" and not text.isdecimal():
        raise click.BadParameter(f"{text!r} is neither a whole number of at least 0 nor auto.")
    return text if text == "auto" else int(text)


@click.command(cls=ListCommand)
@click.option("--observed", required=True, metavar="COL", help="The column with the observations.")
@click.option(
    "--predicted",
    required=True,
    multiple=True,
    metavar="COL...",
    help="A column for each model; or, for three or more classes, a column named after each: VF F M, or glm_VF glm_F "
    "glm_M xgb_VF ... for several models.",
)
@click.option(
    "--target",
    default="mean",
    show_default=True,
    metavar="TARGET",
    help="What the models predict: mean, median, quantile:0.9 or expectile:0.9.",
)
@click.option(
    "--score",
    metavar="SCORE",
    help="squared-error, poisson, gamma, tweedie:1.5, log-loss, brier, absolute-error, pinball or expectile; for "
    "ordered classes also rps. It must be consistent for the target.  "
    "[default: one that suits the target and the data]",
)
@click.option("--by", multiple=True, metavar="COL...", help="Features in whose groups to look for bias.")
@click.option("--weights", metavar="COL", help="The column with the case weights, such as exposures.")
@click.option("--clusters", metavar="COL", help="The column whose id is shared by related rows, such as a policy's.")
@click.option("--positive", metavar="LABEL", help="For outcomes such as yes and no: the one whose chance is predicted.")
@click.option("--drop-missing", is_flag=True, help="Leave out rows that lack an observation, prediction or weight.")
@click.option(
    "--lags",
    default="0",
    show_default=True,
    metavar="N|auto",
    callback=_lags,
    help="For rows in time order: how far their dependence reaches, in the tests of the ranking.",
)
@file_options
@errors_in_flags()
def report(
    file: Path,
    out: Path,
    observed: str,
    predicted: tuple[str, ...],
    target: str,
    score: str | None,
    by: tuple[str, ...],
    weights: str | None,
    clusters: str | None,
    positive: str | None,
    drop_missing: bool,
    lags: int | str,
    seed: int,
    **reading: Any,
) -> None:
    """Check and rank the predictions in your own file.

    FILE is a CSV, TSV, Excel or Parquet table of rows that no model was fitted to. The report covers bias,
    reliability, auto-calibration, the ranking with its confidence set, the score's decomposition and the Murphy
    diagram. DIR gets a page, the notebook behind it, the main table and a copy of FILE. How FILE is written is
    detected; if it is ambiguous, a message names the flag that settles it.

    \b
    course report data/claim_predictions.csv --observed cost --predicted glm boosting --by age --out my-report
    """
    if clusters is not None and lags:
        raise ValueError("--clusters cannot go with --lags. For a panel, let each cluster be a span of time.")

    from course_utils.reports.report._target_and_score import is_ranked, read_score, read_target

    functional = read_target(target)
    ordered = score is not None and is_ranked(score)
    chosen = None if score is None or ordered else read_score(score, functional)

    from course_utils.reports._job import Job
    from course_utils.reports.report._cells import write_report
    from course_utils.reports.report._predictions import Question

    question = Question(
        observed=observed,
        predicted=predicted,
        by=by,
        weights=weights,
        clusters=clusters,
        positive=positive,
        drop_missing=drop_missing,
        target=functional,
        score=chosen,
        lags=lags,
        seed=seed,
        ordered=ordered,
    )
    click.echo(write_report(Job("report", file, given(reading), out), question))
