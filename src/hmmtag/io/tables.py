"""Tables with a column of texts, so that any kind can be written as any other."""

import copy
import re
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hmmtag.core.block import Block
from hmmtag.core.columns import Strings
from hmmtag.errors import DataError, listed, notice, shown
from hmmtag.io.decoding import read_text
from hmmtag.io.files import BLOCK_BYTES, InputFile, is_rereadable
from hmmtag.io.formats.heuristics import looks_like_json
from hmmtag.io.formats.jsonl import (
    EXACT_DECODER,
    Value,
    as_cell,
    as_json,
    leaves,
    read_values,
    rows_inside,
    unnested,
)
from hmmtag.io.formats.layout import NO_DELIMITER, Layout, layout_of
from hmmtag.io.formats.names import column_at, distinct, filled, is_ours, no_such_column
from hmmtag.io.formats.records import Record, unguarded
from hmmtag.io.formats.registry import CSV, JSONL
from hmmtag.io.reading import Document
from hmmtag.io.source import Reading, Skipped, as_text

_ROWS_WITHOUT_THE_KEY = 1_000  # so many show that its name is wrong
_EXACT_IN_A_FLOAT = 2**53
# What a spreadsheet shows with the same digits, so not 007 or 1.10.
_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,10}|-?(0|[1-9][0-9]{0,4})\.[0-9]{0,3}[1-9]")


class TextTable(ABC):
    """`read` hands over the table in parts: copies of it that each hold a batch of `rows`."""

    format = CSV  # the output format that suits it
    header: list[str]  # every column's name
    names: list[str]  # of the other columns, among which `keeps_texts` counts the texts' own
    types: list[Any]  # theirs, for Arrow
    rows: Any
    rows_before = 0
    knows_names = True
    parse: Callable[[Iterable[str]], Iterator[Any]]  # from text to rows

    def __init__(self, document: Document, keeps_texts: bool) -> None:
        self.document, self.source, self.keeps_texts = document, document.file.name, keeps_texts
        self.text_name = document.reading.text_column or ""

    def read(self, take: Callable[["TextTable"], None], on_pause: Callable[[], None]) -> None:
        has_words = False

        def look_and_take(part: TextTable) -> None:
            nonlocal has_words
            has_words = has_words or bool("".join(part.texts().tolist()).strip())
            take(part)

        self._read(look_and_take, on_pause)
        if not has_words:
            notice(f"{self.source}: found no words in the column {shown(self.text_name)}")

    def _read(self, take: Callable[["TextTable"], None], on_pause: Callable[[], None]) -> None:
        self.document.read_batches(self.parse, lambda rows: take(self.part(rows)), on_pause)

    @property
    def numbers_rows(self) -> bool:
        """With no other column, only its number can tell which row a word came from."""
        return self.knows_names and not self.names

    @property
    def labels(self) -> list[str]:
        """The names of `cells_of`."""
        return self.names or ["row"]

    @abstractmethod
    def texts(self) -> Strings:
        """[rows] empty where one is missing."""

    @abstractmethod
    def arrays(self) -> list[Any]:
        """[other columns] for Arrow."""

    @abstractmethod
    def cells(self, rows: slice) -> list[list[str]]:
        """[rows, other columns]"""

    @abstractmethod
    def objects(self, rows: slice) -> list[str]:
        """[rows] each whole row, as a line of JSON."""

    def cells_of(self, block: Block) -> list[list[str]]:
        rows = block.rows or range(0)
        if self.numbers_rows:
            return [[str(self.rows_before + row)] for row in rows]
        return self.cells(slice(rows.start, rows.stop))

    def typed_cells(self, row: int) -> list[str | float]:
        """For a workbook, in which ids and ratings should sort as numbers."""
        cells = self.cells(slice(row, row + 1))[0]
        return [
            float(cell) if is_number and _PLAIN_NUMBER.fullmatch(cell) else cell
            for cell, is_number in zip(cells, self._hold_numbers(row), strict=True)
        ]

    def _hold_numbers(self, row: int) -> list[bool]:
        return [False] * len(self.names)

    def error(self, row: int, cause: str) -> DataError:
        return DataError(cause, self.source, self.rows[row][0])

    def part(self, rows: Any) -> "TextTable":
        part = copy.copy(self)
        part.rows = rows
        self.rows_before += len(rows)
        return part

    def _others(self, cells: list[Any], text_column: int) -> list[Any]:
        return cells if self.keeps_texts else cells[:text_column] + cells[text_column + 1 :]


def open_table(document: Document, needs_names: bool, keeps_texts: bool) -> TextTable:
    """`needs_names` costs JSON a first reading of the file, as any row may bring a new key."""
    if document.format and document.format.open_table:
        table: TextTable = document.format.open_table(document, needs_names, keeps_texts)
        return table
    lines = [line for line in map(str.strip, document.reading.head.splitlines()) if line]
    is_json = lines[0] in ("{}", "[]") or looks_like_json(lines) or looks_like_json(lines[:1])
    is_json &= document.reading.sheet is None
    return (JsonTable if is_json else DelimitedTable)(document, needs_names, keeps_texts)


class DelimitedTable(TextTable):
    """CSV, TSV or a workbook's sheet, as spreadsheets and pandas save them. Every cell is text."""

    rows: list[tuple[int, list[str]]]  # each one's line and cells

    def __init__(self, document: Document, needs_names: bool, keeps_texts: bool) -> None:
        super().__init__(document, keeps_texts)
        self._layout = layout = layout_of(document.reading)
        self._is_guarded = layout.delimiter == "," and is_ours(layout.header)
        self.header = distinct_names(_names(layout, self._is_guarded), self.source)
        self._text_column = column_at(self.text_name, self.header, self.source)
        self.text_name = self.header[self._text_column]
        self.names = self._others(self.header, self._text_column)
        self.types, self.parse = ["string"] * len(self.names), self._rows

    def texts(self) -> Strings:
        return Strings.of([cells[self._text_column] for _, cells in self.rows])

    def arrays(self) -> list[Any]:
        from hmmtag.io.arrow import as_array

        columns = zip(*self.cells(slice(None)), strict=True)
        return [as_array(Strings.of(column)) for column in columns]

    def cells(self, rows: slice) -> list[list[str]]:
        return [self._others(cells, self._text_column) for _, cells in self.rows[rows]]

    def objects(self, rows: slice) -> list[str]:
        return [as_json(dict(zip(self.header, cells, strict=True))) for _, cells in self.rows[rows]]

    def _rows(self, chunks: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
        layout, reading, width = self._layout, self.document.reading, len(self.header)
        has_warned = False
        blanks = range(0)  # in a table of one column these are missing texts, unless they end it
        for record in layout.body(chunks, reading):
            if len(record.cells) == 1 and not record.first_line.strip():
                blanks = range(blanks.start if blanks else record.line, record.line + 1)
                continue
            if width == 1:
                yield from ((line, [""]) for line in blanks)
            blanks, place = range(0), f"{self.source}, line {record.line}"
            if len(record.cells) > 1 and record.cells == layout.header[: len(record.cells)]:
                notice(f"{place}: the header again, as where files were joined. It is no row.")
                continue
            if record.looks_like_rows and not has_warned:
                has_warned = True
                done = (
                    "kept in the text" if layout.delimiter == "\t" else "taken to enclose one text"
                )
                notice(f"{place}: quote marks around lines that look like rows were {done}.")
            try:
                cells = _cells(record, layout.delimiter, width, reading)
                yield record.line, [*map(unguarded, cells)] if self._is_guarded else cells
            except DataError as error:
                reading.reject(error)


def _names(layout: Layout, is_guarded: bool) -> list[str]:
    """A column without a name gets its number, unless it is pandas's index."""
    width = max(len(filled(row)) for row in [layout.header, *layout.rows])
    if not layout.header:
        return [str(at + 1) for at in range(max(width, layout.most_cells))]
    names = [unguarded(name) if is_guarded else name for name in layout.header[:width]]
    return [name or (str(at + 1) if at else "") for at, name in enumerate(names)]


def distinct_names(names: Sequence[str], source: str) -> list[str]:
    renamed = distinct(names)
    if twice := [pair for pair in zip(names, renamed, strict=True) if pair[0] != pair[1]]:
        name, second = map(shown, twice[0])
        notice(f"{source}: two columns are named {name}, so the second is {second}")
    return renamed


def _cells(record: Record, delimiter: str, width: int, reading: Reading) -> list[str]:
    cells = record.cells
    if record.is_unclosed and delimiter not in ("\t", NO_DELIMITER):
        raise reading.error("a quote opens a cell and is never closed.", record.line)
    if any(cells[width:]):
        cause = f"{len(filled(cells))} cells, where the header has {width}."
        step = f"Put a text with {shown(delimiter)} in quotes."
        step = "Give each column a name." if delimiter == NO_DELIMITER else step
        raise reading.error(f"{cause} {step}", record.line)
    return cells if len(cells) == width else (cells + [""] * width)[:width]


class JsonTable(TextTable):
    """JSON Lines, or one JSON array, with an object a row."""

    format = JSONL
    rows: list[Value]

    def __init__(self, document: Document, needs_names: bool, keeps_texts: bool) -> None:
        # JSON has no line ends inside its texts to keep.
        chunks = document.chunks
        chunks = (chunk.replace("\r\n", "\n").replace("\r", "\n") for chunk in chunks)
        self._types, reading = {}, document.reading
        name = reading.text_column or ""
        self.knows_names = needs_names
        self.parse = partial(_json_rows, reading=reading, name=name)
        if needs_names:
            surveyed, chunks = _twice(document.file, chunks, reading.encoding)
            quiet = replace(reading, skipped=reading.skipped and Skipped())
            self._types = _survey(_json_rows(surveyed, quiet, name))
        if not keeps_texts:
            self._types.pop(name, None)
        self.names, self.types = [*map(as_text, self._types)], [*self._types.values()]
        super().__init__(replace(document, chunks=chunks), keeps_texts)

    def texts(self) -> Strings:
        values = (row.value.get(self.text_name) for row in self.rows)
        # pandas writes NaN for a missing text.
        return Strings.of([as_text(as_cell(value)) if value == value else "" for value in values])

    def arrays(self) -> list[Any]:
        from hmmtag.io.arrow import pa

        def column(key: str, kind: str) -> Any:
            values = [row.value.get(key) for row in self.rows]
            if kind == "string":
                values = [None if value is None else as_text(as_cell(value)) for value in values]
            return pa.array(values, kind)

        return [column(key, kind) for key, kind in self._types.items()]

    def cells(self, rows: slice) -> list[list[str]]:
        objects = (row.value for row in self.rows[rows])
        return [[as_text(as_cell(own.get(key))) for key in self._types] for own in objects]

    def objects(self, rows: slice) -> list[str]:
        return [row.written for row in self.rows[rows]]

    def _hold_numbers(self, row: int) -> list[bool]:
        return [isinstance(self.rows[row].value.get(key), int | float) for key in self._types]


def _json_rows(chunks: Iterable[str], reading: Reading, name: str) -> Iterator[Value]:
    held: list[Value] | None = []  # until a row has the key
    for row in _json_values(chunks, reading, name):
        if not isinstance(row.value, dict):
            cause = "not valid JSON." if row.value is ... else "a row must be a JSON object."
            reading.reject(reading.error(cause, row.line))
        elif isinstance(cell := row.value.get(name), dict | list | bool):
            inner = [key for key, leaf in leaves({name: cell}).items() if isinstance(leaf, str)]
            advice = f" Inside it are {listed(inner)}." * bool(inner)
            reading.reject(reading.error(f"{shown(name)} does not hold a text.{advice}", row.line))
        elif held is None:
            yield row
        else:
            held.append(row)
            if name in row.value:
                yield from held
                held = None
            elif len(held) == _ROWS_WITHOUT_THE_KEY:
                break
    if held:
        keys = {key: None for row in held for key in leaves(row.value)}
        raise no_such_column(reading.source, name, [*keys])


def _json_values(chunks: Iterable[str], reading: Reading, name: str) -> Iterator[Value]:
    """If the first holds a whole table, so may the others, as where files were joined."""
    may_hold_rows = True
    for whole in read_values(chunks, reading, EXACT_DECODER, as_rows=True):
        inside = rows_inside(whole.value, name) if may_hold_rows else None
        may_hold_rows = inside is not None
        rows = [whole] if inside is None else (Value(whole.line, as_json(r), r) for r in inside)
        for row in rows:
            is_nested = isinstance(row.value, dict) and name not in row.value
            yield row._replace(value=unnested(row.value, name)) if is_nested else row


def _twice(
    file: InputFile, chunks: Iterable[str], encoding: str | None
) -> tuple[Iterable[str], Iterable[str]]:
    """The text, and the same again. A pipe is kept meanwhile in a file that has no name."""
    if is_rereadable(file):
        return read_text(file, encoding), chunks
    kept = tempfile.TemporaryFile("w+", encoding="utf-8", newline="")  # noqa: SIM115

    def first() -> Iterator[str]:
        for chunk in chunks:
            kept.write(chunk)
            yield chunk

    def second() -> Iterator[str]:
        with kept:
            kept.seek(0)
            yield from iter(partial(kept.read, BLOCK_BYTES), "")

    return first(), second()


def _survey(rows: Iterable[Value]) -> dict[str, str]:
    """Each key, with the type that holds all of its values exactly."""
    seen: dict[str, set[str]] = {}
    for row in rows:
        for key, value in row.value.items():
            seen.setdefault(key, set()).add(_kind(value))
    fitting = {"bool": {"bool"}, "int64": {"small", "large"}, "double": {"small", "fraction"}}
    return {
        key: next((kind for kind in fitting if set() < found - {"null"} <= fitting[kind]), "string")
        for key, found in seen.items()
    }


def _kind(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "null" if value is None else "bool"
    if isinstance(value, int) and -(2**63) <= value < 2**63:
        return "small" if abs(value) <= _EXACT_IN_A_FLOAT else "large"
    return "fraction" if isinstance(value, float) else "other"
