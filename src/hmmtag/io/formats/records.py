"""CSV as RFC 4180 has it, and the guard that keeps a cell from running as a formula.

Python's csv module cannot serve for reading: a stray quote mark, which is common in text, makes it
swallow the rows that follow.
"""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from hmmtag.core.limits import MAX_LINE_CHARACTERS
from hmmtag.io.source import Rows, Target, by_origin, lazy_regex
from hmmtag.io.template import Field, Rule, render_rows

_OPENING = lazy_regex(r' *"')
_INSIDE_QUOTES = lazy_regex(r'[^"]*(?:""[^"]*)*')
_NEEDS_QUOTES = lazy_regex(r'[",\r\n]')
_NEEDS_QUOTES_IN_TSV = lazy_regex(r'["\t\r\n]')
_FORMULA = lazy_regex(r"'* *[=+\-@\t\r]")
_HARMLESS = lazy_regex(r"'*(-|[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?%?)")


class Record(NamedTuple):
    line: int
    first_line: str  # without its end
    cells: list[str]
    spans_lines: bool = False
    is_unclosed: bool = False  # a cell opens a quote and never closes it


def read_records(
    lines: Iterable[tuple[int, str]],
    delimiter: str,
    may_span: Callable[[int, str], bool] = lambda column, start: True,
) -> Iterator[Record]:
    """`lines` are numbered, and have their ends. A cell that is not properly quoted is taken as it
    stands. `may_span` is asked, with a cell's start, whether it may go on in the next line."""
    remaining = iter(lines)
    ahead: deque[tuple[int, str]] = deque()
    closing = re.compile(rf'" *({re.escape(delimiter)}|[\r\n]*\Z)')

    def quoted(line: str, at: int, column: int) -> tuple[str, str, re.Match[str]] | None:
        """The cell, the line where it closes, and what closes it."""
        parts, size = [], 0
        while True:
            inside = _INSIDE_QUOTES.match(line, at)
            assert inside
            parts.append(inside[0])
            size += len(inside[0])
            if inside.end() < len(line):
                break
            if size > MAX_LINE_CHARACTERS or not may_span(column, parts[0]):
                return None
            if len(ahead) < len(parts):
                if (following := next(remaining, None)) is None:
                    return None
                ahead.append(following)
            line, at = ahead[len(parts) - 1][1], 0
        if not (end := closing.match(line, inside.end())):
            return None
        for _ in parts[1:]:
            ahead.popleft()
        return "".join(parts).replace('""', '"'), line, end

    while numbered := ahead.popleft() if ahead else next(remaining, None):
        number, line = numbered[0], numbered[1].removeprefix("\ufeff")
        first_line = line.rstrip("\r\n")
        if '"' not in line:
            yield Record(number, first_line, first_line.split(delimiter))
            continue
        cells: list[str] = []
        at, spans_lines, is_unclosed, goes_on = 0, False, False, True
        while goes_on:
            opening = _OPENING.match(line, at)
            if opening and (found := quoted(line, opening.end(), len(cells))):
                spans_lines |= found[1] is not line
                cell, line, end = found
                at, goes_on = end.end(), end[1] == delimiter
            else:
                is_unclosed |= bool(opening and line.find('"', opening.end()) < 0)
                stop = line.find(delimiter, at)
                cell = line[at:].rstrip("\r\n") if stop < 0 else line[at:stop]
                at, goes_on = stop + 1, stop >= 0
            cells.append(cell)
        yield Record(number, first_line, cells, spans_lines, is_unclosed)


def csv_cell(text: str) -> str:
    """An apostrophe goes before what a spreadsheet would run."""
    if _would_run(text):
        text = f"'{text}"
    return _quoted(text) if _NEEDS_QUOTES.search(text) else text


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _would_run(cell[1:]) else cell


def _would_run(text: str) -> bool:
    """Also a formula that has apostrophes of its own, so that `unguarded` is never in doubt."""
    return bool(_FORMULA.match(text)) and not (len(text) < 40 and _HARMLESS.fullmatch(text))


def _tsv_cell(text: str) -> str:
    return _quoted(text) if _NEEDS_QUOTES_IN_TSV.search(text) else text


# For each format: what parts its cells and ends its rows, and how it spells a cell.
_DIALECTS = {
    "csv": (",", "\r\n", csv_cell, Rule(csv_cell, '",\r\n', "' =+-@\t")),
    "columns": ("\t", "\n", _tsv_cell, Rule(_tsv_cell, '"\t\r\n')),
}


def header_row(names: Iterable[str], format: str) -> bytes:
    delimiter, line_end, spell, _ = _DIALECTS[format]
    return (delimiter.join(map(spell, names)) + line_end).encode(errors="backslashreplace")


def write_rows(rows: Rows, target: Target) -> bytes:
    """As CSV, or as TSV that is quoted as spreadsheets quote it."""
    delimiter, line_end, spell, rule = _DIALECTS[target.format]

    def openings(own: slice) -> list[str]:
        return ["".join([spell(cell) + delimiter for cell in row]) for row in rows.table.cells(own)]

    row: list[Any] = [] if target.source is None else [spell(target.source), delimiter]
    if rows.table:
        row.append(by_origin(rows.origins, openings))
    for column in rows.columns.values():
        row += [Field(column, rule), delimiter]
    return render_rows(rows.size, *row[:-1], line_end)
