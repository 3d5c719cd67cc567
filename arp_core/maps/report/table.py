"""An HTML table of plain texts."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from html import escape


def table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Container[int] = (), total: Sequence[str] = ()
) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        starts = (f'<{tag} class="n">' if index in numeric else f"<{tag}>" for index in range(len(cells)))
        return (
            "<tr>"
            + "".join(f"{start}{escape(cell)}</{tag}>" for start, cell in zip(starts, cells, strict=True))
            + "</tr>"
        )

    body = "".join(row("td", cells) for cells in rows)
    foot = f"<tfoot>{row('th', total)}</tfoot>" if total else ""
    return f"<table><thead>{row('th', headings)}</thead><tbody>{body}</tbody>{foot}</table>"
