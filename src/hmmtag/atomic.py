"""Writing a file so that it is either whole or untouched."""

import contextlib
import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from hmmtag.errors import HmmtagError
from hmmtag.types import StrPath


@contextlib.contextmanager
def write_atomically(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a temporary file that replaces `path` only if the block ends without an error."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe, such as /dev/null, must be written to and never replaced.
            with Path(path).open("wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise HmmtagError(f"{path}: cannot write: {error.strerror or error}") from error


def remove_leftovers(paths: Iterable[StrPath]) -> None:
    """Delete the temporary files of writers of these paths that were killed outright."""
    targets = [Path(os.path.realpath(path)) for path in paths]
    stems = {(target.parent, _stem(target)) for target in targets}
    for folder in {target.parent for target in targets}:
        for temporary in folder.glob(".*.tmp"):
            if (folder, temporary.name.rsplit(".", 2)[0]) in stems:
                temporary.unlink(missing_ok=True)


def _stem(target: Path) -> str:
    # Not the name itself, which may already be as long as the file system allows.
    return f".hmmtag-{zlib.crc32(os.fsencode(target.name)):08x}"


@contextlib.contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    temporary = target.with_name(f"{_stem(target)}.{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as stream:
            if target.exists():
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
