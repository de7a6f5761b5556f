"""The table of file formats, and which of them a file is in."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from hmmtag.core.block import Block
from hmmtag.core.sentence import Sentence
from hmmtag.io.formats import brackets, columns, conllu, records, slash
from hmmtag.io.formats.heuristics import (
    FAMILIAR_TAG,
    Verdict,
    looks_like_json,
    looks_like_xml,
    without_markup,
)
from hmmtag.io.formats.sniffer import likely_text_column
from hmmtag.io.formats.text import looks_tokenised, read_raw, read_tokens, write_raw, write_tokens
from hmmtag.io.source import FURTHER_COLUMNS, Reading, Rows, TableOfTextsError, Target

_SHORT_FILE_LINES = 60
_EVERY_COLUMN = (*FURTHER_COLUMNS, "unknown")


class Format(NamedTuple):
    suffix: str
    # The readers of rare formats yield sentences, which `Document` gathers into blocks.
    read: Callable[[Iterable[str], Reading], Iterator[Block | Sentence]] | None
    # It gives bytes, or pieces of the output: more bytes, Arrow's arrays, or a sheet's rows.
    write: Callable[[Block, Target], Any] | None
    columns: tuple[str, ...] = ()  # what it writes besides the tags, if a model can give it
    has_tags: bool = True
    write_rows: Callable[[Rows, Target], Any] | None = None  # for a table of anything but words


def _lazy(module: str, function: str) -> Callable[..., Any]:
    """A function whose module is imported at the first call, as plain text needs none of it."""
    path = f"hmmtag.io.formats.{module}"
    return lambda *arguments: getattr(import_module(path), function)(*arguments)


def write_words(block: Block, target: Target) -> Any:
    """As a table with a row a word."""
    write_rows = FORMATS[target.format].write_rows
    assert write_rows
    return write_rows(Rows.of_words(block, target), target)


def _table(suffix: str, write_rows: Callable[[Rows, Target], Any]) -> Format:
    return Format(suffix, None, write_words, FURTHER_COLUMNS, write_rows=write_rows)


FORMATS = {
    "text": Format(".txt", read_raw, write_raw, has_tags=False),
    "lines": Format(".txt", partial(read_raw, by_line=True), None, has_tags=False),
    "tokens": Format(".txt", read_tokens, write_tokens, has_tags=False),
    "slash": Format(".txt", slash.read, slash.write),
    "columns": Format(".tsv", columns.read, columns.write, ("lemma",), True, records.write_rows),
    "vertical": Format(".vrt", columns.read, _lazy("vertical", "write"), ("lemma",)),
    "xml": Format(".xml", _lazy("xml_reader", "read"), _lazy("xml_writer", "write"), ("lemma",)),
    "conllu": Format(".conllu", conllu.read, _lazy("conllu_writer", "write"), FURTHER_COLUMNS),
    "brackets": Format(".mrg", brackets.read, None),
    "jsonl": Format(
        ".jsonl",
        _lazy("jsonl", "read"),
        _lazy("jsonl", "write"),
        _EVERY_COLUMN,
        write_rows=_lazy("jsonl", "write_rows"),
    ),
    "csv": _table(".csv", records.write_rows),
    "parquet": _table(".parquet", _lazy("parquet", "write_rows")),
    "xlsx": _table(".xlsx", _lazy("xlsx", "write_rows"))._replace(read=columns.read),
}
INPUT_FORMATS = tuple(name for name, format in FORMATS.items() if format.read)
OUTPUT_FORMATS = tuple(name for name, format in FORMATS.items() if format.write)
TABLE_FORMATS = ("csv", "parquet", "xlsx")  # a row a word
ROW_FORMATS = tuple(name for name, format in FORMATS.items() if format.write_rows)
RAW_FORMATS = ("text", "lines", "xml")  # which we cut into words, and which bring no tags


def detect(reading: Reading, expects_xml: bool = False) -> tuple[str, Reading]:
    """The format, and the reading for it. Where tags are required, weaker evidence will do."""
    if reading.delimiter:
        if columns.is_sheet_of_words(reading):
            return "columns", reading
        name = likely_text_column(reading, is_sure=True)
        raise TableOfTextsError.of(reading.source, name or "1", escape=False)
    format, verdict = _best_format(reading)
    if looks_like_xml(reading, verdict, expects_xml):
        return "xml", reading
    if verdict is not Verdict.TAGS and (mended := _despite_one_row(reading)):
        return mended
    is_sure = format == "columns" and columns.has_texts_for_words(reading)
    may_be_table = is_sure or verdict is Verdict.WORDS
    if may_be_table and (name := likely_text_column(reading, is_sure)) is not None:
        raise TableOfTextsError.of(reading.source, name)
    if verdict is Verdict.UNSURE and not reading.tagged:
        raise reading.error(
            "this could be plain text or a tagged corpus. "
            f"Say which with --input-format text or --input-format {format}."
        )
    return format, reading


def _best_format(reading: Reading) -> tuple[str, Verdict]:
    lines = [line for line in map(str.strip, reading.head.split("\n")) if line]
    if conllu.resembles(lines):
        return "conllu", Verdict.TAGS
    if looks_like_json(lines):
        return "jsonl", Verdict.TAGS
    unmarked = [line for line in lines if without_markup(line)]
    if brackets.resembles(unmarked, reading.tagged):
        return "brackets", Verdict.TAGS
    verdicts = {"slash": slash.resembles(unmarked, reading.tagged)}
    if verdicts["slash"] is not Verdict.TAGS:
        verdicts["columns"] = columns.resembles(reading)
    best = min(verdicts, key=lambda format: verdicts[format].value)
    if verdicts[best] is Verdict.WORDS:
        return "tokens" if looks_tokenised(unmarked) else "text", Verdict.WORDS
    return best, verdicts[best]


def _despite_one_row(reading: Reading) -> tuple[str, Reading] | None:
    """In a short file, one malformed row can hide the format. Its reader should name that row."""
    lines = reading.head.split("\n")
    tags = [len(FAMILIAR_TAG.findall(line)) for line in lines[:_SHORT_FILE_LINES]]
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if len(lines) > _SHORT_FILE_LINES or sum(tags) < 2 or 2 * sum(map(bool, tags)) < len(filled):
        return None
    for index in sorted(filled, key=tags.__getitem__):
        rest = replace(reading, head="\n".join(lines[:index] + lines[index + 1 :]))
        format, verdict = _best_format(replace(rest, tagged=not rest.head.isupper()))
        if verdict is Verdict.TAGS:
            return format, rest
    return None
