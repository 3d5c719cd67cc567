"""A user's text as the name of a file, on any system."""

from __future__ import annotations

import re
import unicodedata

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def file_name(text: str, most_bytes: int = 100) -> str:
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f\x7f\ud800-\udfff]', "_", text)
    name = name.encode()[:most_bytes].decode(errors="ignore").strip(". ")
    return f"_{name}" if not name or _RESERVED.fullmatch(name) else name


class Names:
    """Hands out file names that differ even where the file system ignores letter case."""

    def __init__(self, most_bytes: int = 100) -> None:
        self._most_bytes = most_bytes
        self._uses: dict[str, int] = {}

    def take(self, text: str) -> str:
        name = file_name(text, self._most_bytes)
        while (key := unicodedata.normalize("NFC", name).casefold()) in self._uses:
            self._uses[key] += 1
            name = f"{name}-{self._uses[key]}"
        self._uses[key] = 1
        return name
