"""Finds a table in text or a workbook, however it was saved: under a title, with empty rows, by any separator."""

from __future__ import annotations

import csv
import io
import re
import shutil
import tempfile
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..support.errors import FieldrouteError
from ..support.wording import line_of
from . import limits
from .layer import Hints
from .text import text_of

_SEPARATORS = ",;\t| "
_LONGEST_TITLE = 30

Headings = Callable[[list[str]], dict[str, int]]
"""For a row that could be the header: where each column that it names lies. Empty for any other row."""


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, at: int | None) -> str:
        return self.cells[at] if at is not None and at < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return next(filter(None, self.cells)).startswith("#") and not self.has_error

    @property
    def has_error(self) -> bool:
        """Whether a cell holds a formula's error, such as #N/A or #DIV/0!."""
        return any(re.fullmatch(r"#[A-Z][A-Z/0]+[!?]?", cell) for cell in self.cells)


class Table(NamedTuple):
    sheet: str
    """Empty for text."""
    header: list[str]
    columns: dict[str, int]
    rows: list[Row]

    def where(self, file: str, row: Row) -> str:
        return f"{file}, sheet {self.sheet}, row {row.line}" if self.sheet else str(line_of(file, row.line))

    def check_width(self, file: str, row: Row) -> None:
        """More cells than headings are the mark of a decimal comma in a file parted by commas."""
        if not self.sheet and any(row.cells[max(at for at, cell in enumerate(self.header, 1) if cell) :]):
            raise FieldrouteError(
                f"{self.where(file, row)} has more cells than the header. "
                "Put quotes round a value with a comma, or use semicolons."
            )


def word_of(heading: str) -> str:
    """A heading in lower case, and without accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading)).casefold()


def workbook_suffix(path: Path) -> str | None:
    """The ending that fits a workbook's content, whatever it is called. None for any other file."""
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if "xl/workbook.xml" in names:
                return ".xlsx"
            if "mimetype" in names:
                with archive.open("mimetype") as kind:
                    return ".ods" if b"spreadsheet" in kind.read(100) else None
    except (zipfile.BadZipFile, RuntimeError, EOFError, UnicodeError):
        return None
    return None


def tables_in(path: Path, file: str, hints: Hints, headings: Headings) -> list[Table]:
    """A table for each sheet that has such a header."""
    if suffix := workbook_suffix(path):
        found = (_table(name, rows, headings) for name, rows in _sheets(path, suffix, file))
        return [table for table in found if table]
    with path.open("rb") as stream:
        if stream.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            raise FieldrouteError(f"{file} is a damaged, locked or very old workbook. Save it as xlsx, ods or CSV.")
    return tables_in_text(text_of(path, file, hints), headings)


def tables_in_text(text: str, headings: Headings) -> list[Table]:
    csv.field_size_limit(max(csv.field_size_limit(), limits.MOST_TEXT_BYTES))  # A cell may hold a whole outline.
    text = text.replace("\0", "")
    for separators in (_SEPARATORS[:-1], _SEPARATORS[-1]):  # A space parts cells only where nothing else does.
        if found := [table for each in separators if (table := _table("", rows_in(text, each), headings))]:
            return [max(found, key=lambda table: (len(table.columns), len(table.header)))]
    return []


def rows_in(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    for cells in reader:
        yield Row(reader.line_num, [cell.strip() for cell in cells])


def _table(sheet: str, rows: Iterator[Row], headings: Headings) -> Table | None:
    """The table under the row that names most of the columns; what stands above that is a title."""
    filled: list[Row] = []
    header: Row | None = None
    columns: dict[str, int] = {}
    for row in (row for row in rows if any(row.cells)):
        if len(filled) < _LONGEST_TITLE:
            if len(named := headings(row.cells)) > len(columns):
                header, columns = row, named
        elif header is None:
            break
        filled.append(row)
    if header is None:
        return None
    body = [row for row in filled if row.line > header.line and row.cells != header.cells]
    return Table(sheet, header.cells, columns, body)


def _sheets(path: Path, suffix: str, file: str) -> list[tuple[str, Iterator[Row]]]:
    """Each sheet's name and rows, through pyogrio's GDAL. A formula gives the value that was saved with it."""
    from .engines.with_pyogrio import cells_by_sheet

    with zipfile.ZipFile(path) as archive:
        limits.check_size(
            f"{file}, unpacked,", sum(each.file_size for each in archive.infolist()), limits.MOST_TEXT_BYTES
        )
    with tempfile.TemporaryDirectory(prefix="fieldroute-", ignore_cleanup_errors=True) as scratch:
        try:
            sheets = cells_by_sheet(Path(shutil.copyfile(path, Path(scratch, f"copy{suffix}"))))
        except ValueError:
            raise FieldrouteError(f"{file} cannot be read as a workbook. Save it again, or as CSV.") from None
    return [(name, (Row(line, cells) for line, cells in rows)) for name, rows in sheets.items()]
