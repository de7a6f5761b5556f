"""The layout of a table: its separator, its header, and the titles above that.

It is inferred once, from the first lines, in the same steps for a corpus with a token a row, a
table of texts, and a sheet. Each likely separator gives a `_Split` of those lines. The best split
is chosen, and then its header.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import field, replace
from itertools import chain
from typing import Any, NamedTuple

from hmmtag.core.frozen import frozen
from hmmtag.errors import notice, shown
from hmmtag.io.decoding import lines_with_ends
from hmmtag.io.formats import names
from hmmtag.io.formats.heuristics import is_markup, marks_sentences, starts_document
from hmmtag.io.formats.names import NUMBER, VALUE, filled
from hmmtag.io.formats.records import Record, read_records
from hmmtag.io.formats.text import split_tokens
from hmmtag.io.source import Reading, lazy_regex, trimmed

SPACES = " "  # any white space
NO_DELIMITER = "\0"  # of a sheet, and of a table with one column
QUOTED = lazy_regex(r'"((?:[^"]|"")+)"')
_MARKS = "\t;,|"
_TITLE_ROWS = 10  # a header is among the first so many
_SEPARATOR_HINT = lazy_regex(r"sep=([,;|\t])[^\S\r\n]*(?:[\r\n]|$)")  # Excel's own first line
_MISSING = ("na", "n/a", "nan", "null", "none")


@frozen
class Layout:
    delimiter: str
    width: int = 1  # of the header, or else of most rows, without the empty cells at their ends
    most_cells: int = 1  # of most rows, with those cells
    header: list[str] = field(default_factory=list)
    header_line: int = 0  # 0 if there is none
    rows: list[list[str]] = field(default_factory=list)  # a sample of those under it
    is_quoted: bool = False  # a cell in quote marks is not a word that has them
    is_tidy: bool = False  # the separator has cut no sentence at its commas
    has_breaks: bool = False  # empty rows or markup stand between the sentences of a corpus
    doubt: str = ""  # what the user is to be told of a guess at the header

    def body(self, chunks: Iterable[Any], reading: Reading) -> Iterator[Record]:
        """The rows under the header, and any markup above it. Titles are told of."""
        if self.doubt:
            notice(str(reading.error(self.doubt, self.header_line or reading.first_line)))
        records, titles = self.records(chunks, reading), list[str]()
        for record in records if self.header_line else ():
            if record.line >= self.header_line:
                break
            if is_markup(record.first_line.strip()):
                yield record
            elif _is_row(record, reading) and not _is_comment(record):
                titles.append(record.first_line)
        if titles:
            notice(
                f"{reading.source}: line {self.header_line} was taken for the header, so what is "
                f"above it is left out, such as {shown(titles[0])}. "
                "To choose another, use --header-line."
            )
        yield from records

    def records(self, chunks: Iterable[Any], reading: Reading, first: int = 1) -> Iterator[Record]:
        """In a corpus, cells are trimmed, and a row that is blank or is markup has none."""
        if reading.sheet is not None:
            rows: Iterator[Record] = chain.from_iterable(chunks)
            return rows if reading.text_column is not None else self._as_words(rows, False)
        lines = lines_with_ends(chunks, reading, first)
        if reading.text_column is not None:
            return read_records(lines, self.delimiter, width=self.most_cells)
        if self.delimiter == SPACES:
            return (
                Record(at, line[:-1], [] if is_markup(line.strip()) else split_tokens(line[:-1]))
                for at, line in lines
            )
        records = read_records(lines, self.delimiter, self._may_span, self.most_cells)
        return self._as_words(records, self.delimiter == "\t")

    def _as_words(self, records: Iterable[Record], has_tabs: bool) -> Iterator[Record]:
        """Between tabs, a quote mark is mostly just a word."""
        for record in records:
            line, cells = record.first_line, record.cells
            if has_tabs and '"' in line and not record.spans_lines:
                cells[:] = [self._unquoted(trimmed(cell)) for cell in line.split("\t")]
            stripped = [*map(str.strip, cells)]
            if not any(stripped) or ("<" in line and is_markup(line.strip())):
                cells.clear()
            elif stripped != cells:
                cells[:] = map(trimmed, cells)
            yield record

    def _may_span(self, column: int, start: str) -> bool:
        """Whether a quote mark may open a cell of several lines."""
        if self.delimiter == "\t":
            return column > 0 and start[0] not in "\t\n"
        return not start.startswith(self.delimiter)

    def _unquoted(self, cell: str) -> str:
        """Between tabs, spreadsheets put only these cells in quote marks."""
        found = QUOTED.fullmatch(cell)
        if found and (self.is_quoted or '"' in found[1] or found[1] in (",", ";")):
            return found[1].replace('""', '"')
        return cell


def _is_row(record: Record, reading: Reading) -> bool:
    if not "".join(record.cells).strip() or _SEPARATOR_HINT.match(record.first_line):
        return False
    return reading.text_column is not None or not starts_document(record.first_line)


def _is_comment(record: Record) -> bool:
    return record.first_line.startswith("#") and "\t" not in record.first_line


class _Split(NamedTuple):
    """The first lines, cut at one separator."""

    layout: Layout  # as yet without a header
    records: list[Record]
    rows: list[Record]  # those that are not blank

    def cells(self, first: int = 0) -> list[list[str]]:
        return [row.cells for row in self.rows[first:]]


def layout_of(reading: Reading) -> Layout:
    """That which was inferred when the format was detected, or else a new one."""
    known: Layout | None = reading.layout
    if known:
        return known
    splits = [_split(reading, mark) for mark in _separators(reading)]
    name, stated = reading.text_column, reading.header_line
    if name is not None and stated is None and (named := _row_with_name(splits, name)):
        return _with_header(*named, reading)
    best = max(splits, key=lambda split: _rank(split, reading))
    if stated is not None:
        at = next((at for at, row in enumerate(best.rows) if row.line == stated), None)
        if at is None and stated and best.rows:
            raise reading.error("--header-line names no row near the top of this table.", stated)
        return _with_header(best, at, reading)
    if name is None:
        return _with_header(best, _header_of_words(best, reading.column), reading)
    return _layout_by_position(best, name, reading)


def _separators(reading: Reading) -> Sequence[str]:
    if reading.sheet is not None:
        return NO_DELIMITER
    if hint := _SEPARATOR_HINT.match(reading.head):
        return hint[1]
    last_resort = SPACES if reading.text_column is None else NO_DELIMITER
    return [last_resort, *(mark for mark in _MARKS if mark in reading.head)]


def _split(reading: Reading, delimiter: str) -> _Split:
    lines = [line for line in re.split(r"[\r\n]+", reading.head) if line.strip()] or [""]
    usual = _usual([line.count(delimiter) + 1 for line in lines])
    layout = Layout(delimiter, most_cells=max(usual, lines[0].count(delimiter) + 1))
    head = [reading.head if reading.sheet is None else reading.sheet]
    records = [*layout.records(head, reading, reading.first_line)]
    rows = [record for record in records if _is_row(record, reading)]
    if reading.sheet is not None:  # whose rows end with their last value
        width = max((len(row.cells) for row in rows), default=0)
        rows = [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in rows]
    data = [row for row in rows if not row.cells[0].startswith("#")] or rows
    layout = replace(
        layout,
        width=_usual([len(filled(row.cells)) for row in data]),
        most_cells=_usual([len(row.cells) for row in data]),
        is_tidy=delimiter in ("\t", NO_DELIMITER) or _is_tidy(rows, delimiter),
    )
    return _Split(layout, records, rows)


def _usual(widths: list[int]) -> int:
    uses = Counter(widths or [2])
    return max(uses, key=lambda width: (uses[width], width > 1, -width))


def _is_tidy(rows: list[Record], delimiter: str) -> bool:
    """Cutting at a text's own comma leaves a space before a cell, or a quote mark astray."""
    cells = [cell for row in rows for cell in row.cells[1:]]
    spaces = sum(
        row.first_line.count(f"{delimiter} ") - "".join(row.cells).count(f"{delimiter} ")
        for row in rows
    )
    return 4 * (spaces + sum(cell[-1:] == '"' and cell.count('"') % 2 for cell in cells)) < len(
        cells
    )


def agreement(rows: list[list[str]], width: int) -> float:
    """The share of the rows that have so many cells."""
    return sum(len(row) == width for row in rows) / len(rows) if rows else 1


def _rank(split: _Split, reading: Reading) -> tuple[float, ...]:
    """A separator must give a header that we know, or part most rows, to beat the last resort."""
    mark, width = split.layout.delimiter, split.layout.most_cells
    if mark in (SPACES, NO_DELIMITER):
        return (0.5,)
    wide = [row for row in split.cells()[:_TITLE_ROWS] if len(filled(row)) > 1]
    has_names = any(map(names.is_ours, wide)) or any(map(names.is_known_header, wide[:1]))
    rows = [row for row in split.rows if not _is_comment(row)] or split.rows
    parted = sum(_is_parted(row, mark, reading) for row in rows) / max(len(rows), 1)
    is_sound = parted > (0.25 if mark == "\t" else 0.5)
    agreed = agreement([row.cells for row in rows], width) * (width > 1)
    evidence = agreed >= 0.5, mark == "\t", split.layout.is_tidy, agreed, mark != "|", width
    return 2 * has_names + is_sound, *evidence


def _is_parted(row: Record, mark: str, reading: Reading) -> bool:
    """In a corpus, a word such as `,` or `1,000`, or a tag such as `N|Sg`, shows no separator."""
    line = row.first_line.strip()
    if reading.text_column is not None or mark == "\t":
        return len(row.cells) > 1 and mark in line
    is_word = line.startswith(f"{mark} ") or NUMBER.fullmatch(line)
    is_tag = mark == "|" and " " in "".join(row.cells)
    return len(row.cells) > 1 and not (is_word or is_tag)


def _with_header(split: _Split, at: int | None, reading: Reading, doubt: str = "") -> Layout:
    """`at` is the header's place among the rows, or None."""
    layout, line = split.layout, 0 if at is None else split.rows[at].line
    below = [record for record in split.records if record.line > line]
    has_breaks = any(
        marks_sentences(text) if is_markup(text := record.first_line.strip()) else not record.cells
        for record in below
    )
    first = next((row for row in split.cells() if len(filled(row)) >= layout.width), [])
    is_quoted = len(first) > 1 and all(map(QUOTED.fullmatch, filled(first)))
    layout = replace(layout, is_quoted=is_quoted or at is not None, has_breaks=has_breaks)
    rows = split.cells()
    if layout.delimiter == "\t" and layout.is_quoted and '"' in reading.head:
        again = layout.records([reading.head], reading, reading.first_line)
        rows = [record.cells for record in again if _is_row(record, reading)]
    if at is None:
        return replace(layout, rows=rows, doubt=doubt)
    header = rows[at] if reading.text_column is not None else filled(rows[at])
    most_cells = len(header) if reading.text_column is not None else layout.most_cells
    layout = replace(layout, header=header, header_line=line, width=len(filled(header)))
    return replace(layout, most_cells=most_cells, rows=rows[at + 1 :], doubt=doubt)


# The header of a table whose column of texts the user has named.


def _row_with_name(splits: list[_Split], name: str) -> tuple[_Split, int] | None:
    """The first row that has the name, unless that is a title above a likelier header. A number
    is taken for a name only if no column has that position."""
    if 0 < names.as_number(name) <= max(split.layout.most_cells for split in splits):
        return None

    def likelihood(candidate: tuple[_Split, int]) -> tuple[float, ...]:
        split, at = candidate
        row, below = split.rows[at], split.cells(at + 1)
        heads_rows = len(filled(row.cells)) > 1 and (
            at == 0 or bool(split.layout.is_tidy and below)
        )
        is_exact = at == 0 and name in row.cells
        return is_exact, heads_rows, -row.line, agreement(below, len(row.cells))

    candidates = [
        (split, at)
        for split in splits
        for at, row in enumerate(split.cells()[:_TITLE_ROWS])
        if names.position_of(name, names.distinct(row)) is not None
    ]
    return max(candidates, key=likelihood, default=None)


def _layout_by_position(split: _Split, number: str, reading: Reading) -> Layout:
    """Any row may have the number in a cell, so only the first below titles can be a header."""
    if not (rows := split.cells()):
        raise reading.error("this table has no header.")
    at, column = first_below_titles(rows), names.as_number(number) - 1
    first = [cell.strip() for cell in rows[at]]
    if not 0 <= column < len(first):
        raise names.no_such_column(reading.source, number, rows[at])
    if stands_out(first, rows[at + 1 :], column):
        is_sure = number in first or names.is_text_name(first[column])
        doubt = "taken for the header. If it is a row of data, use --header-line 0."
        return _with_header(split, at, reading, doubt * (not is_sure))
    doubt = "taken for a row of data. If it is a header, give the column's name."
    return _with_header(split, None, reading, doubt * names.are_names(first))


def first_below_titles(rows: list[list[str]]) -> int:
    """A title fills at most half of the cells."""
    width = max(len(filled(row)) for row in rows)
    return next(
        (at for at, row in enumerate(rows[:_TITLE_ROWS]) if 2 * len(filled(row)) > width), 0
    )


def stands_out(row: list[str], below: list[list[str]], text_column: int) -> bool:
    """Whether it is plainly a header above texts. In doubt it is data, which loses no row."""
    cells = filled(row)
    numbers = cells[cells[:1] == [""] :]
    if len(numbers) > 1 and numbers == [*map(str, range(len(numbers)))]:  # pandas's own names
        return True
    if not names.are_names([name for name in cells if not name.isdecimal()]):
        return False
    for at, name in enumerate(cells):
        column = [other[at].strip() for other in below if other[at:] and other[at].strip()]
        if column and all(map(VALUE.fullmatch, column)):
            is_index = not name and at == 0  # pandas's
            if is_index or not (VALUE.fullmatch(name) or name.lower() in _MISSING):
                return True
        elif at == text_column and names.is_text_name(name):
            return not any(map(names.is_text_name, column))
    return False


# The header of a corpus, any of whose words may look like a column's name.


def _header_of_words(split: _Split, tag_column: str | None) -> int | None:
    """It is the first row of the usual width, or stands above that."""
    rows, layout = [*map(filled, split.cells())], split.layout
    for at, row in enumerate(rows[:_TITLE_ROWS]):
        below, is_full = rows[at + 1 :], len(row) >= layout.width
        is_named = tag_column in row[1:] and not any(tag_column in other for other in below)
        is_named &= not (tag_column or "").isdecimal()
        if names.is_header(row) or is_named or (is_full and _differs_in_kind(row, below, layout)):
            is_prose = len(row) != layout.width or row[-1].endswith(".")
            if not (layout.delimiter == SPACES and is_prose):
                return at
        if is_full and not row[0].endswith(":") and not _is_comment(split.rows[at]):
            break
    return None


def _differs_in_kind(row: list[str], below: list[list[str]], layout: Layout) -> bool:
    """A header in any language: a name above sentence numbers, or above tags in capitals."""
    full = [other for other in below if len(other) == len(row) > 1]
    if layout.delimiter == SPACES or len(full) < 5 or any(map(NUMBER.fullmatch, row)):
        return False
    if len(row) > 2 and all(other[0].isdecimal() for other in full):
        return True
    in_capitals = all(other[-1] == other[-1].upper() for other in full)
    return layout.delimiter in ",;" and in_capitals and row[-1] != row[-1].upper()
