"""Where rendered blocks go: a stream, or a file that ends up whole or untouched."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from hmmtag.errors import DataError, HmmtagError, OptionError, listed, notice, shown
from hmmtag.io.atomic import write_atomically
from hmmtag.io.files import COMPRESSIONS
from hmmtag.io.formats.conllu_writer import SentenceIds
from hmmtag.io.formats.records import csv_cell
from hmmtag.io.formats.registry import FORMATS, OUTPUT_FORMATS
from hmmtag.io.source import WORD_COLUMNS
from hmmtag.types import StrPath

if TYPE_CHECKING:
    from hmmtag.io.tables.parquet import ParquetOutput

_OTHERS_SUFFIXES = (".json", ".xls", ".xlsx", ".ods", ".feather", ".arrow", ".pq", ".xml")


def uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix in COMPRESSIONS else path


def format_of_path(path: StrPath | None) -> str | None:
    """The format that an output file's name asks for."""
    suffix = uncompressed(Path(path or "")).suffix.lower()
    if suffix in _OTHERS_SUFFIXES:
        notice(f"{path}: hmmtag does not write {suffix}. Choose the format with --output-format.")
    return next((name for name in OUTPUT_FORMATS if FORMATS[name].suffix == suffix != ".txt"), None)


@contextlib.contextmanager
def _opened(path: str | None) -> Iterator[BinaryIO]:
    """Standard output for None or "-"; otherwise a file, compressed if its name says so."""
    if path is None or path == "-":
        yield sys.stdout.buffer
        return
    with write_atomically(path) as stream:
        module = COMPRESSIONS.get(Path(path).suffix)
        if module is None:
            yield stream
        elif module == "gzip":  # with no name or time inside, so that equal runs give equal bytes
            with import_module(module).GzipFile("", "wb", 6, stream, mtime=0) as packed:
                yield packed
        else:
            with import_module(module).open(stream, "wb") as packed:
                yield packed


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
    """The output that is open. With several jobs it lags behind the file being read."""

    def open(self, path: str | None, ids: SentenceIds | None = None) -> None:
        self._stream, self._ids = self.enter_context(_opened(path)), ids or SentenceIds()
        self._format: str | None = None
        self._heading, self._is_empty = Heading(), True

    def open_in_folder(self, path: str, ids: SentenceIds) -> None:
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HmmtagError(f"{path}: cannot write: {error.strerror}") from error
        self.open(path, ids)

    def start(self, format: str, heading: Heading) -> None:
        """Before each input's words. The first input decides a table's columns."""
        if self._format is not None:
            self._check_same_columns(format, heading)
            return
        self._format, self._heading = format, heading
        if format == "parquet":
            self._parquet = self._parquet_writer(heading)
        elif format == "csv":
            header = ",".join(map(csv_cell, heading.names)) + "\r\n"
            self.append(header.encode(errors="backslashreplace"))

    def start_if_empty(self, format: str, heading: Heading) -> None:
        if self._format is None:
            self.start(format, heading)

    def append(self, rendered: Any) -> None:
        if self._format == "parquet":
            self._parquet.append(rendered)
            return
        if self._format == "conllu":
            rendered = self._ids.filled_in(rendered)
        elif self._format == "text" and self._is_empty:
            rendered, self._is_empty = rendered.lstrip(b"\n"), not rendered
        rest = memoryview(rendered)
        while rest:  # an unbuffered stream (python -u) may take only a part
            rest = rest[self._stream.write(rest) :]
        self._stream.flush()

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
