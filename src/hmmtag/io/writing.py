"""Writing sentences in any format, to a file that ends up whole or untouched."""

import contextlib
import sys
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from hmmtag.core.sentence import Sentence
from hmmtag.errors import OptionError, notice
from hmmtag.io.atomic import write_atomically
from hmmtag.io.files import COMPRESSIONS
from hmmtag.io.formats.registry import FORMATS
from hmmtag.io.formats.sentence_ids import SentenceIds
from hmmtag.types import StrPath

TABLE_FORMATS = ("csv", "parquet")  # a row a word
SUFFIXES = {name: format.suffix for name, format in FORMATS.items() if format.write}
SUFFIXES |= {name: f".{name}" for name in TABLE_FORMATS}
OUTPUT_FORMATS = tuple(SUFFIXES)
_OTHERS_SUFFIXES = (".json", ".xls", ".xlsx", ".ods", ".feather", ".arrow", ".pq", ".xml")


def uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix in COMPRESSIONS else path


def format_of_path(path: StrPath | None) -> str | None:
    """The format that an output file's name asks for."""
    suffix = uncompressed(Path(path or "")).suffix.lower()
    if suffix in _OTHERS_SUFFIXES:
        notice(f"{path}: hmmtag does not write {suffix}. Choose the format with --output-format.")
    return next((name for name in SUFFIXES if SUFFIXES[name] == suffix != ".txt"), None)


def render(sentences: Iterable[Sentence], format: str, column: str | None) -> bytes:
    """Sentences as `Writer.append` takes them. This keeps no state, so any process can do it."""
    write = FORMATS[format].write if format in FORMATS else None
    if write is None:
        raise OptionError(f"cannot write {format!r}. Use one of {', '.join(OUTPUT_FORMATS)}.")
    written = [write(each, column) for each in sentences if each.words or each.markup]
    return "".join(written).encode(errors="backslashreplace")


class Writer:
    """Joins rendered sentences in a stream."""

    def __init__(self, stream: BinaryIO, format: str, ids: SentenceIds | None = None) -> None:
        self._stream, self._format, self._ids = stream, format, ids or SentenceIds()
        self._started = False

    def append(self, rendered: bytes) -> None:
        if self._format == "conllu":
            rendered = self._ids.filled_in(rendered)
        elif self._format == "text" and rendered and not self._started:
            rendered, self._started = rendered.lstrip(b"\n"), True
        # An unbuffered stream (python -u) may take only a part.
        rest = memoryview(rendered)
        while rest:
            rest = rest[self._stream.write(rest) :]
        self._stream.flush()


@contextlib.contextmanager
def open_output(path: StrPath | None) -> Iterator[BinaryIO]:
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
