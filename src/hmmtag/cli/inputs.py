"""The arguments and options of every command that reads text or a corpus."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from hmmtag.cli.files import READ
from hmmtag.io.formats.registry import INPUT_FORMATS
from hmmtag.io.reading import ReadOptions, column_name
from hmmtag.jobs.inputs import Inputs


def input_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add PATH... and the reading options to a command, which gets them as `inputs: Inputs`."""

    @click.argument("paths", nargs=-1, metavar="[PATH]...", type=READ)
    @click.option("--input-format", type=click.Choice(INPUT_FORMATS), help="Detected unless given.")
    @click.option(
        "--column",
        metavar="COLUMN",
        help="The tag column: upos, xpos, morph, a number counted from 1, or a header's name. "
        "For train, all learns every column and a tokeniser.",
    )
    @click.option("--sheet", metavar="NAME", help="Of an .xlsx workbook.  [default: the first]")
    @click.option(
        "--header-line",
        metavar="N",
        type=click.IntRange(0),
        help="The line of a table's header, or 0 if it has none. Detected unless given.",
    )
    @click.option(
        "--all-readings",
        is_flag=True,
        help="Of an XML edition, also read variants, deletions and the editor's notes.",
    )
    @click.option("--encoding", metavar="NAME", help="For input that is not UTF-8 or UTF-16.")
    @click.option("--skip-bad", is_flag=True, help="Pass over malformed sentences and count them.")
    @functools.wraps(function)
    def with_inputs(
        *arguments: Any,
        paths: tuple[str, ...],
        input_format: str | None,
        column: str | None,
        sheet: str | None,
        header_line: int | None,
        all_readings: bool,
        encoding: str | None,
        skip_bad: bool,
        **others: Any,
    ) -> None:
        options = ReadOptions(input_format, column_name(column), encoding, skip_bad, sheet=sheet)
        options = replace(options, header_line=header_line, all_readings=all_readings)
        function(*arguments, inputs=Inputs(paths or ("-",), options), **others)

    return with_inputs
