"""Gradescope's autograders: for each sheet a zip with its master, its data and the project that grades it."""

import io
import stat
import zipfile
from collections.abc import Collection, Mapping, Sequence

import nbformat

from course_utils._material import material_root

from ..grading.handed_in._assignment import sheet_called
from ..grading.platforms._gradescope import SCRIPTS, Settings, autograder_files
from ..sheets._master import Sheet
from ._edition import Document, Edition, files_in
from ._handout import handout_files


def chosen_sheets(masters: Sequence[Sheet], weeks: Collection[int] | None, names: Sequence[str]) -> list[Sheet]:
    """Those of these weeks and those with these names, or all if neither is given."""
    week_of = {sheet.name: Document(sheet.path.name, nbformat.NotebookNode()).week for sheet in masters}
    if unknown := set(weeks or ()) - set(week_of.values()):
        raise ValueError(f"Week {min(unknown)} has no sheet. The sheets are {', '.join(week_of)}.")
    wanted = {sheet_called(name, masters).name for name in names}
    wanted |= {name for name, week in week_of.items() if week in (weeks or ())}
    return [sheet for sheet in masters if not wanted or sheet.name in wanted]


def autograder_zips(sheets: Sequence[Sheet], masters: Sequence[Sheet], settings: Settings) -> dict[str, bytes]:
    without_notebooks = handout_files(Edition(material_root(), [], [], []))
    project = {name: content for name, content in without_notebooks.items() if not name.startswith(("lectures/", "."))}
    zips = {}
    for sheet in sheets:
        data = {name: (sheet.data / name).read_bytes() for name in files_in(sheet.data)}
        others = [other for other in masters if other is not sheet]
        zips[f"{sheet.name}.zip"] = _zipped(autograder_files(sheet, others, project, data, settings))
    return zips


def _zipped(files: Mapping[str, bytes]) -> bytes:
    """With Unix's permissions on any system, and without dates, so that the same files give the same zip."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            info = zipfile.ZipInfo(name)
            info.create_system = 3
            info.external_attr = (stat.S_IFREG | (0o755 if name in SCRIPTS else 0o644)) << 16
            archive.writestr(info, data, zipfile.ZIP_DEFLATED)
    return content.getvalue()
