"""Deciding what a job reads and writes. Nothing here opens a file or changes anything."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.frozen import frozen
from hmmtag.errors import OptionError, listed, notice
from hmmtag.io.formats import registry
from hmmtag.io.formats.conllu import FIELDS
from hmmtag.io.formats.registry import FORMAT_FOR_FLAG, FORMATS, Format, for_spreadsheet
from hmmtag.io.output import format_with_suffix
from hmmtag.io.reading import Document, ReadOptions
from hmmtag.io.source import FURTHER_COLUMNS, NAMED_COLUMNS
from hmmtag.pipeline.pipeline import TAGS_ALONE, Request
from hmmtag.pipeline.row_lemmas import kept_tags

_NUMBERED_COLUMNS = {str(number): name for number, name in enumerate(FIELDS, 1)}


class OutputOptions(NamedTuple):
    """What is written in place of a format's usual columns."""

    fields: tuple[str, ...] = ()
    separator: str | None = None
    per_row: bool = False  # a row for each text of a table, and not for each word
    keep: tuple[str, ...] | None = None  # the tags whose lemmas that row has
    for_spreadsheet: bool = False


@frozen
class Job:
    """Tagging files, or with no tagger just converting them, in memory that does not grow."""

    tagger: Tagger | None
    request: Request  # besides the columns that the format has room for
    options: ReadOptions
    format: Format | None  # None follows each input's
    column: str | None  # of CoNLL-U output; None follows the tags
    in_folder: bool
    rename_tag: Callable[[str], str] | None
    wanted: OutputOptions
    column_as_tags: str | None  # of a whole-text model, to be written in place of its tags


def plan_job(
    options: ReadOptions,
    format: Format | None,
    in_folder: bool,
    wanted: OutputOptions,
    tagger: Tagger | None = None,
    request: Request = TAGS_ALONE,
    rename_tag: Callable[[str], str] | None = None,
) -> Job:
    """`format` is that which the user asked for, by a flag or by the output's suffix."""
    column, as_tags = options.column, None
    if wanted.for_spreadsheet:
        format = for_spreadsheet(format)
    if tagger:
        _check_wanted(tagger, wanted)
    format = _format_holding(request, wanted, format, options.text_column is not None)
    if tagger:
        as_tags = _column_as_tags(tagger, column, request, wanted)
        column = column or pipeline_of(tagger).conllu_column
        options = replace(options, column=None)  # the input's own tags are not needed
    elif column not in NAMED_COLUMNS:
        column = None  # a number or a header says where tags come from, not where they go
    options = replace(options, expects_xml=format is registry.XML)
    return Job(tagger, request, options, format, column, in_folder, rename_tag, wanted, as_tags)


def _check_wanted(tagger: Tagger, wanted: OutputOptions) -> None:
    if wanted.per_row:
        kept_tags(pipeline_of(tagger), wanted.keep)
    for name in wanted.fields:
        if name in FURTHER_COLUMNS and name not in pipeline_of(tagger).column_names:
            raise OptionError(f"the model has no {name} column. For English, use -m en.")


def _column_as_tags(
    tagger: Tagger, column: str | None, request: Request, wanted: OutputOptions
) -> str | None:
    """What --column asks of a whole-text model. A model of one column has nothing else to show."""
    given, known = column or "", pipeline_of(tagger).column_names
    column = _NUMBERED_COLUMNS.get(given, given.lower())
    if column not in ("morph", *FURTHER_COLUMNS) or not pipeline_of(tagger).further_columns:
        return None
    if column == "upos" or (column == "morph" and "feats" not in known):
        return None
    if given.isdecimal():  # which may be the input's, and then is of no concern here
        return column if column in known else None
    if column != "morph" and column not in known:
        raise OptionError(f"the model has no {column} column. It has {listed(known[1:])}.")
    if wanted.per_row:
        raise OptionError("--per-row counts the model's own tags. Leave out --column.")
    if request.nbest or "confidence" in request.columns:
        notice(f"--confidence and --nbest are about upos, not {column}")
    return column


def _format_holding(
    request: Request, wanted: OutputOptions, asked: Format | None, is_table: bool
) -> Format | None:
    """A format that holds all that is to be written; None leaves the choice to each input."""
    given = {
        "--per-row": wanted.per_row,
        "--nbest": request.nbest,
        "--separator": wanted.separator,
        "--fields": wanted.fields,
        "--confidence": "confidence" in request.columns,
    }
    flags = [*filter(given.get, given)]
    if not flags or (asked is None and is_table and {*flags} <= {*registry.CSV.flags}):
        return asked  # a table's own default has room for them
    format = asked or FORMAT_FOR_FLAG[flags[0]]
    for flag in flags:
        if flag not in format.flags:
            able = " or ".join(name for name, each in FORMATS.items() if flag in each.flags)
            raise OptionError(
                f"the {format.name} format cannot hold {flag}. Use --output-format {able}."
            )
    return format


def usual_output(job: Job, document: Document) -> Format:
    """For an input, if the user has not chosen one."""
    given = document.format
    assert given
    if given.is_written_back or (job.in_folder and keeps_markup(document, given) and given.is_raw):
        return given  # a document that keeps its name keeps its markup too
    tokeniser = job.tagger and pipeline_of(job.tagger).tokeniser
    has_spaces = given.is_raw and tokeniser and tokeniser.joins_at_spaces
    return given.usual_output or (registry.COLUMNS if has_spaces else registry.SLASH)


def format_in_folder(output: str, usual: Format) -> Format:
    """An output that keeps its input's name must keep to its suffix, if that is a table's."""
    named = format_with_suffix(output)
    return named if named and (named.is_table or (usual.is_table and named.write_rows)) else usual


def keeps_markup(document: Document, format: Format) -> bool:
    """Whether the input's own markup passes through, and then needs none of ours."""
    is_same_kind = document.format is not None and document.format.read is format.read
    return is_same_kind and format.keeps_markup(document.reading.head)


def as_read_for(job: Job, document: Document, format: Format) -> Document:
    """The output decides whether the input must have tags, and which of its columns are kept."""
    has_columns = bool(document.format and document.format.tag_column)
    has_markup = keeps_markup(document, format)
    if has_columns and has_markup:
        return document.reading_with(column=job.column, tagged=job.rename_tag is not None)
    if job.tagger:
        return document.reading_with(keeps_columns=False, keeps_markup=has_markup)
    return document.with_own_tags().reading_with(
        tagged=has_columns and format.has_tags,
        keeps_tags=format.has_tags,
        keeps_columns=bool(format.columns or job.wanted.fields),
        keeps_markup=has_markup,
    )
