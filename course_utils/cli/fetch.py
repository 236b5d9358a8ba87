"""``course fetch``: download the papers' data."""

from pathlib import Path

import click

from ._shared import clean_termination


@click.command()
@click.argument("data", nargs=-1, type=click.Choice(["claims", "squares"]))
@click.option("--force", is_flag=True, help="Download again, even if the data are already there.")
@clean_termination()
def fetch(data: tuple[str, ...], force: bool) -> None:
    """Download the papers' data: both sets, or the one you name.

    "claims" is the workers' compensation data from OpenML, for load_workers_comp(source="openml"). "squares" is the
    200 claims squares of Avanzi, Li, Wong and Xian from GitHub, for load_square(source="authors").

    The files go into the folder that the environment variable COURSE_DATA names or, if that is not set, into your
    cache folder.
    """
    from ..datasets._locations import data_folder

    folder, failures = data_folder(), []
    for name, get in {"claims": _fetch_claims, "squares": _fetch_squares}.items():
        if data and name not in data:
            continue
        try:
            get(folder, force)
        except (click.ClickException, ValueError) as error:
            failures.append(str(error))
        except OSError as error:
            failures.append(
                f"Cannot save the {name} in {folder}: {error}. Set COURSE_DATA to a folder you can write to."
            )
    if failures:
        raise click.ClickException("\n\n".join(failures))


def _fetch_claims(folder: Path, force: bool) -> None:
    from ..datasets._claims_file import read_claims_file
    from ..datasets._download import DownloadError
    from ..datasets._locations import find_claims_file
    from ..datasets._openml import download_claims

    path = find_claims_file()
    if path and not force:
        read_claims_file(path)
        click.echo(f"The workers' compensation data are already in {path}")
        return
    click.echo("Downloading the workers' compensation data (OpenML 42876) ...")
    try:
        click.echo(f"Saved {download_claims(folder)}")
    except DownloadError as error:
        earlier = f", and remove the earlier {path.name}" if path and path.suffix != ".arff" else ""
        raise click.ClickException(
            f"{error}\nThe claims were not saved. Try again, or download the ARFF file from "
            f"https://www.openml.org/d/42876 and save it as {folder / 'workers_compensation.arff'}{earlier}"
        ) from error


def _fetch_squares(folder: Path, force: bool) -> None:
    from ..datasets._download import DownloadError
    from ..datasets._square_download import ARCHIVE_URL, absent_squares, download_squares

    absent = absent_squares(folder, force=force)
    if not absent:
        click.echo(f"The authors' squares are already in {folder / 'triangles'}")
        return
    try:
        with click.progressbar(absent, label=f"Downloading {len(absent)} of the authors' squares") as squares:
            download_squares(folder, squares)
    except DownloadError as error:
        triangles = folder / "triangles"
        raise click.ClickException(
            f"{error}\nThat file was not saved; earlier ones are kept. "
            f"Run `course fetch squares{' --force' if force else ''}` again, or download {ARCHIVE_URL} and copy the "
            f"files sim*-full-data.csv\n  from simulation/triangle_40-data to {triangles / '40'}"
            f"\n  from simulation/triangle_20-data to {triangles / '20'}"
        ) from error
    click.echo(f"Saved the squares in {folder / 'triangles'}")
