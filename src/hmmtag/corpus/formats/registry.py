"""The table of file formats, and which of them a file is in."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from hmmtag.corpus.formats import brackets, columns, conllu, jsonl, raw, slash, tokens
from hmmtag.corpus.formats.detection import Verdict
from hmmtag.corpus.source import Reading
from hmmtag.sentence import Sentence
from hmmtag.words.passage import Passage


class Format(NamedTuple):
    read: Callable[[Iterable[str], Reading], Iterator[Sentence]]
    write: Callable[[Sentence, str | None], str] | None  # given the column for CoNLL-U's tags
    has_tags: bool
    suffix: str
    # What `read` gives, without a Python object for each word.
    cut: Callable[[Iterable[str], Reading], Iterator[Passage]] | None = None


FORMATS = {
    "text": Format(raw.read, raw.write, False, ".txt", raw.cut),
    "tokens": Format(tokens.read, tokens.write, False, ".txt", tokens.cut),
    "slash": Format(slash.read, slash.write, True, ".txt"),
    "columns": Format(columns.read, columns.write, True, ".tsv"),
    "conllu": Format(conllu.read, conllu.write, True, ".conllu"),
    "brackets": Format(brackets.read, None, True, ".mrg"),
    "jsonl": Format(jsonl.read, jsonl.write, True, ".jsonl"),
}


def detect(reading: Reading) -> str:
    """Judge by content, never by name. Where tags are required, weaker evidence will do."""
    lines = [line for line in map(str.strip, reading.head.split("\n")) if line]
    if conllu.resembles(lines):
        return "conllu"
    if jsonl.resembles(lines):
        return "jsonl"
    if brackets.resembles(lines, reading.tagged):
        return "brackets"
    verdicts = {"slash": slash.resembles(lines, reading.tagged)}
    if verdicts["slash"] is not Verdict.TAGS:
        verdicts["columns"] = columns.resembles(reading)
    best = min(verdicts, key=lambda format: verdicts[format].value)
    if verdicts[best] is Verdict.WORDS:
        return "tokens" if tokens.resembles(lines) else "text"
    if verdicts[best] is Verdict.UNSURE and not reading.tagged:
        raise reading.error(
            "this could be plain text or a tagged corpus. "
            f"Say which with --input-format text or --input-format {best}."
        )
    return best
