"""Parquet, read and written as a stream. This needs the `arrow` extra."""

import contextlib
import math
import tempfile
from base64 import b64encode
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from hmmtag.core.columns import Strings
from hmmtag.errors import DataError, HmmtagError, shown
from hmmtag.io.arrow import as_array, as_arrays, as_strings, holds_texts, pa
from hmmtag.io.files import is_rereadable
from hmmtag.io.formats.jsonl import as_json
from hmmtag.io.formats.sniffer import no_such_column, position_of
from hmmtag.io.reading import Document
from hmmtag.io.source import Rows, Target
from hmmtag.io.tables import TextTable, as_cell

_BATCH_ROWS = 512
_GROUP_BYTES = 1 << 24


class ParquetTable(TextTable):
    """Its `rows` are a record batch. `stack` closes the file."""

    _rows_before = 0

    def __init__(
        self, document: Document, name: str, stack: contextlib.ExitStack, keeps_texts: bool
    ) -> None:
        from pyarrow.parquet import ParquetFile

        super().__init__(document, keeps_texts)
        with _reporting(self.source):
            stream = stack.enter_context(_seekable(document))
            self._file = ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
            schema = self._file.schema_arrow
        if (text_column := position_of(name, schema.names)) is None:
            raise no_such_column(self.source, name, schema.names)
        if len(set(schema.names)) < len(schema):
            raise DataError("two columns have the same name. Rename one.", self.source)
        self.header, self.text_name, self._text_column = (
            schema.names,
            schema.names[text_column],
            text_column,
        )
        self.names = self._others(schema.names, text_column)
        self.types = [*map(_plain_type, self._others(schema.types, text_column))]

    def read(self, take: Callable[[TextTable], None], on_pause: Callable[[], None]) -> None:
        size, rows = self.document.file.size, max(self._file.metadata.num_rows, 1)
        for batch in self._batches():
            take(self.part(batch))
            self._rows_before += len(batch)
            self.document.reached(size * self._rows_before // rows)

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
        return [array.cast(kind) for array, kind in zip(others, self.types, strict=True)]

    def cells(self, rows: slice) -> list[list[str]]:
        columns = [[*map(as_cell, _values(array[rows]))] for array in self.arrays()]
        return [[column[row] for column in columns] for row in range(len(self.rows[rows]))]

    def objects(self, rows: slice) -> list[str]:
        values = zip(*map(_values, self.rows[rows].columns), strict=True)
        return [as_json(dict(zip(self.header, row, strict=True))) for row in values]

    def error(self, row: int, cause: str) -> DataError:
        return DataError(cause, f"{self.source}, row {self._rows_before + row + 1:,}")

    def _batches(self) -> Iterator[Any]:
        with _reporting(self.source):
            for group in range(self._file.num_row_groups):
                yield from self._file.iter_batches(_BATCH_ROWS, [group], use_threads=False)


def write_rows(rows: Rows, target: Target) -> list[Any]:
    arrays = []
    if target.source is not None:
        arrays.append(as_array(Strings.of([target.source]).take(np.zeros(rows.size, np.int64))))
    if rows.table:
        arrays += [array.take(as_array(rows.origins)) for array in rows.table.arrays()]
    return [*arrays, *as_arrays(rows.columns).values()]


class ParquetOutput:
    """Gathers batches into row groups. `close` makes the file whole."""

    def __init__(self, stream: BinaryIO, schema: Any) -> None:
        from pyarrow.parquet import ParquetWriter

        self._schema, self._writer = schema, ParquetWriter(stream, schema)
        self._held: list[Any] = []
        self._held_bytes = 0

    def append(self, arrays: list[Any]) -> None:
        self._held.append(pa.RecordBatch.from_arrays(arrays, schema=self._schema))
        self._held_bytes += self._held[-1].nbytes
        if self._held_bytes > _GROUP_BYTES:
            self._flush()

    def close(self, failure: type[BaseException] | None, *_: object) -> None:
        with contextlib.suppress(*(OSError, HmmtagError) if failure else ()), self._writer:
            if self._held and not failure:
                self._flush()

    def _flush(self) -> None:
        held, self._held, self._held_bytes = self._held, [], 0
        self._writer.write_table(pa.Table.from_batches(held).unify_dictionaries())


@contextlib.contextmanager
def _seekable(document: Document) -> Iterator[BinaryIO]:
    """Parquet is read from its end, so a pipe or a compressed file is first copied."""
    if is_rereadable(document.file):
        with Path(document.file.path).open("rb") as stream:
            if stream.read(4) == b"PAR1":
                yield stream
                return
    with tempfile.TemporaryFile() as copy:
        copy.writelines(document.data)
        yield copy


@contextlib.contextmanager
def _reporting(source: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).partition("\n")[0]
        raise DataError(f"cannot read this Parquet file: {cause:.120}", source) from error


def _plain_type(kind: Any) -> Any:
    """Arrow cannot yet repeat the rows of a view."""
    return {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}.get(kind, kind)


def _values(array: Any) -> list[Any]:
    """As JSON can hold them."""
    if pa.types.is_float32(array.type):  # 0.1 stays 0.1
        array = array.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_temporal(array.type) or pa.types.is_decimal(array.type):
        array = array.cast(pa.string())
    return [*map(_for_json, array.to_pylist())]


def _for_json(value: Any) -> Any:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [*map(_for_json, value)]
    return b64encode(value).decode() if isinstance(value, bytes) else str(value)
