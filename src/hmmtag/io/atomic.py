"""Writing a file so that it is either whole or untouched."""

import contextlib
import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO

from hmmtag.errors import HmmtagError
from hmmtag.types import StrPath

_MOST_LINKS = 40
_pending: dict[object, Callable[[], object]] = {}


@contextlib.contextmanager
def write_atomically(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a temporary file that replaces `path` only if the block ends without an error."""
    with reporting_failure(path):
        if (descriptor := descriptor_of(path)) is not None:
            # Perhaps a log that is being appended to, which must not be replaced or cut short.
            sys.stdout.flush()
            with open(descriptor, "wb", closefd=False) as stream:
                yield stream
        elif _is_special(path):
            with Path(path).open("wb") as stream:
                yield stream
        else:
            with _temporary(target := Path(os.path.realpath(path))) as stream:
                if target.exists():
                    Path(stream.name).chmod(stat.S_IMODE(target.stat().st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
                stream.close()
                Path(stream.name).replace(target)


def check_writable(path: StrPath) -> None:
    """Fail now where `write_atomically` would fail later."""
    with reporting_failure(path):
        if Path(path).is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise IsADirectoryError("it is a folder. Name a file.")
        if descriptor_of(path) is None and not _is_special(path):
            with _temporary(Path(os.path.realpath(path))):
                pass


def identity(file: StrPath | int) -> tuple[int, int] | None:
    """The same for every name of one regular file, and for its open descriptors."""
    with contextlib.suppress(OSError, ValueError):
        status = os.stat(file)  # noqa: PTH116
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None


def descriptor_of(path: StrPath) -> int | None:
    """The open stream that a path leads to: /dev/fd/3, or any name of standard output's file."""
    link, folder = Path(path).absolute(), os.path.realpath("/dev/fd")
    for _ in range(_MOST_LINKS):
        if link.name.isdecimal() and os.path.realpath(link.parent) == folder:
            return int(link.name) if link.exists() else None
        if not link.is_symlink():
            break
        link = link.parent / link.readlink()
    own = identity(path)
    return next((number for number in (1, 2) if own and identity(number) == own), None)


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


def _is_special(path: StrPath) -> bool:
    """A device or a pipe, such as /dev/null, must be written to and never replaced."""
    return Path(path).exists() and not Path(path).is_file()


@contextlib.contextmanager
def reporting_failure(path: StrPath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise HmmtagError(f"{path}: cannot write: {error.strerror or error}") from error


@contextlib.contextmanager
def _temporary(target: Path) -> Iterator[BinaryIO]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    temporary = target.with_name(f"{_stem(target)}.{os.urandom(6).hex()}.tmp")
    with cleaning_up(partial(temporary.unlink, missing_ok=True)), temporary.open("xb") as stream:
        yield stream


@contextlib.contextmanager
def cleaning_up(action: Callable[[], object]) -> Iterator[None]:
    """Do `action` when the block ends, or when `clean_up_now` is called before that."""
    _pending[key := object()] = action
    try:
        yield
    finally:
        action()
        del _pending[key]


def clean_up_now() -> None:
    for action in reversed([*_pending.values()]):
        with contextlib.suppress(Exception):
            action()
