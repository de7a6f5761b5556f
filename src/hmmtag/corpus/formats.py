"""The table of file formats, and which of them a file is in."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from hmmtag.corpus import brackets, conllu, raw, slash, tokens
from hmmtag.corpus.evidence import Verdict, judge
from hmmtag.corpus.sentence import Reading, Sentence


class Format(NamedTuple):
    read: Callable[[Iterable[str], Reading], Iterator[Sentence]]
    write: Callable[[Sentence, str | None], str] | None
    has_tags: bool


FORMATS = {
    "text": Format(raw.read, None, False),
    "tokens": Format(tokens.read, tokens.write, False),
    "slash": Format(slash.read, slash.write, True),
    "conllu": Format(conllu.read, conllu.write, True),
    "brackets": Format(brackets.read, None, True),
}


def detect(reading: Reading) -> str:
    lines = [line for line in map(str.strip, reading.head.split("\n")) if line]
    if conllu.resembles(lines):
        return "conllu"
    if brackets.resembles(lines):
        return "brackets"
    sample = slash.tokens_in(lines)
    mark = slash.separator_of(sample)
    pairs = [t.rpartition(mark)[::2] for t in sample if mark in t[1:-1]]
    if len(pairs) > 0.7 * len(sample) and (reading.tagged or judge(pairs) is Verdict.TAGS):
        return "slash"
    return "tokens" if tokens.resembles(lines) else "text"
