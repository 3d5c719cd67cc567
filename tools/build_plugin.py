#!/usr/bin/env python3
"""Write the zip that QGIS installs: `build_plugin.py [ZIP]`, by default dist/fieldroute.zip."""

from __future__ import annotations

import argparse
import zipfile
from pathlib import Path

from plugin_rules import ADDRESSES, breaches, placeholders

ROOT = Path(__file__).resolve().parents[1]
FILES = ("__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md", "CHANGELOG.md", "pyproject.toml")
FOLDERS = ("processing", "arp_core", "icons", "examples")
LEFTOVERS = (".pyc", ".nbi", ".nbc", ".so", ".pyd", ".orig")


def contents() -> list[Path]:
    found = [path.relative_to(ROOT) for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*"))]
    wanted = [
        path
        for path in found
        if (ROOT / path).is_file()
        and path.suffix not in LEFTOVERS
        and not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
    ]
    return [*map(Path, FILES), *wanted]


def build(target: Path) -> None:
    """Writes none that the plugin repository would turn down for anything but its addresses."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_suffix(".part")
    with zipfile.ZipFile(partial, "w") as archive:
        for path in contents():
            # A bare ZipInfo has a fixed date, so the same source gives the same bytes.
            entry = zipfile.ZipInfo(f"fieldroute/{path.as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / path).read_bytes(), zipfile.ZIP_DEFLATED)
    if found := breaches(partial):
        partial.unlink()
        raise SystemExit("\n  ".join(["No zip was written, since the QGIS plugin repository would refuse it:", *found]))
    partial.replace(target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("zip", nargs="?", type=Path, default=ROOT / "dist" / "fieldroute.zip")
    zip_path = parser.parse_args().zip
    build(zip_path)
    print(f"Wrote {zip_path}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")
    if keys := placeholders((ROOT / "metadata.txt").read_bytes()):
        print("Before it can go to the QGIS plugin repository, its owner must fill in these lines of metadata.txt:")
        print("\n".join(f"  {key}: {ADDRESSES[key]}" for key in keys))
