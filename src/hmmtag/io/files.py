"""From paths to blocks of bytes: folders, standard input, compression and pipes."""

import contextlib
import os
import select
import stat
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from importlib import import_module
from io import BufferedReader
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

from hmmtag.errors import DataError, notice
from hmmtag.io.atomic import identity
from hmmtag.io.source import lazy_regex
from hmmtag.types import StrPath

Paths = StrPath | Iterable[StrPath]

STANDARD_INPUT = "standard input"
BLOCK_BYTES = 1 << 16
COMPRESSIONS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_SIGNATURE = lazy_regex(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh\d(1AY&SY|\x17rE))|(?P<lzma>\xfd7zXZ)")
# What comes with a corpus and is no part of it. Some are NLTK's, UD's or Spark's.
_PAPERWORK = lazy_regex(
    r"(?i:read_?me|licen[cs]e)([._-].*)?"
    r"|(COPYING|COPYRIGHT|CONTENTS|CONTRIBUTING|CHANGELOG|CHANGES|CITATION|AUTHORS|NOTICE)(\..*)?"
    r"|Thumbs\.db|desktop\.ini|.*\.hmmtag|cats\.txt|OLAC\.xml|stats\.xml|eval\.log"
    r"|_SUCCESS|_(common_)?metadata"
)


class InputFile(NamedTuple):
    path: str  # "-" is standard input
    folder: str | None = None  # the folder that was named, if the file was found in one
    size: int = 0

    @property
    def name(self) -> str:
        return STANDARD_INPUT if self.path == "-" else self.path


def as_paths(paths: Paths) -> list[str]:
    several = [paths] if isinstance(paths, str | bytes | os.PathLike) else paths
    return [os.fsdecode(path) for path in several]


def find_files(paths: Paths) -> list[InputFile]:
    """Every file to read, in order. A missing one is reported now, before any work is done."""
    files = []
    for path in as_paths(paths):
        try:
            if path == "-":
                files.append(InputFile(path))
            elif not path:  # an unset shell variable, which Path would take for "."
                raise FileNotFoundError
            elif Path(path).is_dir():
                files += _files_in(path)
            else:
                files.append(InputFile(path, None, Path(path).stat().st_size))
        except OSError as error:
            raise _unreadable(error.filename or path, error) from error
    return files


def _files_in(folder: str) -> list[InputFile]:
    files, paperwork = [], []
    for path in _walk(Path(folder), ()):
        if _PAPERWORK.fullmatch(path.name):
            paperwork.append(str(path.relative_to(folder)))
        elif (size := path.stat().st_size) or identity(path) not in (identity(1), identity(2)):
            # Not the empty file that the shell has just made for our own output.
            files.append(InputFile(str(path), folder, size))
    if paperwork:
        message = f"{folder}: skipped {', '.join(paperwork)}: not part of the corpus"
        notice(message)
    if not files:
        raise DataError("the folder holds no files to read.", folder)
    return files


def _walk(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    if folder.resolve() in above:  # a link back to a parent
        return
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX")):
            continue
        if path.is_dir():
            yield from _walk(path, (*above, folder.resolve()))
        elif path.is_file() or not path.exists():  # a broken link is an error, a socket is not
            yield path


def read_blocks(file: InputFile, reached: Callable[[int], None] | None = None) -> Iterator[bytes]:
    """Yield the file's bytes as they come, and b"" when a person or a program awaits an answer.

    `reached` is told how far into a regular file the reading is.
    """
    try:
        with _open(file) as stream:
            live = not stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
            if not (start := stream.peek(10)):
                return  # a terminal reports its end only once
            if packed := _SIGNATURE.match(start):
                blocks = _unpack(stream, str(packed.lastgroup), file.name)
            else:
                blocks = iter(lambda: stream.read1(BLOCK_BYTES), b"")
            for block in blocks:
                yield block
                if reached and not live:
                    reached(stream.tell())
                if live and not packed and block.endswith(b"\n") and _falls_silent(stream, block):
                    yield b""
    except OSError as error:
        raise _unreadable(file.name, error) from error


def is_rereadable(file: InputFile) -> bool:
    return file.path != "-" and identity(file.path) is not None


@contextlib.contextmanager
def seekable(file: InputFile, blocks: Iterable[bytes], signature: bytes) -> Iterator[BinaryIO]:
    """For a format that is read from its end. A pipe or a compressed file is first copied."""
    if is_rereadable(file):
        with Path(file.path).open("rb") as stream:
            if stream.read(len(signature)) == signature:
                yield stream
                return
    import tempfile

    with tempfile.TemporaryFile() as copy:
        copy.writelines(blocks)
        yield copy


def _open(file: InputFile) -> contextlib.AbstractContextManager[BufferedReader]:
    if file.path != "-":
        return Path(file.path).open("rb")
    if sys.stdin is None:
        raise DataError("it is closed. Name a file.", file.name)
    return contextlib.nullcontext(cast(BufferedReader, sys.stdin.buffer))


def _unpack(stream: BufferedReader, module: str, source: str) -> Iterator[bytes]:
    library = import_module(module)
    try:
        if module == "gzip":
            with library.open(stream) as unpacked:
                yield from iter(partial(unpacked.read, BLOCK_BYTES), b"")
        elif module == "bz2":
            yield from _unpack_streams(stream, library.BZ2Decompressor)
        else:
            yield from _unpack_streams(stream, partial(library.LZMADecompressor, library.FORMAT_XZ))
    except (EOFError, OSError, zlib.error, getattr(library, "LZMAError", EOFError)) as error:
        cause = "the compressed file is damaged or cut short. Copy or download it again."
        raise DataError(cause, source) from error


def _unpack_streams(stream: BufferedReader, new_unpacker: Callable[[], Any]) -> Iterator[bytes]:
    """Python's own readers stop without a word at padding, or at damage in a later stream."""
    packed = b""
    while packed or (packed := stream.read(BLOCK_BYTES)):
        if not (packed := packed.lstrip(b"\0")):
            continue
        unpacker = new_unpacker()
        while not unpacker.eof:
            if unpacker.needs_input and not (packed or (packed := stream.read(BLOCK_BYTES))):
                raise EOFError
            block, packed = unpacker.decompress(packed, BLOCK_BYTES), b""
            if block:
                yield block
        packed = unpacker.unused_data


def _falls_silent(stream: BufferedReader, block: bytes) -> bool:
    """Silence ends a sentence, so wait longest where it is likeliest that more is on its way."""
    if stream.isatty():
        seconds = 0.02  # only a paste brings lines faster than this
    elif len(block) % 4096 == 0:
        seconds = 5.0  # a full buffer, which happened to end with a line
    elif block.endswith(b"\n\n") or block.rstrip(b"\"') \r\n").endswith((b".", b"!", b"?")):
        seconds = 0.05
    else:
        seconds = 0.5
    try:
        return not select.select([stream], [], [], seconds)[0]
    except (OSError, ValueError):  # Windows can wait only for sockets
        return len(block) < 4096


def _unreadable(source: str, error: OSError) -> DataError:
    if isinstance(error, FileNotFoundError):
        advice = "Check the path." + " To give text itself, pipe it in." * (" " in source)
        return DataError(f"no such file or folder. {advice}", source or "''")
    return DataError(f"cannot read: {error.strerror or error}.", source)
