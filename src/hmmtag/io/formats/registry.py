"""The file formats. Each says here what it can do, so that no other code need ask for its name."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from hmmtag.core.block import Block
from hmmtag.core.frozen import frozen
from hmmtag.core.sentence import Sentence
from hmmtag.errors import OptionError
from hmmtag.io.formats import brackets, columns, conllu, records, slash, text
from hmmtag.io.formats.heuristics import is_vertical
from hmmtag.io.sink import Heading, Place, Sink
from hmmtag.io.source import FURTHER_COLUMNS, Reading, Rows, Target


@frozen
class Format:
    name: str
    suffix: str

    # The readers of rare formats yield sentences, which `Document` gathers into blocks.
    read: Callable[[Iterable[Any], Reading], Iterator[Block | Sentence]] | None = None
    is_raw: bool = False  # we tokenise it, and it brings no tags that a model could learn
    allows_blanks: bool = False  # a word may lack its tag, and still have other columns
    is_written_back: bool = False  # `tag` answers in the same format unless it is told otherwise
    usual_output: "Format | None" = None  # or in this one
    open_table: Callable[..., Any] | None = None  # as a `TextTable`, for --text-column
    # A format that is not text is known by a file's first bytes, and by a member if it is a zip
    # archive. It gives rows of cells, or chunks of text.
    signature: bytes = b""
    member: str = ""
    read_rows: Callable[..., Iterator[list[str]]] | None = None
    unpack: Callable[..., Iterator[str]] | None = None
    # If it has a column for each kind of tag, this tells which one a file uses.
    tag_column: Callable[[Reading], str] | None = None

    # It gives bytes, or pieces of the output: more bytes, Arrow's arrays, or a sheet's rows.
    write: Callable[[Block, Target], Any] | None = None
    write_rows: Callable[[Rows, Target], Any] | None = None  # for a table of anything but words
    sink: Callable[[Place, Heading], Sink] = Sink
    columns: tuple[str, ...] = ()  # what it has room for besides the tags
    flags: tuple[str, ...] = ()  # those of FORMAT_FOR_FLAG that it can hold
    has_tags: bool = True
    is_table: bool = False  # a row a word, under a header
    keeps_cells: bool = True  # the other cells of a text's row
    keeps_keys: bool = True  # those that a sentence of JSON has besides ours
    # Whether input of its own kind, with these first lines, passes through with its markup.
    keeps_markup: Callable[[str], bool] = lambda head: False
    for_spreadsheet: "Format | None" = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)


def _lazy(module: str, function: str) -> Callable[..., Any]:
    """A function whose module is imported at the first call, as plain text needs none of it."""
    path = f"hmmtag.io.{module}"
    return lambda *arguments: getattr(import_module(path), function)(*arguments)


def _always(head: str) -> bool:
    return True


def _table(
    name: str, suffix: str, write_rows: Callable[[Rows, Target], Any], sink: Any, **others: Any
) -> Format:
    return Format(
        name,
        suffix,
        write=lambda block, target: write_rows(Rows.of_words(block, target), target),
        write_rows=write_rows,
        sink=sink,
        columns=FURTHER_COLUMNS,
        flags=("--fields", "--confidence", "--per-row"),
        is_table=True,
        keeps_keys=False,
        **others,
    )


def _delimited(name: str, suffix: str, dialect: Any) -> Format:
    write_rows, sink = partial(records.write_rows, dialect), partial(records.DelimitedSink, dialect)
    return _table(name, suffix, write_rows, sink)


_SPREADSHEET_CSV = _delimited("spreadsheet's CSV", ".csv", records.SPREADSHEET_CSV)
_SPREADSHEET_TSV = _delimited("spreadsheet's TSV", ".tsv", records.SPREADSHEET_TSV)
_ZIP = b"PK\x03\x04"

TEXT = Format(
    "text", ".txt", text.read_raw, True, write=text.write_raw, sink=text.TextSink, has_tags=False
)
LINES = Format("lines", ".txt", partial(text.read_raw, by_line=True), is_raw=True)
TOKENS = Format("tokens", ".txt", text.read_tokens, write=text.write_tokens, has_tags=False)
HTML = Format("html", ".html", _lazy("formats.pages", "read"), is_raw=True)
SUBTITLES = Format("subtitles", ".srt", _lazy("formats.subtitles", "read"), is_raw=True)
DOCX = Format(
    "docx",
    ".docx",
    _lazy("formats.docx", "read"),
    is_raw=True,
    signature=_ZIP,
    member="word/document.xml",
    unpack=_lazy("formats.docx", "unpack"),
)
SLASH = Format(
    "slash",
    ".txt",
    slash.read,
    write=slash.write,
    flags=("--fields", "--separator"),
    keeps_cells=False,
)
COLUMNS = Format(
    "columns",
    ".tsv",
    columns.read,
    allows_blanks=True,
    is_written_back=True,
    open_table=_lazy("tables", "DelimitedTable"),
    write=columns.write,
    write_rows=partial(records.write_rows, records.TSV),
    sink=partial(records.DelimitedSink, records.TSV),
    columns=("lemma",),
    flags=("--fields", "--confidence", "--per-row"),
    keeps_markup=_always,
    for_spreadsheet=_SPREADSHEET_TSV,
)
VERTICAL = Format(
    "vertical",
    ".vrt",
    columns.read,
    usual_output=COLUMNS,
    write=_lazy("formats.vertical", "write"),
    sink=_lazy("formats.vertical", "TextsSink"),
    columns=("lemma",),
    flags=("--fields", "--confidence"),
    keeps_keys=False,
    keeps_markup=is_vertical,
)
XML = Format(
    "xml",
    ".xml",
    _lazy("formats.xml_reader", "read"),
    is_raw=True,
    write=_lazy("formats.xml_writer", "write"),
    sink=_lazy("formats.xml_writer", "XmlSink"),
    columns=("lemma",),
    keeps_keys=False,
    keeps_markup=_always,
)
CONLLU = Format(
    "conllu",
    ".conllu",
    conllu.read,
    allows_blanks=True,
    is_written_back=True,
    tag_column=conllu.first_tag_column,
    write=_lazy("formats.conllu_writer", "write"),
    sink=_lazy("formats.conllu_writer", "ConlluSink"),
    columns=FURTHER_COLUMNS,
    flags=("--confidence",),
    keeps_markup=_always,
)
BRACKETS = Format("brackets", ".mrg", brackets.read)
JSONL = Format(
    "jsonl",
    ".jsonl",
    _lazy("formats.jsonl", "read"),
    is_written_back=True,
    open_table=_lazy("tables", "JsonTable"),
    write=_lazy("formats.jsonl", "write"),
    write_rows=_lazy("formats.jsonl", "write_rows"),
    columns=(*FURTHER_COLUMNS, "unknown"),
    flags=("--fields", "--confidence", "--per-row", "--nbest"),
)
CSV = replace(_delimited("csv", ".csv", records.CSV), for_spreadsheet=_SPREADSHEET_CSV)
PARQUET = _table(
    "parquet",
    ".parquet",
    _lazy("formats.parquet", "write_rows"),
    _lazy("formats.parquet", "ParquetSink"),
    read=columns.read,
    allows_blanks=True,
    usual_output=COLUMNS,
    open_table=_lazy("parquet_table", "ParquetTable"),
    signature=b"PAR1",
    read_rows=_lazy("formats.parquet", "read_rows"),
)
XLSX = _table(
    "xlsx",
    ".xlsx",
    _lazy("formats.xlsx_writer", "write_rows"),
    _lazy("formats.xlsx_writer", "WorkbookSink"),
    read=columns.read,
    allows_blanks=True,
    usual_output=COLUMNS,
    open_table=COLUMNS.open_table,
    signature=_ZIP,
    member="xl/workbook.xml",
    read_rows=_lazy("formats.xlsx", "read_rows"),
)

_ALL = TEXT, LINES, TOKENS, SLASH, COLUMNS, VERTICAL, XML, CONLLU, BRACKETS, JSONL, CSV, PARQUET
FORMATS = {format.name: format for format in (*_ALL, XLSX, HTML, SUBTITLES, DOCX)}
INPUT_FORMATS = tuple(name for name, format in FORMATS.items() if format.read)
OUTPUT_FORMATS = tuple(name for name, format in FORMATS.items() if format.write)
ROW_FORMATS = tuple(name for name, format in FORMATS.items() if format.write_rows)
# What each flag writes, if no format is named.
FORMAT_FOR_FLAG = {
    "--per-row": COLUMNS,
    "--nbest": JSONL,
    "--separator": SLASH,
    "--fields": COLUMNS,
    "--confidence": JSONL,
}


def _named(name: str) -> Format:
    return next(
        each
        for each in (*FORMATS.values(), _SPREADSHEET_CSV, _SPREADSHEET_TSV)
        if each.name == name
    )


def for_spreadsheet(format: Format | None) -> Format:
    """What --spreadsheet makes of it."""
    format = format or CSV
    if not (variant := format if format is XLSX else format.for_spreadsheet):
        raise OptionError(f"--spreadsheet is for .csv and .tsv, not for the {format.name} format.")
    return variant
