"""A Parquet file as a table of texts. This needs the `arrow` extra."""

from collections.abc import Callable
from typing import Any

from hmmtag.core.columns import Strings
from hmmtag.errors import DataError, shown
from hmmtag.io.arrow import as_strings, holds_texts, pa
from hmmtag.io.formats.jsonl import as_cell, as_json
from hmmtag.io.formats.names import column_at
from hmmtag.io.formats.parquet import batches, open_file, plain_field, plain_values
from hmmtag.io.reading import Document
from hmmtag.io.tables import TextTable, distinct_names


class ParquetTable(TextTable):
    """Its `rows` are a record batch."""

    def __init__(self, document: Document, needs_names: bool, keeps_texts: bool) -> None:
        super().__init__(document, keeps_texts)
        assert document.stream
        self._file = open_file(document.stream, self.source)
        self._fields = [*map(plain_field, self._file.schema_arrow)]
        self.header = distinct_names([field.name for field in self._fields], self.source)
        self._text_column = column_at(self.text_name, self.header, self.source)
        self.text_name = self.header[self._text_column]
        self.names = self._others(self.header, self._text_column)
        self.types = self._others(self._fields, self._text_column)

    def _read(self, take: Callable[[TextTable], None], on_pause: Callable[[], None]) -> None:
        size, rows = self.document.file.size, max(self._file.metadata.num_rows, 1)
        for batch in batches(self._file, self.source):
            self.document.note_kept()
            take(self.part(batch))
            self.document.reached(size * self.rows_before // rows)

    def texts(self) -> Strings:
        column = self.rows.column(self._text_column)
        if holds_texts(column.type):
            return as_strings(column)
        if column.null_count == len(column):  # pandas saves a column with no text as numbers
            return Strings.of([""] * len(column))
        cause = f"the column {shown(self.text_name)} holds {column.type}, not text."
        raise DataError(cause, self.source)

    def arrays(self) -> list[Any]:
        others = self._others(self.rows.columns, self._text_column)
        return [array.cast(field.type) for array, field in zip(others, self.types, strict=True)]

    def cells(self, rows: slice) -> list[list[str]]:
        own = self.rows[rows]
        values = map(plain_values, self._others(own.columns, self._text_column), self.types)
        columns = [[*map(as_cell, column)] for column in values]
        return [[column[row] for column in columns] for row in range(len(own))]

    def objects(self, rows: slice) -> list[str]:
        values = zip(*map(plain_values, self.rows[rows].columns, self._fields), strict=True)
        return [as_json(dict(zip(self.header, row, strict=True))) for row in values]

    def error(self, row: int, cause: str) -> DataError:
        return DataError(cause, f"{self.source}, row {self.rows_before + row + 1:,}")

    def _hold_numbers(self, row: int) -> list[bool]:
        return [pa.types.is_primitive(field.type) for field in self.types]
