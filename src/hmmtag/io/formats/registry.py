"""The table of file formats, and which of them a file is in."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from hmmtag.core.block import Block
from hmmtag.core.sentence import Sentence
from hmmtag.io.formats import (
    brackets,
    columns,
    conllu,
    conllu_writer,
    json_values,
    jsonl,
    raw,
    records,
    slash,
    tokens,
)
from hmmtag.io.formats.detection import FAMILIAR_TAG, Verdict
from hmmtag.io.formats.markup import without_markup
from hmmtag.io.formats.table_header import TableOfTextsError, likely_text_column
from hmmtag.io.source import FURTHER_COLUMNS, Reading, Target

_SHORT_FILE_LINES = 60


class Format(NamedTuple):
    suffix: str
    # The readers of rare formats yield sentences, which `Document` gathers into blocks.
    read: Callable[[Iterable[str], Reading], Iterator[Block | Sentence]] | None
    write: Callable[[Block, Target], Any] | None  # gives bytes; for Parquet, Arrow's arrays
    has_tags: bool = True
    columns: tuple[str, ...] = ()  # what it writes besides the tags, if a model can give it


def _write_parquet(block: Block, target: Target) -> list[Any]:
    from hmmtag.io.arrow import parquet_arrays

    return parquet_arrays(block, target)


FORMATS = {
    "text": Format(".txt", raw.read, raw.write, has_tags=False),
    "lines": Format(".txt", partial(raw.read, by_line=True), None, has_tags=False),
    "tokens": Format(".txt", tokens.read, tokens.write, has_tags=False),
    "slash": Format(".txt", slash.read, slash.write),
    "columns": Format(".tsv", columns.read, columns.write, columns=("lemma",)),
    "conllu": Format(".conllu", conllu.read, conllu_writer.write, columns=FURTHER_COLUMNS),
    "brackets": Format(".mrg", brackets.read, None),
    "jsonl": Format(".jsonl", jsonl.read, jsonl.write, columns=(*FURTHER_COLUMNS, "unknown")),
    "csv": Format(".csv", None, records.write, columns=FURTHER_COLUMNS),
    "parquet": Format(".parquet", None, _write_parquet, columns=FURTHER_COLUMNS),
}
INPUT_FORMATS = tuple(name for name, format in FORMATS.items() if format.read)
OUTPUT_FORMATS = tuple(name for name, format in FORMATS.items() if format.write)
TABLE_FORMATS = ("csv", "parquet")  # a row a word


def detect(reading: Reading) -> tuple[str, Reading]:
    """The format, and the reading for it. Where tags are required, weaker evidence will do."""
    format, verdict = _best_format(reading)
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
    if json_values.resembles(lines):
        return "jsonl", Verdict.TAGS
    unmarked = [line for line in lines if without_markup(line)]
    if brackets.resembles(unmarked, reading.tagged):
        return "brackets", Verdict.TAGS
    verdicts = {"slash": slash.resembles(unmarked, reading.tagged)}
    if verdicts["slash"] is not Verdict.TAGS:
        verdicts["columns"] = columns.resembles(reading)
    best = min(verdicts, key=lambda format: verdicts[format].value)
    if verdicts[best] is Verdict.WORDS:
        return "tokens" if tokens.resembles(unmarked) else "text", Verdict.WORDS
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
