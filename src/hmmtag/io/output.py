"""Which output each input goes to, and writing it: a stream, or a file that is never partial."""

import contextlib
import os
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from hmmtag.errors import OptionError, notice
from hmmtag.io.atomic import reporting_failure, write_atomically
from hmmtag.io.files import COMPRESSIONS, InputFile
from hmmtag.io.formats.registry import FORMATS, OUTPUT_FORMATS, Format
from hmmtag.io.sink import Heading, Place, Sink
from hmmtag.types import StrPath

_UNSUPPORTED_SUFFIXES = (".json", ".xls", ".ods", ".feather", ".arrow", ".pq")


def _uncompressed(path: Path) -> Path:
    return path.with_suffix("") if path.suffix in COMPRESSIONS else path


def output_format(name: str | None, path: StrPath | None) -> Format | None:
    """The one that is named, or else the one that the output's suffix asks for."""
    if name:
        return FORMATS[name]
    suffix = _suffix(path or "")
    if suffix in _UNSUPPORTED_SUFFIXES:
        notice(f"{path}: hmmtag does not write {suffix}. Choose the format with --output-format.")
    return format_with_suffix(path or "")


def format_with_suffix(path: StrPath) -> Format | None:
    written = (FORMATS[name] for name in OUTPUT_FORMATS)
    return next((each for each in written if each.suffix == _suffix(path) != ".txt"), None)


def _suffix(path: StrPath) -> str:
    return _uncompressed(Path(path)).suffix.lower()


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


class Output(contextlib.ExitStack):
    """The output that is open. With several jobs it lags behind the file being read."""

    def open(self, path: str | None, id_prefix: str = "", joins_files: bool = False) -> None:
        name, stream = "standard output" if path in (None, "-") else str(path), _opened(path)
        self._place = Place(self.enter_context(stream), name, self, id_prefix, joins_files)
        self._sink, self._has_begun = Sink(self._place, Heading()), False

    def open_in_folder(self, route: "Route") -> None:
        with reporting_failure(path := str(route.output)):
            Path(path).parent.mkdir(parents=True, exist_ok=True)
        self.open(path, route.id_prefix)

    def begin(self, format: Format, heading: Heading) -> None:
        """Before each input's words. The first input decides a table's columns."""
        if not self._has_begun:
            heading = heading._replace(has_header_row=heading.has_header_row or format.is_table)
            self._sink, self._has_begun = format.sink(self._place, heading), True
        self._sink.begin(heading)

    def append(self, rendered: Any) -> None:
        self._sink.append(rendered)

    def finish(self, format: Format, heading: Heading) -> None:
        """If there was no input, a table still gets its header."""
        if not self._has_begun:
            self.begin(format, heading)
        self._sink.end()
        self.close()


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


def destination(
    files: list[InputFile], output: str | None, format: str | None
) -> tuple[Format | None, bool]:
    """The format that is asked for, and whether the output is a folder with a file an input."""
    in_folder = names_folder(output, files)
    return output_format(format, None if in_folder else output), in_folder


def plan_routes(files: list[InputFile], output: str | None, format: Format | None) -> list[Route]:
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


def _names_in_folder(files: list[InputFile], format: Format | None) -> list[Path]:
    if any(file.path == "-" for file in files):
        raise OptionError("standard input has no name to use in a folder. Give -o a file name.")
    if not files:
        return []
    homes = [os.path.abspath(file.folder or Path(file.path).parent) for file in files]  # noqa: PTH100
    common = os.path.commonpath(homes)
    names = [Path(os.path.relpath(file.path, common)) for file in files]
    if len(set(names)) < len(names):
        raise OptionError("an input file is named twice. Name each once.")
    if format is None:  # Word could not open what we write
        return [Path(f"{name}.txt") if name.suffix.lower() == ".docx" else name for name in names]
    suffix = format.suffix
    replaced = [_uncompressed(name).with_suffix(suffix) for name in names]
    if len(set(replaced)) == len(names):
        return replaced
    return [name.with_name(name.name + suffix) for name in names]  # part.1, part.2
