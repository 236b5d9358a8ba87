"""The requirements resolve on systems other than this one, by the facts that tools/record_wheels.py has stored."""

import json
import runpy
import tomllib
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
tool = SimpleNamespace(**runpy.run_path(str(ROOT / "tools" / "record_wheels.py")))
FACTS = json.loads(tool.RECORD.read_text("utf-8"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
parse = cache(Requirement)


def without_wheel(requirements, system, python):
    """Follow the requirements through the pins, which must fit them all, and name those that have no wheel."""
    pins, usable = tool.pins(system, python), tool.usable_tags(system, python)
    waiting, seen, lacking = [(text, "") for text in requirements], set(), set()
    while waiting:
        text, extra = waiting.pop()
        if not tool.applies(requirement := parse(text), system, python, extra):
            continue
        name = canonicalize_name(requirement.name)
        assert name in pins, f"constraints.txt lacks {name}"
        assert pins[name] in requirement.specifier, f"{name}=={pins[name]} does not fit {text}"
        fact = FACTS.get(f"{name}=={pins[name]}")
        assert fact, f"Nothing is stored on {name}=={pins[name]}: run python tools/record_wheels.py"
        if usable.isdisjoint(fact["tags"]) or python not in SpecifierSet(fact["python"]):
            lacking.add(name)
        for extra in {"", *requirement.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                waiting += [(text, extra) for text in fact["requires"]]
    return lacking


# Here start.py goes on without the pins.
UNPINNED = {
    "Intel Mac": {"argon2-cffi-bindings", "turbohtml"},
    "Windows on ARM": {"pyarrow", "pyyaml", "statsmodels", "turbohtml"},
}


@pytest.mark.parametrize("system", tool.SYSTEMS)
def test_the_course_resolves_to_wheels(system):
    lacking = set().union(*(without_wheel(PROJECT["dependencies"], system, python) for python in tool.PYTHONS))
    assert lacking == UNPINNED.get(system, set())


@pytest.mark.parametrize("system", ["Linux", "Windows", "Mac with Apple silicon"])
def test_the_test_tools_resolve_to_wheels_where_the_workflow_runs(system):
    for python in ("3.11", "3.13"):
        assert without_wheel(PROJECT["optional-dependencies"]["dev"], system, python) == set()
