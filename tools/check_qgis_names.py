"""Check the plugin's QGIS and Qt names for QGIS 4, with no QGIS installed: `check_qgis_names.py [FOLDER]`.

mypy holds the use of Qt against PyQt6's stubs. It is given none for QGIS, so what it cannot type is taken to be QGIS's,
and must be in qgis_names.txt. A member of an instance is matched there by its own name alone, whatever its class.
"""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from dataclasses import Field
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from mypy.build import BuildResult, build
from mypy.modulefinder import BuildSource
from mypy.nodes import CallExpr, Expression, MemberExpr, NameExpr
from mypy.options import Options
from mypy.server.subexpr import get_subexpressions
from mypy.types import AnyType, get_proper_type

NAMES = "tools/qgis_names.txt"
PLUGIN = ("__init__.py", "plugin.py", "processing/**/*.py")
PLANNER_IN_QGIS = ("arp_core/__init__.py", "arp_core/options.py", "arp_core/profiles.py", "arp_core/support/*.py")
QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "sip")
FROM_QGIS = re.compile(r"(qgis|processing|console|pyplugin_installer|PyQt\d|sip)\b")
PUBLIC = re.compile(rf"qgis\.(core|gui|utils|processing|PyQt\.({'|'.join(QT_MODULES)}))(\.[A-Za-z]\w*)?")
PYTHON_MEMBERS = {name for kind in (str, list, dict, set, Path, Field, OSError) for name in dir(kind)}


class Use(NamedTuple):
    line: int
    name: str
    """Whole, as `Qgis.MessageLevel.Info`; or only its end, as `.crs` or `.attemptMove(page=)`."""
    is_doubtful: bool = False
    """It may as well be Python's or the plugin's own, so it need not be listed."""

    def is_of(self, listed: str) -> bool:
        return listed.endswith(self.name) if self.name.startswith(".") else listed == self.name


def faults_in(root: Path) -> list[str]:
    lines = (root / NAMES).read_text(encoding="utf-8").splitlines()
    listed = [line for line in lines if line and not line.startswith("#")]
    trees = {file: ast.parse((root / file).read_bytes()) for file in _found(root, PLUGIN)}
    typed = _typed(root, lines)
    # PyQt takes any property or signal as a constructor's keyword, which its stubs leave out.
    faults = [line for line in typed.errors if ": error: " in line and "Unexpected keyword argument" not in line]
    not_only_qgis = PYTHON_MEMBERS.union(*map(_own_names, trees.values()))
    unused = list(listed)
    for file, tree in trees.items():
        imported, uses = {}, list(_overrides_and_probes(tree))
        for line, alias, name in _imports(tree):
            if FROM_QGIS.match(name) and not PUBLIC.fullmatch(name):
                faults.append(f"{file}:{line}: {name} is not in QGIS's public API. Qt comes through qgis.PyQt.")
            elif name.startswith("qgis.") and not name.startswith("qgis.PyQt."):
                imported[alias] = re.sub(r"^qgis\.(core|gui)\.", "", name)
                uses.append(Use(line, imported[alias]))
        if "bridge" in file.parts and not imported:  # What mypy cannot type there is the operating system's.
            continue
        for use in (*uses, *_untyped_uses(typed, file, imported, not_only_qgis)):
            unused = [name for name in unused if not use.is_of(name)]
            if not (use.is_doubtful or any(use.is_of(name) or name.startswith(f"{use.name}.") for name in listed)):
                faults.append(f"{file}:{use.line}: {use.name} is not in {NAMES}. Look it up in QGIS 4, then add it.")
    return [*dict.fromkeys(faults), *(f"{NAMES}: {name} is no longer used. Remove it." for name in unused)]


def _found(root: Path, patterns: tuple[str, ...]) -> list[Path]:
    return [file.relative_to(root) for pattern in patterns for file in sorted(root.glob(pattern))]


def _module_of(file: Path) -> str:
    return ".".join(("fieldroute", *file.with_suffix("").parts)).removesuffix(".__init__")


def _typed(root: Path, lines: list[str]) -> BuildResult:
    """Has mypy read the plugin with PyQt6 as `qgis.PyQt`, and those of the list's `lines` that are Qt's."""
    texts = {f"qgis/PyQt/{name}.pyi": f"from PyQt6.{name} import *\n" for name in QT_MODULES}
    texts["qgis/PyQt/QtWidgets.pyi"] += "from PyQt6.QtGui import QAction as QAction"  # QGIS keeps it where Qt 5 has it.
    texts |= {f"PyQt6/{name}.pyi": (files("PyQt6") / f"{name}.pyi").read_text("utf-8") for name in QT_MODULES}
    texts |= {f"{package}/__init__.pyi": "" for package in ("PyQt6", "qgis", "qgis/PyQt")}
    texts |= {f"qgis/{name}.pyi": "def __getattr__(name): ..." for name in ("core", "gui", "processing", "utils")}
    options = Options()
    options.export_types = options.preserve_asts = options.ignore_missing_imports = True
    options.strict_optional = False  # PyQt6's stubs have every pointer as possibly None.
    options.python_executable = None  # The planner's packages would take long to read.
    options.per_module_options = {name: {"ignore_errors": True} for name in ("PyQt6.*", "fieldroute.arp_core.*")}
    sources = [BuildSource(str(root / file), _module_of(file)) for file in _found(root, PLUGIN + PLANNER_IN_QGIS)]
    qt_lines = (f"import PyQt6.{name.split('.')[0]}; PyQt6.{name}" if name.startswith("Qt") else "" for name in lines)
    sources.append(BuildSource(NAMES, "qgis_names", "\n".join(qt_lines)))
    with TemporaryDirectory() as folder:
        for name, text in texts.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text, encoding="utf-8")
        options.mypy_path, options.cache_dir, options.incremental = [folder], folder, False
        return build(sources, options)


def _imports(tree: ast.Module) -> Iterator[tuple[int, str, str]]:
    """Of each absolute one: its line, its name in the file, and its whole name."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, each.asname or each.name, each.name) for each in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from ((node.lineno, each.asname or each.name, f"{node.module}.{each.name}") for each in node.names)


def _own_names(tree: ast.Module) -> Iterator[str]:
    """The members of its classes, but for those that are written as QGIS writes its own."""
    for kind in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for node in ast.walk(kind):
            if isinstance(node, ast.FunctionDef) and node.name.islower():
                yield node.name
            elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
                yield node.target.id
            elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and node.attr.islower():
                yield node.attr


def _overrides_and_probes(tree: ast.Module) -> Iterator[Use]:
    """The methods that QGIS is to call, which have capitals where the plugin's own have none, and `hasattr`."""
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name):
                yield Use(node.lineno, f".{name}", is_doubtful=name == name.lower())
            case ast.Call(func=ast.Name(id="getattr" | "hasattr"), args=[_, ast.Constant(value=str(name)), *_]):
                yield Use(node.lineno, f".{name}", is_doubtful=name == name.lower())


def _untyped_uses(typed: BuildResult, file: Path, imported: dict[str, str], not_only_qgis: set[str]) -> Iterator[Use]:
    def whole_name(node: Expression) -> str:
        """Empty, unless it starts with something that is imported from QGIS."""
        if isinstance(node, MemberExpr):
            return (owner := whole_name(node.expr)) and f"{owner}.{node.name}"
        return imported.get(node.name, "") if isinstance(node, NameExpr) else ""

    def use_of(node: Expression, keyword: str = "") -> Iterator[Use]:
        if name := whole_name(node):
            yield Use(node.line, name + keyword)
        elif isinstance(node, MemberExpr) and isinstance(get_proper_type(typed.types.get(node)), AnyType):
            yield Use(node.line, f".{node.name}{keyword}", node.name in not_only_qgis)

    for node in get_subexpressions(typed.files[_module_of(file)]):
        if isinstance(node, MemberExpr):
            yield from use_of(node)
        elif isinstance(node, CallExpr):
            for keyword in filter(None, node.arg_names):
                yield from use_of(node.callee, f"({keyword}=)")


if __name__ == "__main__":
    sys.exit("\n".join(faults_in(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1])) or None)
