"""The files that a command reads and writes, checked in one place before any work is done.

An option says what it is by its type: `READ`, `MODEL` or `WRITTEN`.
"""

import contextlib
import os
from collections.abc import Iterable, Iterator
from typing import Any

import click

from hmmtag.errors import HmmtagError, OptionError, collect_notices
from hmmtag.io.atomic import check_writable, descriptor_of, identity
from hmmtag.io.files import find_files
from hmmtag.io.output import Route

READ, MODEL, WRITTEN, STREAMED = (click.Path(readable=False, allow_dash=True) for _ in range(4))
# MODEL may also be a model's name. STREAMED is a file or folder that is opened before the work.


class FileCommand(click.Command):
    def invoke(self, ctx: click.Context) -> Any:
        written = [*_paths(ctx, WRITTEN)]
        streamed = [path for path in _paths(ctx, STREAMED) if path != "-"]
        _refuse_overwriting([*written, *streamed], _files_read(ctx))
        for path in written:
            check_writable(path)
        return super().invoke(ctx)


def check_routes(routes: list[Route]) -> None:
    """For the outputs in a folder, whose names come from the inputs."""
    context = click.get_current_context()
    read = [file.path for route in routes for file in route.files]
    outputs = [route.output for route in routes if route.output]
    _refuse_overwriting(outputs, [*read, *_files_read(context, leave_out="paths")])


def _paths(context: click.Context, role: click.Path, leave_out: str = "") -> Iterator[str]:
    for option in context.command.params:
        value = context.params.get(option.name or "")
        if value is None or option.name == leave_out:
            continue
        values = value if option.multiple or option.nargs == -1 else [value]
        if option.type is role:
            yield from values or ["-"] * (option.name == "paths")
        elif isinstance(option.type, click.Tuple) and option.type.types[0] is role:
            yield from (pair[0] for pair in values)


def _files_read(context: click.Context, leave_out: str = "") -> list[str]:
    """What cannot be found or opened is for the command itself to report."""
    files = []
    for path in _paths(context, READ, leave_out):
        with contextlib.suppress(HmmtagError), collect_notices():
            files += [file.path for file in find_files(path)]
    for name in _paths(context, MODEL):
        from hmmtag.api.model_files import model_path

        with contextlib.suppress(HmmtagError, OSError, ValueError):
            files.append(str(model_path(name)))
    return files


def _refuse_overwriting(outputs: Iterable[str], inputs: Iterable[str]) -> None:
    read = {identity(0 if path == "-" else path): path for path in inputs}
    read.pop(None, None)
    if identity(1) in read:
        raise OptionError(f"standard output leads to {read[identity(1)]}, which is also an input.")
    written = set()
    for output in outputs:
        if identity(output) in read:
            raise OptionError(f"{output} is also an input. Write to another path.")
        if os.path.exists(output) and (not identity(output) or descriptor_of(output)):  # noqa: PTH110
            continue  # a device or an open stream, where one output follows the other
        if (file := identity(output) or os.path.realpath(output)) in written:
            raise OptionError(f"{output} is named for two outputs. Give each its own path.")
        written.add(file)
