"""Options that several commands share."""

import json
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import click

from hmmtag.api.methods import tagger_for
from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.cli.files import MODEL, READ, STREAMED, WRITTEN
from hmmtag.cli.progress import Bar, progress
from hmmtag.errors import shown
from hmmtag.io.atomic import write_atomically
from hmmtag.io.source import FIELD_NAMES

Command = Callable[..., Any]


def reads(flag: str, help: str, metavar: str = "FILE") -> Callable[[Command], Command]:
    """An option that names a file to read."""
    return click.option(flag, type=READ, metavar=metavar, help=help)


def writes(flag: str, help: str) -> Callable[[Command], Command]:
    """An option that names a file to write, with `write_text`."""
    return click.option(flag, type=WRITTEN, metavar="FILE", help=help)


def write_text(path: str, content: str) -> None:
    with write_atomically(path) as stream:
        # A lone surrogate in a word becomes the escape that JSON has for it.
        stream.write(content.encode(errors="backslashreplace"))


lexicon_option = reads(
    "--lexicon", "Terms to keep whole: on each line a term, a tab, its tags, perhaps lemma=..."
)
text_column_option = click.option(
    "--text-column",
    metavar="NAME",
    help="The input is a table (CSV, TSV, .xlsx, JSON or Parquet) with its texts in this column: "
    "a name, a number counted from 1, or a path such as data.text.",
)
spreadsheet_option = click.option(
    "--spreadsheet",
    is_flag=True,
    help="Write CSV or TSV for Excel or LibreOffice: marked as UTF-8, and with no live formula.",
)
counts_only_option = click.option(
    "--counts-only",
    is_flag=True,
    help="Use a shipped model's plain HMM, without its network: quicker, but less accurate. "
    "A model that you train has only counts anyway.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
scheduler_option = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Share the files among the workers of a Dask cluster; `local` starts one here.",
)


def _model_path(context: click.Context, parameter: click.Parameter, path: str | None) -> str | None:
    if path == "-":
        raise click.BadParameter("a model is a binary file: give it a name.")
    if path and path.lower().endswith(".json"):
        raise click.BadParameter("a model file is not JSON. For tables, use hmmtag info --export.")
    return path


model_output_option = click.option(
    "-o",
    "--output",
    required=True,
    type=WRITTEN,
    metavar="MODEL",
    callback=_model_path,
    help="The model file to write.",
)


def model_option(
    function: Callable[..., None], default: str | None = "en-penn", usual: str = "en-penn"
) -> Callable[..., None]:
    """Add -m, --beam and --counts-only to a command, which gets them as `model`,
    `beam: float | None` and `counts_only`.

    A command that chooses its own model has no `default`, and says which in `usual`.
    """
    function = click.option(
        "--beam",
        type=float,
        metavar="WIDTH",
        help="Keep an HMM's states within e^WIDTH of the best; 0 turns pruning off.",
    )(counts_only_option(function))
    return click.option(
        "-m",
        "--model",
        default=default,
        type=MODEL,
        metavar="MODEL",
        help="en-penn, en-upos, en, a name given to get, a model file or JSON tables.  "
        f"[default: {usual}]",
    )(function)


def print_json(data: Any) -> None:
    click.echo(json.dumps(data, ensure_ascii=False, indent=2, allow_nan=False))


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
        type=STREAMED,
        help="A file, or a folder that gets a file for each input.  [default: standard output]",
    )
    return lambda command: format_option(path_option(command))


def progress_beside(output: str | None) -> AbstractContextManager[Bar]:
    """A progress bar, unless it would mix with the results."""
    return progress(enabled=output not in (None, "-"))


def restricted(tagger: Tagger, lexicon: str | None, encoding: str | None = None) -> Tagger:
    if lexicon is None:
        return tagger
    from hmmtag.io.word_lists import read_entries
    from hmmtag.pipeline.lexicons import with_entries

    return tagger_for(with_entries(pipeline_of(tagger), read_entries(lexicon, encoding), lexicon))


def listed_names(
    context: click.Context, option: click.Parameter, given: str | None
) -> tuple[str, ...] | None:
    if given is None:
        return None
    if not (names := tuple(given.replace(",", " ").split())):
        raise click.BadParameter("name at least one, with commas between.")
    return names


def _fields(context: click.Context, option: click.Parameter, given: str | None) -> tuple[str, ...]:
    names = listed_names(context, option, given) or ()
    for name in names:
        if name not in FIELD_NAMES:
            raise click.BadParameter(f"{shown(name)} is not one of {', '.join(FIELD_NAMES)}.")
        if names.count(name) > 1:
            raise click.BadParameter(f"{name} is named twice.")
    return names


fields_option = click.option(
    "--fields",
    metavar="NAMES",
    callback=_fields,
    help=f"The columns to write, in order, with commas between: {', '.join(FIELD_NAMES)}.",
)
