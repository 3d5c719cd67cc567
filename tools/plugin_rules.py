"""What the QGIS plugin repository asks of a zip: see https://plugins.qgis.org/docs/publish.

Its two scans that can block a version, Bandit and detect-secrets, are part of `make lint`.
"""

from __future__ import annotations

import configparser
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

MOST_BYTES = 25_000_000
ADDRESSES = {
    "email": "a mailbox of the owner's",
    "homepage": "a page that shows how to use the plugin, such as the README",
    "repository": "the public source code",
    "tracker": "where users report faults",
}
REQUIRED = ("name", "description", "about", "version", "qgisMinimumVersion", "author", "license", *ADDRESSES)
FLAGS = ("experimental", "deprecated", "server")
PICTURES = (".png", ".jpg", ".jpeg", ".gif")
_RESERVED_HOST = re.compile(r"(^|\.)(example\.(com|net|org)|example|invalid|test|localhost)$")


def breaches(path: Path) -> list[str]:
    """Each is a sentence. The addresses need only be well formed."""
    with zipfile.ZipFile(path) as archive:
        folders = {name.partition("/")[0] for name in archive.namelist()}
        if len(folders) != 1 or not all(each.isidentifier() and each.isascii() for each in folders):
            return [f"It must hold one folder with a Python name, not {', '.join(sorted(folders))}."]
        files = {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}
        runnable = [each.filename for each in archive.infolist() if each.external_attr >> 16 & 0o111]
    found = [f"It has over {MOST_BYTES:,} bytes."] * (path.stat().st_size > MOST_BYTES)
    found += [f"{name} is marked as a program." for name in runnable]
    found += [f"{name} is missing." for name in ("__init__.py", "metadata.txt", "LICENSE") if name not in files]
    return [*found, *_in_files(files), *(_in_metadata(files) if "metadata.txt" in files else ())]


def placeholders(metadata: bytes) -> list[str]:
    """The keys whose addresses are reserved for examples, and so lead nowhere."""
    about = _general(metadata)
    return [key for key in ADDRESSES if _RESERVED_HOST.search(_host(key, about[key]))]


def _in_files(files: dict[str, bytes]) -> Iterator[str]:
    for name, data in files.items():
        path = PurePosixPath(name)
        if ".." in name or any(part.startswith(".") or part in ("__MACOSX", "__pycache__") for part in path.parts):
            yield f"{name} is hidden, is a leftover, or has two dots in its name."
        elif ".pyc" in name or (b"\0" in data and path.suffix.lower() not in PICTURES):
            yield f"{name} is a binary."


def _in_metadata(files: dict[str, bytes]) -> Iterator[str]:
    try:
        about = _general(files["metadata.txt"])
    except (UnicodeError, configparser.Error) as error:
        yield f"metadata.txt cannot be read: {error}"
        return
    yield from (f"metadata.txt has no {key}." for key in REQUIRED if not about.get(key))
    for key in (key for key in ADDRESSES if about.get(key) and not _host(key, about[key])):
        yield f"metadata.txt: {key} is not an address."
    for key in (key for key in FLAGS if about.get(key, "false").lower() not in ("true", "false")):
        yield f"metadata.txt: {key} must be True or False."
    if "/" in about.get("author", ""):
        yield "metadata.txt: the author must have no slash."
    if "icon" in about and about["icon"] not in files:
        yield f"metadata.txt: the icon {about['icon']} is missing."


def _general(metadata: bytes) -> dict[str, str]:
    """As the repository reads it: keys keep their case, and a lone % is an error."""
    parser = configparser.ConfigParser()
    parser.optionxform = str  # type: ignore[assignment,method-assign]
    parser.read_string(metadata.decode("utf-8"))
    return dict(parser.items("general"))


def _host(key: str, address: str) -> str:
    if key == "email":
        return address.partition("@")[2].lower()
    parts = urlsplit(address)
    return (parts.hostname or "") if parts.scheme in ("http", "https") else ""
