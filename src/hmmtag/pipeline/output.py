"""The output that is open. With several jobs it lags behind the file being read."""

import contextlib
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from hmmtag.errors import DataError, HmmtagError, OptionError, listed, shown
from hmmtag.io.formats.column_layout import WORD_COLUMNS
from hmmtag.io.formats.records import csv_cell
from hmmtag.io.formats.sentence_ids import SentenceIds
from hmmtag.io.writing import Writer, open_output

if TYPE_CHECKING:
    from hmmtag.io.tables.parquet import ParquetOutput

Rendered = bytes | list[Any]  # for Parquet, an Arrow array a column


class Heading(NamedTuple):
    """The columns of a table with a row a word."""

    source: str = ""
    cites_source: bool = False
    further: Sequence[str] = ()  # what the model and --confidence add
    others: Sequence[str] = ()  # the input's own
    other_types: Callable[[], list[Any]] = list

    @property
    def names(self) -> list[str]:
        own = ["source"] * self.cites_source + [*WORD_COLUMNS, *self.further]
        for name in self.others:
            if name in own:
                cause = f"the output has a column {shown(name)} of its own. Rename this table's."
                raise DataError(f"{cause} Or write .jsonl.", self.source)
        return [*own[: self.cites_source], *self.others, *own[self.cites_source :]]

    @property
    def schema(self) -> Any:
        from hmmtag.io.arrow import pa, word_fields

        types = [pa.string()] * self.cites_source + self.other_types()
        others = zip(self.names, types, strict=False)
        return pa.schema([*others, *word_fields([*WORD_COLUMNS, *self.further])])


class Output(contextlib.ExitStack):
    _stream: BinaryIO
    _writer: "Writer | ParquetOutput | None" = None

    def open(self, path: str | None, ids: SentenceIds | None = None) -> None:
        self._stream, self._writer = self.enter_context(open_output(path)), None
        self._ids, self._heading = ids, Heading()

    def open_in_folder(self, path: str, ids: SentenceIds) -> None:
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HmmtagError(f"{path}: cannot write: {error.strerror}") from error
        self.open(path, ids)

    def start(self, format: str, heading: Heading) -> None:
        """Before each input's words. The first input decides a table's columns."""
        if self._writer is not None:
            self._check_same_columns(format, heading)
            return
        self._heading = heading
        if format == "parquet":
            self._writer = self._parquet_writer(heading)
            return
        self._writer = Writer(self._stream, format, self._ids)
        if format == "csv":
            header = ",".join(map(csv_cell, heading.names)) + "\r\n"
            self._writer.append(header.encode(errors="backslashreplace"))

    def start_if_empty(self, format: str, heading: Heading) -> None:
        if self._writer is None:
            self.start(format, heading)

    def append(self, rendered: Any) -> None:
        assert self._writer is not None
        self._writer.append(rendered)

    def _parquet_writer(self, heading: Heading) -> "ParquetOutput":
        from hmmtag.io.tables.parquet import ParquetOutput

        if self._stream is sys.stdout.buffer and sys.stdout.isatty():
            raise OptionError("Parquet is not text. Name a file with -o.")
        writer = ParquetOutput(self._stream, heading.schema)
        self.push(lambda kind, error, traceback: writer.close(is_whole=kind is None))
        return writer

    def _check_same_columns(self, format: str, heading: Heading) -> None:
        first = self._heading
        if format in ("csv", "parquet", "columns") and [*heading.others] != [*first.others]:
            cause = f"its other columns are {listed(heading.others)}, not {listed(first.others)}"
        elif format == "parquet" and heading.schema != first.schema:
            cause = "its columns have other types"
        else:
            return
        raise DataError(f"{cause} as in {first.source}. Write a file each: -o DIR/", heading.source)
