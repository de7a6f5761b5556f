"""Writing sentences in any format, to a file that ends up whole or untouched."""

import contextlib
import sys
from collections.abc import Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from hmmtag.atomic import write_atomically
from hmmtag.corpus.files import COMPRESSIONS
from hmmtag.corpus.formats import conllu
from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.errors import OptionError
from hmmtag.sentence import Sentence
from hmmtag.types import StrPath

OUTPUT_FORMATS = tuple(name for name, format in FORMATS.items() if format.write)


def uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix in COMPRESSIONS else path


def format_of_path(path: StrPath | None) -> str | None:
    """The format that an output file's name asks for."""
    suffix = uncompressed(Path(path or "")).suffix.lower()
    return next((name for name in OUTPUT_FORMATS if FORMATS[name].suffix == suffix != ".txt"), None)


def render(sentences: Iterable[Sentence], format: str, column: str | None) -> bytes:
    """Sentences as `Writer.append` takes them. This keeps no state, so any process can do it."""
    write = FORMATS[format].write if format in FORMATS else None
    if write is None:
        raise OptionError(f"cannot write {format!r}. Use one of {', '.join(OUTPUT_FORMATS)}.")
    return "".join([write(sentence, column) for sentence in sentences if sentence.words]).encode(
        errors="backslashreplace"
    )


class Writer:
    """Writes UTF-8 to a stream. `column` is where CoNLL-U gets its tags; upos unless given."""

    def __init__(self, stream: BinaryIO, format: str, column: str | None = None) -> None:
        self.format, self.column = format, column
        self._stream = stream
        self._numbered = 0
        self._started = False

    def write(self, sentences: Iterable[Sentence]) -> None:
        self.append(render(sentences, self.format, self.column))

    def append(self, rendered: bytes) -> None:
        if self.format == "conllu":
            first, *others = rendered.split(conllu.NUMBER.encode())
            numbered = enumerate(others, self._numbered + 1)
            rendered = first + b"".join([b"%d%b" % pair for pair in numbered])
            self._numbered += len(others)
        elif self.format == "text" and rendered and not self._started:
            rendered, self._started = rendered.lstrip(b"\n"), True
        # An unbuffered stream (python -u) may take only a part.
        rest = memoryview(rendered)
        while rest:
            rest = rest[self._stream.write(rest) :]
        self._stream.flush()


@contextlib.contextmanager
def open_output(path: StrPath | None) -> Iterator[BinaryIO]:
    """Standard output for None or "-"; otherwise a file, compressed if its name says so."""
    # /dev/stdout may lead to a file that is being appended to, which must not be replaced.
    if path is None or path in ("-", "/dev/stdout"):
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
