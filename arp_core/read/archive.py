"""Unpacks a zip into a scratch folder, and nowhere else."""

from __future__ import annotations

import re
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from ..support.errors import FieldrouteError
from ..support.long_paths import usable
from . import limits

_NEVER_READ = r"\.(tiff?|jpe?g|png|pdf)$|^GRD\d{5}\.BIN$"
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*]')
_LOGS = r"|^TLG\d{5}\.BIN$"


class Unpacker:
    """Counts over all the zips of one input, so that zips inside a zip cannot multiply the limit."""

    def __init__(self, reads_logs: bool = False) -> None:
        self._unread = re.compile(_NEVER_READ + _LOGS * (not reads_logs), re.IGNORECASE)
        self.size = 0
        self.entries = 0

    def unpack(self, path: Path, folder: Path, file: str) -> None:
        try:
            with zipfile.ZipFile(path) as archive:
                for entry, name in self._wanted(archive, file):
                    (target := usable(folder / name)).parent.mkdir(parents=True, exist_ok=True)
                    # zipfile stops at the stated size, and a link comes out as a plain file.
                    with archive.open(entry) as packed, target.open("wb") as unpacked:
                        shutil.copyfileobj(packed, unpacked)
        except (zipfile.BadZipFile, zlib.error, EOFError, UnicodeError):
            raise FieldrouteError(f"{file} is a damaged or incomplete zip. Download or save it again.") from None
        except RuntimeError:
            raise FieldrouteError(
                f"{file} has a password, or an unusual compression. Unpack it, and pass the folder."
            ) from None

    def _wanted(self, archive: zipfile.ZipFile, file: str) -> list[tuple[zipfile.ZipInfo, PurePosixPath]]:
        self.entries += len(archive.infolist())
        if self.entries > limits.MOST_ZIP_ENTRIES:
            raise FieldrouteError(
                f"{file} holds more than {limits.MOST_ZIP_ENTRIES:,} files, the limit. Unpack the one that you need."
            )
        wanted = []
        for entry in archive.infolist():
            name = PurePosixPath(entry.filename.replace("\\", "/"))
            if name.is_absolute() or ".." in name.parts or ":" in entry.filename[:2]:
                raise FieldrouteError(
                    f"{file} holds the path {entry.filename}, which leads outside the zip. Zip the files again."
                )
            if name.parts and not entry.filename.endswith(("/", "\\")) and not self._unread.search(name.name):
                wanted.append((entry, PurePosixPath(_NOT_ON_WINDOWS.sub("_", str(name)))))
                self.size += entry.file_size
        limits.check_size(f"{file}, unpacked,", self.size, limits.MOST_UNPACKED_BYTES)
        return wanted
