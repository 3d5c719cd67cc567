"""Rules on the source's own shape."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "arp_core"
ORDER = (
    *("support", "options", "profiles", "model", "geometry", "vehicle", "solver"),
    *("read", "lines", "field", "farm", "schedule", "drive", "audit", "summary"),
    *("store", "maps", "export", "resume", "plan"),
    *("batch", "api", "commands", "cli", "__main__"),
)
MODULES = [path.relative_to(PACKAGE).with_suffix("").parts for path in sorted(PACKAGE.rglob("*.py"))]
MODULES.remove(("__init__",))


def nodes_of(module):
    return ast.walk(ast.parse(PACKAGE.joinpath(*module).with_suffix(".py").read_text(encoding="utf-8")))


def imports_of(module):
    """Those from the package itself, within functions too."""
    for node in nodes_of(module):
        if isinstance(node, ast.ImportFrom):
            base = ("arp_core", *module)[: -node.level] if node.level else ()
            names = [(*base, *filter(None, (node.module or "").split(".")), each.name) for each in node.names]
        else:
            names = [tuple(each.name.split(".")) for each in node.names] if isinstance(node, ast.Import) else []
        yield from (name[1:] for name in names if name[0] == "arp_core" and name[1:] != ("__version__",))


def test_every_folder_has_its_place_in_the_order():
    assert {module[0] for module in MODULES} == set(ORDER)


@pytest.mark.parametrize("stage", ORDER)
def test_no_stage_imports_a_later_one(stage):
    imported = {name[0] for module in MODULES if module[0] == stage for name in imports_of(module)}
    assert imported <= set(ORDER[: ORDER.index(stage) + 1])


def test_the_solver_knows_no_geometry():
    assert {name[0] for module in MODULES if module[0] == "solver" for name in imports_of(module)} == {
        "solver",
        "support",
    }


def test_a_kind_of_turn_is_reached_through_one_module():
    users = {module for module in MODULES for name in imports_of(module) if "three_part" in name}
    assert users == {("vehicle", "turns")}


def test_only_the_command_speaks_of_flags():
    for module in (each for each in MODULES if each[0] not in ("commands", "cli") and each != ("support", "wording")):
        texts = [part for node in nodes_of(module) if isinstance(node, ast.JoinedStr) for part in node.values]
        texts += [node.args[0] for node in nodes_of(module) if isinstance(node, ast.Call) and node.args]
        words = " ".join(str(each.value) for each in texts if isinstance(each, ast.Constant))
        assert not re.search(r"(?<![\w\"';-])--[a-z]", words), module
