"""The table of file formats, and which of them a file is in."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from hmmtag.core.passage import Passage
from hmmtag.core.sentence import Sentence
from hmmtag.io.formats import brackets, columns, conllu, json_values, jsonl, raw, slash, tokens
from hmmtag.io.formats.detection import FAMILIAR_TAG, Verdict
from hmmtag.io.formats.markup import without_markup
from hmmtag.io.formats.table_header import TableOfTextsError, likely_text_column
from hmmtag.io.source import Reading

_SHORT_FILE_LINES = 60


class Format(NamedTuple):
    read: Callable[[Iterable[str], Reading], Iterator[Sentence]]
    write: Callable[[Sentence, str | None], str] | None  # given the column for CoNLL-U's tags
    has_tags: bool
    suffix: str
    # What `read` gives, without a Python object for each word.
    cut: Callable[[Iterable[str], Reading], Iterator[Passage]] | None = None


FORMATS = {
    "text": Format(raw.read, raw.write, False, ".txt", raw.cut),
    "lines": Format(
        partial(raw.read, by_line=True), None, False, ".txt", partial(raw.cut, by_line=True)
    ),
    "tokens": Format(tokens.read, tokens.write, False, ".txt", tokens.cut),
    "slash": Format(slash.read, slash.write, True, ".txt"),
    "columns": Format(columns.read, columns.write, True, ".tsv"),
    "conllu": Format(conllu.read, conllu.write, True, ".conllu"),
    "brackets": Format(brackets.read, None, True, ".mrg"),
    "jsonl": Format(jsonl.read, jsonl.write, True, ".jsonl"),
}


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
