"""Which output each input goes to, and writing it: a stream, or a file that is never partial."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from hmmtag.errors import DataError, OptionError, listed, notice, shown
from hmmtag.io.atomic import reporting_failure, write_atomically
from hmmtag.io.files import COMPRESSIONS, InputFile
from hmmtag.io.formats.records import header_row, live_formula
from hmmtag.io.formats.registry import FORMATS, OUTPUT_FORMATS, TABLE_FORMATS
from hmmtag.io.scanning import replaced_in_turn
from hmmtag.io.source import SENTENCE_NUMBER, WORD_COLUMNS, kept_apart, lazy_regex
from hmmtag.types import StrPath

_UNSUPPORTED_SUFFIXES = (".json", ".xls", ".ods", ".feather", ".arrow", ".pq")
_SENT_ID = lazy_regex(rb"^(#[ \t]*sent_id[ \t]*=[ \t]*)(.*)$", re.MULTILINE)


def _uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix in COMPRESSIONS else path


def format_of_path(path: StrPath | None) -> str | None:
    """The format that an output file's name asks for."""
    suffix = _uncompressed(Path(path or "")).suffix.lower()
    if suffix in _UNSUPPORTED_SUFFIXES:
        notice(f"{path}: hmmtag does not write {suffix}. Choose the format with --output-format.")
    return next((name for name in OUTPUT_FORMATS if FORMATS[name].suffix == suffix != ".txt"), None)


def check_for_spreadsheet(format: str) -> None:
    if format not in ("csv", "columns", "xlsx"):
        raise OptionError(f"--spreadsheet is for .csv and .tsv, not for the {format} format.")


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
    """What stands above one input's words: the columns of a table, or the tag of a text."""

    source: str = ""
    cites_source: bool = False  # the first column names the input file
    ours: Sequence[str] = WORD_COLUMNS
    others: Sequence[str] = ()  # the input's own
    other_types: Sequence[Any] = ()  # theirs, or their whole fields, for Arrow
    is_shown: bool = False  # even in the columns format, whose words have no header
    is_one_text: bool = False  # not a table of them
    keeps_markup: bool = False  # the input's own, which needs none of ours around it

    def beside(self, table: Any) -> "Heading":
        """With the other columns of a `TextTable`, if there is one."""
        if not table:
            return self
        ours = [*self.ours, *["row"] * table.numbers_rows]
        return self._replace(ours=ours, others=table.names, other_types=table.types)

    @property
    def names(self) -> list[str]:
        source = ["source"] * self.cites_source
        return [*source, *kept_apart(self.others, [*source, *self.ours]), *self.ours]

    @property
    def schema(self) -> Any:
        from hmmtag.io.arrow import COLUMN_TYPES, pa

        own = [COLUMN_TYPES.get(name, pa.int64()) for name in self.ours]
        types = ["string"] * self.cites_source + [*self.other_types, *own]
        return pa.schema(
            kind.with_name(name) if isinstance(kind, pa.Field) else (name, kind)
            for name, kind in zip(self.names, types, strict=True)
        )

    def check_same(self, later: "Heading", format: str) -> None:
        """Inputs that share one table must give it the same columns."""
        if format in (*TABLE_FORMATS, "columns") and [*later.others] != [*self.others]:
            cause = f"its other columns are {listed(later.others)}, not {listed(self.others)}"
        elif format in TABLE_FORMATS and [*later.ours] != [*self.ours]:
            cause = f"its columns are {listed(later.ours)}, not {listed(self.ours)}"
        elif format == "parquet" and later.schema != self.schema:
            cause = "its columns have other types"
        elif format == "xml" and (self.keeps_markup or later.keeps_markup):
            cause = "an XML document cannot share a file with other text"
            raise DataError(f"{cause}. Write a file each: -o DIR/", later.source)
        else:
            return
        raise DataError(f"{cause} as in {self.source}. Write a file each: -o DIR/", later.source)


class _SentenceIds:
    """New sentences are numbered, after `prefix` if there is one. `joins_files`: the ids that
    sentences came with may repeat, and are then remembered so that repeats get -2, -3 and so on."""

    def __init__(self, prefix: str, joins_files: bool) -> None:
        self._prefix = re.sub(r"[\s/\\]", "_", prefix).encode(errors="backslashreplace")
        self._joins_files = joins_files
        self._count = 0
        self._uses: dict[bytes, int] = {}

    def filled_in(self, rendered: bytes) -> bytes:
        if self._joins_files and (self._uses or SENTENCE_NUMBER.encode() not in rendered):
            return _SENT_ID.sub(lambda found: found[1] + self._unique(found[2]), rendered)
        return replaced_in_turn(rendered, ord(SENTENCE_NUMBER), self._next)

    def _next(self) -> bytes:
        self._count += 1
        return b"%b%d" % (self._prefix, self._count)

    def _unique(self, own: bytes) -> bytes:
        if own == SENTENCE_NUMBER.encode():
            self._count += 1
            while b"%d" % self._count in self._uses:
                self._count += 1
            return b"%d" % self._count
        name = own
        while name in self._uses or (name.isdigit() and 0 < int(name[:19]) <= self._count):
            self._uses[own] = self._uses.get(own, 1) + 1
            name = b"%b-%d" % (own, self._uses[own])
        self._uses[name] = 1
        return name


class Output(contextlib.ExitStack):
    """The output that is open. With several jobs it lags behind the file being read."""

    def __init__(self, for_spreadsheet: bool = False) -> None:
        super().__init__()
        self.for_spreadsheet = for_spreadsheet

    def open(self, path: str | None, id_prefix: str = "", joins_files: bool = False) -> None:
        self._name = "standard output" if path in (None, "-") else path
        self._stream = self.enter_context(_opened(path))
        self._ids = _SentenceIds(id_prefix, joins_files)
        self._format: str | None = None
        self._heading, self._is_empty = Heading(), True
        self._end_of_text = self._end_of_file = b""
        self._table: Any = None  # takes the pieces of a format that is not text
        self._may_run_formulas = False

    def open_in_folder(self, route: "Route") -> None:
        with reporting_failure(path := str(route.output)):
            Path(path).parent.mkdir(parents=True, exist_ok=True)
        self.open(path, route.id_prefix)

    def start(self, format: str, heading: Heading) -> None:
        """Before each input's words. The first input decides a table's columns."""
        if self._format is None:
            self._start_file(format, heading)
        else:
            self._heading.check_same(heading, format)
        if format in ("vertical", "xml"):
            from hmmtag.io.formats.vertical import text_tags

            is_framed = heading.is_one_text and not heading.keeps_markup
            start, end = (
                text_tags(heading.source, heading.cites_source) if is_framed else (b"", b"")
            )
            self.append(self._end_of_text + start)
            self._end_of_text = end

    def _start_file(self, format: str, heading: Heading) -> None:
        self._format, self._heading = format, heading
        if format in ("csv", "columns") and not self.for_spreadsheet:
            self._may_run_formulas = True
        if format in ("parquet", "xlsx"):
            if self._stream is sys.stdout.buffer and sys.stdout.isatty():
                raise OptionError(f"the {format} format is not text. Name a file with -o.")
            self._table = self._open_table(format, heading)
            self.push(self._table.close)
        elif format == "csv" or (
            format == "columns" and (heading.is_shown or self.for_spreadsheet)
        ):
            self.append(header_row(heading.names, format, self.for_spreadsheet))
        elif format == "xml" and not heading.keeps_markup:
            self.append(b'<?xml version="1.0" encoding="UTF-8"?>\n<corpus>\n')
            self._end_of_file = b"</corpus>\n"

    def _open_table(self, format: str, heading: Heading) -> Any:
        if format == "xlsx":
            from hmmtag.io.formats.xlsx import WorkbookOutput

            return WorkbookOutput(self._stream, heading.names, self)
        from hmmtag.io.formats.parquet import ParquetOutput

        return ParquetOutput(self._stream, heading.schema)

    def finish(self, format: str, heading: Heading) -> None:
        """If there was no input, a table still gets its header."""
        if self._format is None:
            self.start(format, heading)
        if ends := self._end_of_text + self._end_of_file:
            self.append(ends)
        self.close()

    def append(self, rendered: Any) -> None:
        """What a format's `write` gave."""
        if self._table:
            self._table.append(rendered)
        else:
            for piece in [rendered] if isinstance(rendered, bytes) else rendered:
                self._write(piece)

    def _write(self, rendered: bytes) -> None:
        if self._may_run_formulas and (cell := live_formula(rendered, str(self._format))):
            self._may_run_formulas = False
            notice(
                f"{self._name}: a spreadsheet may run {shown(cell)} as a formula. "
                "To open this in one, add --spreadsheet, or write .xlsx."
            )
        if self._format == "conllu":
            rendered = self._ids.filled_in(rendered)
        elif self._format == "text" and self._is_empty:
            rendered, self._is_empty = rendered.lstrip(b"\n"), not rendered
        rest = memoryview(rendered)
        while rest:  # an unbuffered stream (python -u) may take only a part
            rest = rest[self._stream.write(rest) :]
        self._stream.flush()


class Route(NamedTuple):
    files: list[InputFile]
    output: str | None  # None is standard output
    id_prefix: str = ""  # keeps its sentences' ids apart from those of other outputs


def names_folder(output: str | None, files: list[InputFile]) -> bool:
    if output is None or output == "-":
        return False
    path = Path(output)
    if output.endswith(("/", os.sep)) or path.exists():
        return not path.exists() or path.is_dir()
    return not path.suffix and (len(files) > 1 or any(file.folder for file in files))


def plan_routes(files: list[InputFile], output: str | None, format: str | None) -> list[Route]:
    """Outputs in a folder keep their inputs' names, with the suffix of `format` if it is given."""
    if output == "":
        raise OptionError("the output path is empty. Name a file or a folder.")
    if output is None or not names_folder(output, files):
        return [Route(files, None if output == "-" else output)]
    files = [file for file in files if not _is_earlier_output(file, Path(output).resolve())]
    names = _names_in_folder(files, format)
    return [
        Route([file], str(output / name), f"{name.as_posix()}-" if len(files) > 1 else "")
        for file, name in zip(files, names, strict=True)
    ]


def _is_earlier_output(file: InputFile, folder: Path) -> bool:
    if file.folder is None or Path(file.folder).resolve().is_relative_to(folder):
        return False
    return Path(file.path).resolve().is_relative_to(folder)


def _names_in_folder(files: list[InputFile], format: str | None) -> list[Path]:
    if any(file.path == "-" for file in files):
        raise OptionError("standard input has no name to use in a folder. Give -o a file name.")
    if not files:
        return []
    homes = [os.path.abspath(file.folder or Path(file.path).parent) for file in files]  # noqa: PTH100
    common = os.path.commonpath(homes)
    names = [Path(os.path.relpath(file.path, common)) for file in files]
    if len(set(names)) < len(names):
        raise OptionError("an input file is named twice. Name each once.")
    if format is None:
        return names
    suffix = FORMATS[format].suffix
    replaced = [_uncompressed(name).with_suffix(suffix) for name in names]
    if len(set(replaced)) == len(names):
        return replaced
    return [name.with_name(name.name + suffix) for name in names]  # part.1, part.2
