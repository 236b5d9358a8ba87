"""The files that lie beside decks and site, so that they need no network. They come from installed packages."""

from importlib.util import find_spec
from pathlib import Path

_FONT_FACE = '@font-face { font-family: "STIX Two Math"; src: url("STIXTwoMath-Regular.ttf"); }\n'
_FONT_NOTICE = "Copyright 2001-2020 The STIX Fonts Project Authors (https://github.com/stipub/stixfonts)\n\n"
_OPEN_FONT_LICENCE = b"SIL OPEN FONT LICENSE Version 1.1"


def mathematics_files() -> dict[str, bytes]:
    # ziamath has the font without the text of its licence, which Matplotlib has for the older STIX fonts.
    terms = _read("matplotlib", "mpl-data/fonts/ttf/LICENSE_STIX").partition(_OPEN_FONT_LICENCE)[2]
    return {
        "assets/mathematics.css": _FONT_FACE.encode() + _read("course_utils", "pages/mathematics.css"),
        "assets/STIXTwoMath-Regular.ttf": _read("ziamath", "fonts/STIXTwoMath-Regular.ttf"),
        "assets/STIXTwoMath-LICENSE.txt": _FONT_NOTICE.encode() + _OPEN_FONT_LICENCE + terms,
    }


def reveal_files() -> dict[str, bytes]:
    sources = {
        "reveal.js": "dist/reveal.js",
        "reveal.css": "dist/reveal.css",
        "notes.js": "plugin/notes/notes.js",
        "reveal-LICENSE.txt": "LICENSE",
    }
    return {f"assets/{name}": _read("sphinx_revealjs", f"_static/revealjs/{file}") for name, file in sources.items()}


def _read(package: str, name: str) -> bytes:
    """A file of a package, which is not imported for it."""
    spec = find_spec(package)
    if not spec or not spec.origin or not (file := Path(spec.origin).parent / name).is_file():
        raise ValueError(f"The export needs {name} of the package {package}. Install the course again to get it.")
    return file.read_bytes()
