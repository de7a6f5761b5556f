"""Parquet, read and written as a stream. This needs the `arrow` extra."""

import contextlib
import json
import math
from base64 import b64encode
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np

from hmmtag.core.columns import Strings
from hmmtag.errors import DataError, HmmtagError
from hmmtag.io.arrow import as_array, as_arrays, pa
from hmmtag.io.formats.jsonl import as_cell
from hmmtag.io.formats.names import SAMPLE_ROWS, wordiest
from hmmtag.io.sink import Heading, Place, TableSink
from hmmtag.io.source import FIELD_NAMES, Rows, TableOfTextsError, Target, in_pieces

_BATCH_ROWS = 512
_BATCH_BYTES = 1 << 22
_GROUP_BYTES = 1 << 24
_DIGITS = {"s": 0, "ms": 3, "us": 6, "ns": 9}  # of a second


def read_rows(stream: BinaryIO, source: str, sheet: str | None) -> Iterator[list[str]]:
    """The header and the rows of a table with a word a row. Any other is taken for one of texts."""
    schema = (file := open_file(stream, source)).schema_arrow
    if "word" not in schema.names or len({*FIELD_NAMES} & {*schema.names}) < 2:
        first = next(batches(file, source), schema.empty_table())[:SAMPLE_ROWS]
        sample = dict(zip(schema.names, map(plain_values, first.columns, schema), strict=True))
        raise TableOfTextsError.of(source, wordiest(sample or {"NAME": []}), escape=False)
    yield schema.names
    for batch in batches(file, source):
        for row in zip(*map(plain_values, batch.columns, schema), strict=True):
            yield [*map(as_cell, row)]


def open_file(stream: BinaryIO, source: str) -> Any:
    from pyarrow.parquet import ParquetFile

    with _reporting(source):
        return ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)


def batches(file: Any, source: str) -> Iterator[Any]:
    with _reporting(source):
        for number in range(file.num_row_groups):
            group = file.metadata.row_group(number)
            fitting = _BATCH_BYTES * group.num_rows // max(group.total_byte_size, 1)
            yield from file.iter_batches(min(fitting + 1, _BATCH_ROWS), [number], use_threads=False)


def write_rows(rows: Rows, target: Target) -> Iterable[list[Any]]:
    results = [*as_arrays(rows.results).values()]
    others = rows.table.arrays() if rows.table else []
    origins = rows.origins if others else np.zeros(rows.size, np.int64)
    source = [] if target.source is None else [Strings.of([target.source])]

    def write(piece: slice) -> list[Any]:
        own = origins[piece]
        arrays = [as_array(name.take(np.zeros_like(own))) for name in source]
        arrays += [array.take(as_array(own)) for array in others]
        return [*arrays, *(array[piece] for array in results)]

    return in_pieces(np.sum([*map(_sizes, others)], axis=0)[origins] if others else origins, write)


def _sizes(array: Any) -> Any:
    """[rows] the bytes that each takes when it is repeated."""
    if array.type in (pa.string(), pa.binary()):
        return np.diff(
            np.frombuffer(array.buffers()[1], np.int32, len(array) + 1, 4 * array.offset)
        )
    if pa.types.is_primitive(array.type) or pa.types.is_dictionary(array.type):
        return np.full(len(array), 8)
    return np.array([array[row : row + 1].nbytes for row in range(len(array))])


class ParquetSink(TableSink):
    """Gathers batches into row groups."""

    def __init__(self, place: Place, heading: Heading) -> None:
        from pyarrow.parquet import ParquetWriter

        super().__init__(place, heading)
        place.check_is_no_terminal("parquet")
        self._schema = heading.schema
        self._writer = ParquetWriter(place.stream, self._schema)
        place.stack.push(self._close)
        self._held: list[Any] = []
        self._held_bytes = 0

    def begin(self, heading: Heading) -> None:
        super().begin(heading)
        if heading.schema != self._schema:
            raise heading.cannot_follow(f"its columns have other types than in {self.first.source}")

    def append(self, rendered: Iterable[list[Any]]) -> None:
        for arrays in rendered:
            self._held.append(pa.RecordBatch.from_arrays(arrays, schema=self._schema))
            self._held_bytes += self._held[-1].nbytes
            if self._held_bytes > _GROUP_BYTES:
                self._flush()

    def _close(self, failure: type[BaseException] | None, *_: object) -> None:
        with contextlib.suppress(*(OSError, HmmtagError) if failure else ()), self._writer:
            if self._held and not failure:
                self._flush()

    def _flush(self) -> None:
        held, self._held, self._held_bytes = self._held, [], 0
        self._writer.write_table(pa.Table.from_batches(held).unify_dictionaries())


@contextlib.contextmanager
def _reporting(source: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).partition("\n")[0]
        raise DataError(f"cannot read this Parquet file: {cause:.120}", source) from error


def plain_field(field: Any) -> Any:
    """Arrow cannot yet repeat the rows of a view. The dictionaries of several row groups, once they
    are one, may outgrow a narrow index."""
    kind = field.type
    if pa.types.is_dictionary(kind):
        kind = pa.dictionary(pa.int32(), kind.value_type, kind.ordered)
    elif pa.types.is_list(kind) or pa.types.is_large_list(kind):
        new_list = pa.list_ if pa.types.is_list(kind) else pa.large_list
        kind = new_list(plain_field(kind.value_field))
    elif pa.types.is_struct(kind):
        kind = pa.struct(map(plain_field, kind))
    kind = {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}.get(kind, kind)
    return field.with_type(kind).with_nullable(True)


def plain_values(array: Any, field: Any) -> list[Any]:
    """As JSON can hold them. Periods and durations are spelled as pandas spells them in CSV."""
    if frequency := _period_frequency(field):
        ordinals = getattr(array, "storage", array).to_pylist()
        return [None if each is None else _period(each, frequency) for each in ordinals]
    if pa.types.is_duration(array.type):
        ticks, digits = array.cast(pa.int64()).to_pylist(), _DIGITS[array.type.unit]
        return [None if each is None else _duration(each, digits) for each in ticks]
    if pa.types.is_float32(array.type):  # 0.1 stays 0.1
        array = array.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_temporal(array.type) or pa.types.is_decimal(array.type):
        array = array.cast(pa.string())
    return [*map(_for_json, array.to_pylist())]


def _period_frequency(field: Any) -> str | None:
    """Arrow knows a period as a type only once pandas has told it of that."""
    notes = field.metadata or {}
    if notes.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(notes[b"ARROW:extension:metadata"])["freq"])
    return getattr(field.type, "freq", None)


def _period(ordinal: int, frequency: str) -> str:
    try:
        return str(import_module("pandas").Period(ordinal=ordinal, freq=frequency))
    except (ImportError, ValueError) as error:
        cause = (
            "only pandas can spell this table's periods. Install or update it, or write .parquet."
        )
        raise HmmtagError(cause) from error


def _duration(ticks: int, digits: int) -> str:
    seconds, fraction = divmod(ticks, 10**digits)
    days, seconds = divmod(seconds, 86_400)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    decimals = f".{fraction:0{digits}}" if fraction else ""
    return f"{days} days {'+' * (days < 0)}{clock}{decimals}"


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
