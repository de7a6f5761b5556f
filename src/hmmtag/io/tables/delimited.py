"""CSV and TSV, as spreadsheets and pandas save them. Every cell is text."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hmmtag.core.columns import Strings
from hmmtag.errors import DataError, shown
from hmmtag.io.decoding import lines_with_ends
from hmmtag.io.files import InputFile
from hmmtag.io.formats.column_layout import filled
from hmmtag.io.formats.jsonl import as_json
from hmmtag.io.formats.records import Record, read_records, unguarded
from hmmtag.io.formats.table_header import NO_DELIMITER, Header, find_header, position_of
from hmmtag.io.reading import in_step
from hmmtag.io.source import Reading
from hmmtag.io.tables.rows import TextRows, TextTable


@dataclass(frozen=True)
class CellRows(TextRows):
    header: list[str]
    text_column: int
    rows: list[tuple[int, list[str]]]  # each one's line, and a cell a name

    def texts(self) -> Strings:
        return Strings.of([cells[self.text_column] for _, cells in self.rows])

    @cached_property
    def cells(self) -> list[list[str]]:
        return [_without(cells, self.text_column) for _, cells in self.rows]

    def arrays(self) -> list[Any]:
        from hmmtag.io.arrow import as_array

        return [as_array(Strings.of(column)) for column in zip(*self.cells, strict=True)]

    @cached_property
    def objects(self) -> list[str]:
        return [as_json(dict(zip(self.header, cells, strict=True))) for _, cells in self.rows]

    def keys(self) -> set[str]:
        return set(self.header)

    def error(self, row: int, cause: str) -> DataError:
        return DataError(cause, self.source, self.rows[row][0])


def open_table(file: InputFile, chunks: Iterable[str], reading: Reading, name: str) -> TextTable:
    header = find_header(reading, name)
    names = _names(header, reading)
    text_column = position_of(name, names)
    assert text_column is not None
    others = _without(names, text_column)

    def rows(chunks: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
        for record in read_records(lines_with_ends(chunks, reading), header.delimiter):
            is_blank = len(record.cells) == 1 and not record.first_line.strip()
            is_header = len(names) > 1 and header.line and record.cells == header.names
            if record.line > header.line and not (is_blank or is_header):
                try:
                    yield record.line, _cells(record, header.delimiter, len(names), reading)
                except DataError as error:
                    reading.reject(error)

    def read(take: Callable[[TextRows], None], on_pause: Callable[[], None]) -> None:
        in_step(
            chunks,
            rows,
            lambda batch: take(CellRows(file.name, others, names, text_column, batch)),
            on_pause,
        )

    def types() -> list[Any]:
        from hmmtag.io.arrow import pa

        return [pa.string()] * len(others)

    return TextTable(file, "csv", others, types, read)


def _names(header: Header, reading: Reading) -> list[str]:
    """A column without a name gets its number, unless it is the first: pandas's index."""
    width = max(len(filled(row)) for row in [header.names, *header.below])
    names = [
        unguarded(name) or (str(at + 1) if at else "")
        for at, name in enumerate(header.names[:width])
    ]
    for at, name in enumerate(names):
        if name in names[:at]:
            raise reading.error(f"two columns are named {shown(name)}. Rename one.", header.line)
    return names


def _cells(record: Record, delimiter: str, width: int, reading: Reading) -> list[str]:
    cells = record.cells
    if record.is_unclosed and delimiter not in ("\t", NO_DELIMITER):
        raise reading.error("a quote opens a cell and is never closed.", record.line)
    if any(cells[width:]):
        cause = f"{len(filled(cells))} cells, where the header has {width}."
        raise reading.error(f"{cause} Put a text with {shown(delimiter)} in quotes.", record.line)
    if delimiter == "," and ("'" in record.first_line or record.spans_lines):
        cells = [*map(unguarded, cells)]
    return cells if len(cells) == width else (cells + [""] * width)[:width]


def _without(cells: list[str], column: int) -> list[str]:
    return cells[:column] + cells[column + 1 :]
