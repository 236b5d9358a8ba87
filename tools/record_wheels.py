"""Store the wheel tags and dependencies of the pinned versions, so that tests can resolve them for other systems.

Usage: python tools/record_wheels.py

Run it after changing constraints.txt. It asks pip, and so the package index that pip is set up to use, about the
pins that are new. To ask about all of them, which takes minutes, delete tests/cli/wheels.json first.
"""

import json
import re
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from packaging import tags
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
RECORD = ROOT / "tests" / "cli" / "wheels.json"
PYTHONS = ["3.11", "3.12", "3.13", "3.14"]


def _manylinux(machine: str) -> list[str]:
    kinds = [*(f"_2_{glibc}" for glibc in range(28, 4, -1)), "2014", "2010", "1"]
    return [f"manylinux{kind}_{machine}" for kind in kinds]


# For each system: sys.platform, platform.system(), platform.machine(), and the wheels that it can install.
SYSTEMS = {
    "Linux": ("linux", "Linux", "x86_64", _manylinux("x86_64")),
    "Linux on ARM": ("linux", "Linux", "aarch64", _manylinux("aarch64")),
    "Windows": ("win32", "Windows", "AMD64", ["win_amd64"]),
    "Windows on ARM": ("win32", "Windows", "ARM64", ["win_arm64"]),
    "Mac with Apple silicon": ("darwin", "Darwin", "arm64", list(tags.mac_platforms((14, 0), "arm64"))),
    "Intel Mac": ("darwin", "Darwin", "x86_64", list(tags.mac_platforms((14, 0), "x86_64"))),
}


def applies(requirement: Requirement, system: str, python: str, extra: str = "") -> bool:
    sys_platform, name, machine, _ = SYSTEMS[system]
    environment = {
        "sys_platform": sys_platform,
        "platform_system": name,
        "platform_machine": machine,
        "os_name": "nt" if name == "Windows" else "posix",
        "python_version": python,
        "python_full_version": f"{python}.0",
        "extra": extra,
    }
    return requirement.marker is None or requirement.marker.evaluate(environment)


def usable_tags(system: str, python: str) -> set[str]:
    version, platforms = (3, int(python[2:])), SYSTEMS[system][3]
    name = f"cp3{version[1]}"
    found = [*tags.cpython_tags(version, [name], platforms), *tags.compatible_tags(version, name, platforms)]
    return set(map(str, found))


def pins(system: str, python: str) -> dict[str, str]:
    lines = [line.partition("#")[0].strip() for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines()]
    chosen = [pin for pin in map(Requirement, filter(None, lines)) if applies(pin, system, python)]
    return {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in chosen}


def ask_pip(wanted: list[str], system: str, python: str) -> dict[str, dict[str, Any]]:
    """pip reports the metadata of the wheels that it would install, and logs the names of all that it has seen."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        options = ["-vv", "--dry-run", "--no-deps", "--only-binary=:all:", f"--report={report}", f"--target={folder}"]
        target = [f"--python-version={python}", *(f"--platform={platform}" for platform in SYSTEMS[system][3])]
        command = [sys.executable, "-m", "pip", "install", *options, *target, *wanted]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode:
            sys.exit(done.stderr)
        releases = [item["metadata"] for item in json.loads(report.read_text("utf-8"))["install"]]
    facts = {
        f"{canonicalize_name(release['name'])}=={release['version']}": {
            "python": release.get("requires_python", ""),
            "requires": release.get("requires_dist", []),
            "tags": set(),
        }
        for release in releases
    }
    for file in set(re.findall(r"/([^/\s]+)\.whl", done.stdout)):
        name, version, *rest = unquote(file).split("-")
        if fact := facts.get(f"{canonicalize_name(name)}=={version}"):
            fact["tags"].update(map(str, tags.parse_tag("-".join(rest[-3:]))))
    return facts


def record() -> None:
    stored = json.loads(RECORD.read_text("utf-8")) if RECORD.is_file() else {}
    facts: dict[str, dict[str, Any]] = {}
    targets = list(product(SYSTEMS, PYTHONS))
    for target in targets:
        pinned = {f"{name}=={version}" for name, version in pins(*target).items()}
        facts |= {pin: stored[pin] for pin in pinned & stored.keys()}
        if wanted := pinned - facts.keys():
            facts |= ask_pip(sorted(wanted), *target)
    usable = set().union(*(usable_tags(*target) for target in targets))
    needed = [Requirement(text) for fact in facts.values() for text in fact["requires"] if "extra" not in text]
    lines = []
    for pin, fact in sorted(facts.items()):
        extras = {""}.union(*(one.extras for one in needed if pin.startswith(f"{canonicalize_name(one.name)}==")))
        cases = [(*target, extra) for target in targets for extra in extras]
        requires = [str(one) for one in map(Requirement, fact["requires"]) if any(applies(one, *c) for c in cases)]
        kept = sorted(usable.intersection(fact["tags"]))
        lines.append(f'"{pin}": ' + json.dumps(fact | {"requires": requires, "tags": kept}))
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")


if __name__ == "__main__":
    record()
