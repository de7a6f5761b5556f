"""The `hmmtag` program: finds the command, and turns errors and warnings into single lines."""

import gc
import io
import os
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from hmmtag import __version__
from hmmtag.cli.signals import stop_on_signals
from hmmtag.errors import HmmtagError, HmmtagWarning, OptionError

# Each is a module of this package with a click command named `command`.
COMMANDS = (
    *("tag", "find", "train", "eval", "compare", "learn", "score"),
    *("sample", "explain", "stats", "tags", "convert", "info", "get"),
)


class LazyGroup(click.Group):
    """Imports only the command that runs, which keeps start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"hmmtag.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # for which click would exit with 1, find's status for no match
            raise _ReaderHasLeftError from None


class _ReaderHasLeftError(OSError):
    """As `head` does once it has its lines."""


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="hmmtag %(version)s")
def program() -> None:
    """Tag text with parts of speech, using hidden Markov models.

    \b
    Example:
      echo "Time flies." | hmmtag tag
    """


def main() -> NoReturn:
    is_closed = sys.stdout is None
    if is_closed:  # then any write fails, and a command that has -o still works
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    stop_on_signals()
    gc.set_threshold(50_000)  # commands make many short-lived lists, and hardly any cycles
    # Nothing here multiplies large matrices, and NumPy starts sooner without a pool of threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    warnings.simplefilter("always", HmmtagWarning)
    warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
    failure = 2 if sys.argv[1:2] == ["find"] else 1  # as for grep, whose 1 means no match
    try:
        status = program.main(prog_name="hmmtag", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except (click.Abort, KeyboardInterrupt):
        status = 130
    except HmmtagError as error:
        _say(f"error: {error}")
        status = 2 if isinstance(error, OptionError) else failure
    except MemoryError:
        _say("error: out of memory")
        status = failure
    except OSError as error:
        has_left = isinstance(error, BrokenPipeError | _ReaderHasLeftError)
        if is_closed and not error.filename:
            _say("error: standard output: it is closed. Name a file with -o.")
        elif not has_left:
            _say(f"error: {error.filename or 'standard output'}: {error.strerror or error}")
        # Python flushes stdout once more on exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0 if has_left else failure
    gc.freeze()  # or Python would look for cycles in the whole model as it exits
    sys.exit(status or 0)


def _say(message: str) -> None:
    print(f"hmmtag: {message}", file=sys.stderr)
