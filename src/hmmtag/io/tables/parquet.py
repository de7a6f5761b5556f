"""Parquet, read and written as a stream. This needs the `arrow` extra."""

import contextlib
import json
import math
import tempfile
from base64 import b64encode
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

from hmmtag.core.columns import Strings
from hmmtag.errors import DataError, HmmtagError, shown
from hmmtag.io.arrow import as_strings, holds_texts, pa
from hmmtag.io.files import is_rereadable
from hmmtag.io.formats.jsonl import as_json
from hmmtag.io.formats.table_header import no_such_column, position_of
from hmmtag.io.reading import Opened
from hmmtag.io.tables.rows import TextRows, TextTable

_BATCH_ROWS = 512
_GROUP_BYTES = 1 << 24


@dataclass(frozen=True)
class ArrowRows(TextRows):
    batch: Any
    text_column: int
    first_row: int

    def texts(self) -> Strings:
        column = self.batch.column(self.text_column)
        return as_strings(column if holds_texts(column.type) else pa.nulls(len(column)))

    @cached_property
    def cells(self) -> list[list[str]]:
        columns = [[*map(_cell, _values(array))] for array in self.arrays()]
        return [[column[row] for column in columns] for row in range(len(self.batch))]

    def arrays(self) -> list[Any]:
        others = self.batch.remove_column(self.text_column).columns
        return [array.cast(_plain_type(array.type)) for array in others]

    @cached_property
    def objects(self) -> list[str]:
        rows = zip(*map(_values, self.batch.columns), strict=True)
        return [as_json(dict(zip(self.batch.schema.names, row, strict=True))) for row in rows]

    def keys(self) -> set[str]:
        return set(self.batch.schema.names)

    def error(self, row: int, cause: str) -> DataError:
        return DataError(cause, f"{self.source}, row {self.first_row + row + 1:,}")


def open_table(opened: Opened, name: str, stack: contextlib.ExitStack) -> TextTable:
    from pyarrow.parquet import ParquetFile

    file = opened.file
    with _reporting(file.name):
        stream = stack.enter_context(_seekable(opened))
        table = ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
        schema = table.schema_arrow
    if (text_column := position_of(name, schema.names)) is None:
        raise no_such_column(file.name, name, schema.names)
    if len(set(schema.names)) < len(schema):
        raise DataError("two columns have the same name. Rename one.", file.name)
    others, kind = schema.remove(text_column), schema.types[text_column]

    def batches() -> Iterator[Any]:
        with _reporting(file.name):
            for group in range(table.num_row_groups):
                yield from table.iter_batches(_BATCH_ROWS, [group], use_threads=False)

    def read(take: Callable[[TextRows], None], on_pause: Callable[[], None]) -> None:
        done = 0
        for batch in batches():
            # pandas saves a column with no text at all as numbers.
            if not holds_texts(kind) and batch.column(text_column).null_count < len(batch):
                raise DataError(f"the column {shown(name)} holds {kind}, not text.", file.name)
            take(ArrowRows(file.name, others.names, batch, text_column, done))
            done += len(batch)
            opened.reached(file.size * done // max(table.metadata.num_rows, 1))

    return TextTable(file, "csv", others.names, lambda: [*map(_plain_type, others.types)], read)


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

    def close(self, is_whole: bool) -> None:
        with contextlib.suppress(*() if is_whole else (OSError, HmmtagError)), self._writer:
            if is_whole and self._held:
                self._flush()

    def _flush(self) -> None:
        held, self._held, self._held_bytes = self._held, [], 0
        self._writer.write_table(pa.Table.from_batches(held).unify_dictionaries())


@contextlib.contextmanager
def _seekable(opened: Opened) -> Iterator[BinaryIO]:
    """Parquet is read from its end, so a pipe or a compressed file is first copied."""
    if is_rereadable(opened.file):
        with Path(opened.file.path).open("rb") as stream:
            if stream.read(4) == b"PAR1":
                yield stream
                return
    with tempfile.TemporaryFile() as copy:
        copy.writelines(opened.blocks)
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


def _cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False)
