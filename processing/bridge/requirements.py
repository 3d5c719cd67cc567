"""The packages that the planner needs, read from pyproject.toml."""

from __future__ import annotations

import ast
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

PYPROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"


def requirements(key: str = "dependencies") -> list[str]:
    """QGIS's Python may lack tomllib, but a TOML array of plain strings is also a Python list."""
    pattern = rf"""^{key} = (\[(?:"[^"]*"|'[^']*'|#.*|[^]"'#])*\])"""
    return list(ast.literal_eval(re.findall(pattern, PYPROJECT.read_text(encoding="utf-8"), re.MULTILINE)[0]))


def private_requirements() -> list[str]:
    """With the extras for heights and the exact algorithm, which the dialog offers like any other option."""
    return requirements() + requirements("dem") + requirements("exact")


def unmet(wanted: Sequence[str], installed: Mapping[str, str]) -> list[str]:
    """Those that are absent or too old. One that has a marker may not apply here, and is left to pip."""
    versions = {_name(name): _numbers(version) for name, version in installed.items()}
    return [
        requirement
        for requirement in wanted
        if ";" not in requirement
        and versions.get(_name(requirement), []) < _numbers(requirement.partition(">=")[2] or "0")
    ]


def _name(requirement: str) -> str:
    return re.sub(r"[-_.]+", "-", re.split(r"[^\w.-]", requirement)[0]).lower()


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", re.split(r"[^\d.]", version.strip())[0])]
