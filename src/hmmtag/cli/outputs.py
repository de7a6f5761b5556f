"""The options of the commands that write sentences to files."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import click

from hmmtag.cli.progress import Bar, progress

Command = Callable[..., Any]


def output_options(formats: Sequence[str]) -> Callable[[Command], Command]:
    """Add --output-format and -o, which the command gets as `output_format` and `output`."""
    format_option = click.option(
        "--output-format",
        type=click.Choice(formats),
        help="By default, what the suffix of -o asks for; else the input's, or slash.",
    )
    path_option = click.option(
        "-o",
        "--output",
        metavar="PATH",
        type=click.Path(readable=False, allow_dash=True),
        help="A file, or a folder that gets a file for each input.  [default: standard output]",
    )
    return lambda command: format_option(path_option(command))


def progress_beside(output: str | None) -> AbstractContextManager[Bar]:
    """A progress bar, unless it would mix with the results."""
    return progress(enabled=output not in (None, "-"))
