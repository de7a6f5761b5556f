"""Which output each input file goes to: one stream for all, or a file each in a folder."""

import os
from pathlib import Path
from typing import NamedTuple

from hmmtag.errors import OptionError
from hmmtag.io.files import InputFile
from hmmtag.io.formats.registry import FORMATS
from hmmtag.io.output import uncompressed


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
    replaced = [uncompressed(name).with_suffix(suffix) for name in names]
    if len(set(replaced)) == len(names):
        return replaced
    return [name.with_name(name.name + suffix) for name in names]  # part.1, part.2
