"""``course reproduce``: the papers' published figures beside ours.

Tables go to standard output, and progress to standard error.
"""

from pathlib import Path

import click

from ._shared import clean_termination, plain_errors

_PARTS = ["claims", "telco", "autocalibration", "ensembles"]


@click.command()
@click.argument("parts", metavar="[PART]...", nargs=-1, type=click.Choice(_PARTS, case_sensitive=False))
@click.option(
    "--squares",
    type=click.IntRange(1, 100),
    default=100,
    metavar="N",
    show_default=True,
    help="Use only the authors' squares 1 to N of each size.",
)
@click.option(
    "--csv",
    "csv_file",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="Also write the figures, unrounded, to this file.",
)
@click.option(
    "--jobs", "-j", type=click.IntRange(min=1), metavar="N", help="Squares to fit at once.  [default: one a core]"
)
@plain_errors()
@clean_termination()
def reproduce(parts: tuple[str, ...], squares: int, csv_file: Path | None, jobs: int | None) -> None:
    """Print the papers' published figures beside ours.

    Computes every PART, or those you name:

    \b
      claims           Fissler, Lorentzen and Mayer: workers' compensation
      telco            The same guide: customer churn
      autocalibration  Wüthrich: critical values and sizes of the tests
      ensembles        Avanzi, Li, Wong and Xian: log scores and rejections

    "claims" and "ensembles" need the data of `course fetch`. Nothing is downloaded here: missing data are named, and
    the rest is computed. The exit status is 1 if data are damaged.
    """
    if csv_file and not csv_file.parent.is_dir():
        raise click.BadParameter(f"The folder {csv_file.parent} does not exist.", param_hint="--csv")
    from .._reproduction._figures import to_frame
    from .._reproduction._parts import steps

    tables, missing, failures = [], [], []
    for name, run in steps(dict.fromkeys(parts or _PARTS), squares=squares, n_jobs=jobs or -1):
        click.echo(f"Working on {name} ...", err=True)
        try:
            outcome = run()
        except (ValueError, OSError) as error:
            failures.append(f"Could not compute {name}. {error}")
            continue
        for table in outcome.tables:
            click.echo(f"{table}\n")
        tables += outcome.tables
        missing += [outcome.missing] if outcome.missing else []
    if missing:
        click.echo("\n  ".join(["Missing data:", *missing, "The variable COURSE_DATA chooses another folder."]))
    if csv_file:
        to_frame(tables).to_csv(csv_file, index=False, encoding="utf-8-sig")  # Excel needs the mark to read "Wüthrich"
        click.echo(f"Wrote {csv_file}", err=True)
    if failures:
        raise click.ClickException("\n\n".join(failures))
