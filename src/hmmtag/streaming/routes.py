"""Which output each input file goes to: one stream for all, or a file each in a folder."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from hmmtag.corpus.files import InputFile
from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.corpus.writing import uncompressed
from hmmtag.errors import OptionError


class Route(NamedTuple):
    files: list[InputFile]
    output: str | None  # None is standard output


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
        routes = [Route(files, None if output == "-" else output)]
    else:
        files = [file for file in files if not _is_earlier_output(file, Path(output).resolve())]
        names = _names_in_folder(files, format)
        routes = [
            Route([file], str(output / name)) for file, name in zip(files, names, strict=True)
        ]
    refuse_overwriting([route.output for route in routes], [file.path for file in files])
    return routes


def refuse_overwriting(outputs: Iterable[str | None], inputs: Iterable[str]) -> None:
    read = set(map(_identity, inputs)) - {None}
    written = set()
    for output in outputs:
        if output and output not in ("-", os.devnull):
            if _identity(output) in read:
                raise OptionError(f"{output} is also an input. Write to another path.")
            if os.path.normpath(output) in written:
                raise OptionError(f"{output} is named for two outputs. Give each its own path.")
            written.add(os.path.normpath(output))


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
    replaced = [uncompressed(name).with_suffix(suffix) for name in names]
    if len(set(replaced)) == len(names):
        return replaced
    return [name.with_name(name.name + suffix) for name in names]  # part.1, part.2


def _identity(path: str) -> tuple[int, int] | None:
    """The same for every name of one regular file."""
    with contextlib.suppress(OSError, AttributeError, ValueError):
        status = os.fstat(sys.stdin.fileno()) if path == "-" else Path(path).stat()
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None
