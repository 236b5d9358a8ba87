"""The first cell of a notebook in the Colab edition, which installs the course and replaces nothing of Colab's."""

import re
import textwrap
import tomllib

import nbformat

from ..sheets._cells import INSTALL_BEGINS, INSTALL_ENDS

# Colab is its own editor, and xgboost-cpu would overwrite the files of its xgboost.
_NOT_FOR_COLAB = {"jupyterlab", "xgboost-cpu"}
# Without versions, pip keeps whatever is there. The course comes last, so an interrupted run is taken up again.
_CODE = '''import importlib.util
import subprocess
import sys

if not importlib.util.find_spec("course_utils"):
    _libraries = """
{libraries}
    """.split()
    for _wanted in (_libraries, ["--no-deps", {address!r}]):
        _pip = subprocess.run([sys.executable, "-m", "pip", "install", *_wanted], capture_output=True, text=True)
        if _pip.returncode:
            raise RuntimeError("The course could not be installed. pip says:\\n" + _pip.stderr)
    importlib.invalidate_caches()
print("The course is installed.")'''
_HOW_TO_CHECK = """print("For your points: download this notebook as .ipynb, upload it in the Files pane on the left,")
print("and run this in a scratch cell (Insert menu):  !course check .")"""


def check_address(address: str) -> None:
    """Refuse what pip would take for an option, or could never install."""
    if not address.strip() or address.lstrip().startswith("-") or not address.isprintable():
        raise ValueError(f"{address!r} is no address that pip installs from, such as git+https://HOST/NAME/handout.")
    if re.fullmatch(r"https?://(www\.)?git(hub|lab)\.com/[^/]+/[^/]+/?", address.strip()):
        raise ValueError(f"pip cannot install from a repository's web page. Write git+{address.strip()}")


def install_cell(address: str, pyproject: bytes, *, is_sheet: bool) -> nbformat.NotebookNode:
    requirements = tomllib.loads(pyproject.decode())["project"]["dependencies"]
    names = {re.split(r"[^\w.-]", requirement)[0] for requirement in requirements} - _NOT_FOR_COLAB
    libraries = textwrap.indent(textwrap.fill(" ".join(sorted(names)), 100, break_on_hyphens=False), " " * 8)
    code = _CODE.format(libraries=libraries, address=address.strip())
    source = "\n".join([INSTALL_BEGINS, code, *([_HOW_TO_CHECK] if is_sheet else []), INSTALL_ENDS])
    # Colab shows a form's title in place of its code.
    return nbformat.v4.new_code_cell(source, id="install-in-colab", metadata={"cellView": "form"})
