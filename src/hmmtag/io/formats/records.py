"""CSV as RFC 4180 has it, and the guard that keeps a cell from running as a formula.

Python's csv module cannot serve for reading: a stray quote mark, which is common in text, makes it
swallow the rows that follow.
"""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from hmmtag.core.limits import MAX_CELL_LINES, MAX_LINE_CHARACTERS
from hmmtag.errors import notice, shown
from hmmtag.io.scanning import places_before, strict_cells
from hmmtag.io.sink import Heading, Place, TableSink
from hmmtag.io.source import Rows, Target, by_origin, in_pieces, lazy_regex
from hmmtag.io.template import Field, Rule, render_rows

_OPENING = lazy_regex(r' *"')
_NEEDS_QUOTES = lazy_regex(r'[",\r\n]')
_NEEDS_QUOTES_IN_TSV = lazy_regex(r'["\t\r\n]')
_NEEDS_QUOTES_IN_A_SPREADSHEET = lazy_regex(r'[",;\t\r\n]')
_FORMULA = lazy_regex(r"'* *[=+\-@\t\r]")
_HARMLESS = lazy_regex(r"'*(-|[-+]?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?%?)")
# Where a spreadsheet splits at semicolons, it does not see the quotes around a cell of CSV.
_INNER_FORMULA = lazy_regex(r"""(?<=[;\t\r\n])(?=['" ]*[=+\-@])""")
_INNER_GUARD = lazy_regex(r"""(?<=[;\t\r\n])'(?=['" ]*[=+\-@])""")
# Narrower than what is guarded, since -LRB- and @Ann are everyday words, and compute nothing.
_COMPUTES = rb"(?:=[ ]*[-+@(\w\"]|[-+@](?:[\w.]+[(|!]|[\d.]+[-+*/^][\d(]))"


class Typed(str):
    """A cell of a sheet as it is shown, which remembers the number, date or flag that it is."""

    value: object
    number_format: str


class Record(NamedTuple):
    line: int
    first_line: str  # without its end
    cells: list[str]
    spans_lines: bool = False
    is_unclosed: bool = False  # a cell opens a quote and never closes it
    looks_like_rows: bool = False  # the lines inside a pair of quotes do


def read_records(
    lines: Iterable[tuple[int, str]],
    delimiter: str,
    may_span: Callable[[int, str], bool] = lambda column, start: True,
    width: int = 0,
) -> Iterator[Record]:
    """`lines` are numbered, and have their ends. A cell that is not properly quoted is taken as it
    stands. `may_span` is asked, with a cell's start, whether it may go on in the next line.

    Between tabs, where many programs quote nothing, two quote marks are strays if they would join
    lines that are each a whole row of `width` cells."""
    remaining = iter(lines)
    ahead: deque[tuple[int, str]] = deque()
    closing = re.compile(rf'" *({re.escape(delimiter)}|[\r\n]*\Z)')
    looks_like_rows = False

    def quoted(line: str, at: int, column: int) -> tuple[str, str, re.Match[str]] | None:
        """The cell, the line where it closes, and what closes it."""
        nonlocal looks_like_rows
        parts, size, opening_line = [], 0, line
        while True:
            stop = _closing_quote(line, at)
            parts.append(line[at:stop])
            size += stop - at
            if stop < len(line):
                break
            is_too_long = size > MAX_LINE_CHARACTERS or len(parts) > MAX_CELL_LINES
            if is_too_long or not may_span(column, parts[0]):
                return None
            if len(ahead) < len(parts):
                if (following := next(remaining, None)) is None:
                    return None
                ahead.append(following)
            line, at = ahead[len(parts) - 1][1], 0
        if not (end := closing.match(line, stop)):
            return None
        if len(parts) > 1 and width > 1:
            joined = [opening_line, *(ahead[at][1] for at in range(len(parts) - 1))]
            looks_like_rows = _are_rows(joined, delimiter, width)
            if looks_like_rows and delimiter == "\t":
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
        strict = strict_cells(first_line, delimiter)
        if strict and (len(strict) >= width or delimiter != "\t"):
            yield Record(number, first_line, strict)
            continue
        cells: list[str] = []
        at, spans_lines, is_unclosed, looks_like_rows, goes_on = 0, False, False, False, True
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
        is_one_row = not spans_lines and first_line.count("\t") + 1 == width
        if delimiter == "\t" and is_one_row and len(cells) < width:
            cells = first_line.split("\t")
        yield Record(number, first_line, cells, spans_lines, is_unclosed, looks_like_rows)


def _closing_quote(line: str, at: int) -> int:
    """The first that is not doubled, or else the end of the line."""
    while (at := line.find('"', at)) >= 0 and line.startswith('"', at + 1):
        at += 2
    return len(line) if at < 0 else at


def _are_rows(lines: list[str], delimiter: str, width: int) -> bool:
    """Most have a row's width, and like the first they start with a number, or do not."""
    lines = [line for line in lines if line.strip()]
    is_numbered = lines[0][0].isdecimal()
    if delimiter != "\t" and not is_numbered:  # prose has commas too
        return False
    fit = [
        line.count(delimiter) + 1 == width and line[0].isdecimal() >= is_numbered for line in lines
    ]
    return 2 * sum(fit) > len(fit)


def csv_cell(text: str) -> str:
    """An apostrophe goes before what a spreadsheet would run."""
    if _would_run(text):
        text = f"'{text}"
    return _quoted(text) if _NEEDS_QUOTES.search(text) else text


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _would_run(cell[1:]) else cell


def unguarded_throughout(cell: str) -> str:
    """Undo what --spreadsheet did too."""
    return _INNER_GUARD.sub("", unguarded(cell)) if "'" in cell else cell


def _would_run(text: str) -> bool:
    """Also a formula that has apostrophes of its own, so that `unguarded` is never in doubt."""
    return bool(_FORMULA.match(text)) and not (len(text) < 40 and _HARMLESS.fullmatch(text))


def _tsv_cell(text: str) -> str:
    return _quoted(text) if _NEEDS_QUOTES_IN_TSV.search(text) else text


def _spreadsheet_cell(text: str, guards_inside: bool) -> str:
    """Safe whichever of the usual separators a spreadsheet splits at."""
    text = "'" * _would_run(text) + (_INNER_FORMULA.sub("'", text) if guards_inside else text)
    return _quoted(text) if _NEEDS_QUOTES_IN_A_SPREADSHEET.search(text) else text


class _Dialect(NamedTuple):
    delimiter: str
    line_end: str
    spell: Callable[[str], str]
    rule: Rule
    # A spreadsheet may split cells at these characters too. None if the cells are guarded for one.
    formulas_after: dict[str, re.Pattern[bytes]] | None


def _dialect(
    delimiter: str, end: str, spell: Callable[[str], str], after: dict[str, bytes] | None = None
) -> _Dialect:
    formulas = {mark: lazy_regex(quotes + _COMPUTES) for mark, quotes in (after or {}).items()}
    return _Dialect(delimiter, end, spell, Rule(spell, '",;\t\r\n', "' =+-@"), formulas or None)


CSV = _dialect(",", "\r\n", csv_cell, {";": b'"*', "\n": b""})
TSV = _dialect("\t", "\n", _tsv_cell, {"\t": b'"?', "\n": b'"?'})
SPREADSHEET_CSV = _dialect(",", "\r\n", partial(_spreadsheet_cell, guards_inside=True))
SPREADSHEET_TSV = _dialect("\t", "\r\n", partial(_spreadsheet_cell, guards_inside=False))


class DelimitedSink(TableSink):
    """It writes the header, and tells of the first cell that a spreadsheet would compute."""

    def __init__(self, dialect: _Dialect, place: Place, heading: Heading) -> None:
        super().__init__(place, heading)
        self._formulas = dialect.formulas_after or {}
        if heading.has_header_row:
            mark = "" if self._formulas else "\ufeff"  # Excel knows UTF-8 only by this
            row = dialect.delimiter.join(map(dialect.spell, heading.names)) + dialect.line_end
            self.write((mark + row).encode(errors="backslashreplace"))

    def write(self, rendered: bytes) -> None:
        if cell := self._live_formula(rendered):
            self._formulas = {}
            notice(
                f"{self.place.name}: a spreadsheet may run {shown(cell)} as a formula. "
                "To open this in one, add --spreadsheet, or write .xlsx."
            )
        super().write(rendered)

    def _live_formula(self, rows: bytes) -> str | None:
        for separator, pattern in self._formulas.items():
            for place in [-1] * (separator == "\n") + places_before(rows, ord(separator), b'"=+-@'):
                if found := pattern.match(rows, place + 1):
                    cell = rows[found.start() : found.end() + 40].lstrip(b'"')
                    return re.split(r"[\t;\r\n]", cell.decode(errors="ignore"))[0]
        return None


def write_rows(dialect: _Dialect, rows: Rows, target: Target) -> Iterable[bytes]:
    """As CSV, or as TSV that is quoted as spreadsheets quote it."""
    delimiter, line_end, spell, rule, _ = dialect

    def openings(own: slice) -> list[str]:
        return ["".join([spell(cell) + delimiter for cell in row]) for row in rows.table.cells(own)]

    source = "" if target.source is None else spell(target.source) + delimiter
    others, results = by_origin(rows.origins, openings) if rows.table else "", rows.results.values()

    def write(piece: slice) -> bytes:
        row = [part for column in results for part in (delimiter, Field(column, rule))]
        return render_rows(rows.size, source, others, *row[1:], line_end, only=piece)

    return in_pieces(others, write)
