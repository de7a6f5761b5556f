"""The options of the commands that write sentences to files."""

import contextlib
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import click

from hmmtag.cli.progress import progress
from hmmtag.types import Progress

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


@contextlib.contextmanager
def writing_to(output: str | None) -> Iterator[Progress]:
    """Give a progress bar, unless it would mix with the results."""
    # Unwinding, which a signal's default action skips, is what removes an unfinished file.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    with progress(enabled=output not in (None, "-")) as bar:
        yield bar
