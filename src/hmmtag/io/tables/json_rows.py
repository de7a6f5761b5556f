"""JSON Lines, or one JSON array, with an object a row."""

import json
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from hmmtag.core.columns import Strings
from hmmtag.errors import DataError, shown
from hmmtag.io.decoding import decode
from hmmtag.io.files import BLOCK_BYTES, InputFile, is_rereadable, read_blocks
from hmmtag.io.formats.json_values import Value, read_values
from hmmtag.io.formats.table_header import no_such_column
from hmmtag.io.reading import in_step
from hmmtag.io.source import Reading, Skipped, as_text
from hmmtag.io.tables.rows import TextRows, TextTable

_ROWS_WITHOUT_THE_KEY = 1_000  # show that its name is wrong
_EXACT_IN_A_FLOAT = 2**53


class _Decimal(float):
    """A number that remembers how it was written."""

    written: str

    def __new__(cls, written: str) -> "_Decimal":
        number = super().__new__(cls, written)
        number.written = str(written)
        return number


_DECODER = json.JSONDecoder(parse_float=_Decimal)


@dataclass(frozen=True)
class JsonRows(TextRows):
    name: str
    kinds: dict[str, str]  # of the other keys, as Arrow names its types; empty if not surveyed
    rows: list[Value]

    def texts(self) -> Strings:
        return Strings.of([_text_of(row.value.get(self.name)) for row in self.rows])

    @cached_property
    def cells(self) -> list[list[str]]:
        return [[_cell(row.value.get(key)) for key in self.kinds] for row in self.rows]

    def arrays(self) -> list[Any]:
        from hmmtag.io.arrow import pa

        def column(key: str, kind: str) -> Any:
            values = [row.value.get(key) for row in self.rows]
            if kind == "string":
                values = [None if value is None else _cell(value) for value in values]
            return pa.array(values, kind)

        return [column(key, kind) for key, kind in self.kinds.items()]

    @cached_property
    def objects(self) -> list[str]:
        return [row.written for row in self.rows]

    def keys(self) -> set[str]:
        return set().union(*(row.value for row in self.rows))

    def error(self, row: int, cause: str) -> DataError:
        return DataError(cause, self.source, self.rows[row].line)


def open_table(
    file: InputFile,
    chunks: Iterable[str],
    reading: Reading,
    name: str,
    encoding: str | None,
    needs_names: bool,
) -> TextTable:
    """`needs_names` costs a first reading of the whole file, as any row may bring a new key."""
    kinds: dict[str, str] = {}
    if needs_names:
        surveyed, chunks = _twice(file, chunks, encoding)
        quiet = replace(reading, skipped=reading.skipped and Skipped())
        kinds = _survey(_rows(surveyed, quiet, name), name)

    names = [*map(as_text, kinds)]

    def read(take: Callable[[TextRows], None], on_pause: Callable[[], None]) -> None:
        rows, batch = (
            partial(_rows, reading=reading, name=name),
            partial(JsonRows, file.name, names),
        )
        in_step(chunks, rows, lambda values: take(batch(name, kinds, values)), on_pause)

    return TextTable(file, "jsonl", names, lambda: [*kinds.values()], read)


def _rows(chunks: Iterable[str], reading: Reading, name: str) -> Iterator[Value]:
    held: list[Value] | None = []  # until a row has the key
    for row in read_values(chunks, reading, _DECODER, as_rows=True):
        if not isinstance(row.value, dict):
            cause = "not valid JSON." if row.value is ... else "a row must be a JSON object."
            reading.reject(reading.error(cause, row.line))
        elif isinstance(row.value.get(name), dict | list | bool):
            reading.reject(reading.error(f"{shown(name)} does not hold a text.", row.line))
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
        keys = {key: None for row in held for key in row.value}
        raise no_such_column(reading.source, name, [*keys])


def _twice(
    file: InputFile, chunks: Iterable[str], encoding: str | None
) -> tuple[Iterable[str], Iterable[str]]:
    """The text, and the same again. A pipe is kept meanwhile in a file that has no name."""
    if is_rereadable(file):
        return decode(read_blocks(file), file.name, encoding), chunks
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


def _survey(rows: Iterable[Value], name: str) -> dict[str, str]:
    """Each other key, with the type that holds all of its values exactly."""
    seen: dict[str, set[str]] = {}
    for row in rows:
        for key, value in row.value.items():
            seen.setdefault(key, set()).add(_kind(value))
    seen.pop(name, None)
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


def _text_of(value: object) -> str:
    return "" if value != value else _cell(value)  # pandas writes NaN for a missing text


def _cell(value: object) -> str:
    if value is None or isinstance(value, str):
        return as_text(value or "")
    if isinstance(value, _Decimal):
        return value.written
    return as_text(json.dumps(value, ensure_ascii=False))
