"""Tokenised text: a sentence a line, with white space between tokens."""

import re
from collections.abc import Iterable, Iterator

from hmmtag.corpus.decoding import numbered_lines
from hmmtag.corpus.source import Reading, cannot_hold
from hmmtag.sentence import Sentence

# A no-break space between digits groups thousands; any other white space separates.
_TOKEN = re.compile(r"\S+(?:(?<=\d)[\xa0\u2007\u202f](?=\d)\S+)*")
_SPACED_END = re.compile(r" [.!?]+( [\"'”’)\]]+)*$")
_ATTACHED_PUNCTUATION = re.compile(r"\w[,;!?](\s|$)|[a-z]{4}\.$")


def split(line: str) -> list[str]:
    if line.isascii() or line.isprintable():
        return line.split()
    return _TOKEN.findall(line)


def resembles(lines: list[str]) -> bool:
    """Full stops and commas that stand apart from their words show that someone has tokenised."""
    return (
        len(lines) > 1
        and any(line.endswith(" .") and not line.endswith(". .") for line in lines)
        and sum(bool(_SPACED_END.search(line[-20:])) for line in lines) >= 0.6 * len(lines)
        and sum(bool(_ATTACHED_PUNCTUATION.search(line)) for line in lines) <= 0.02 * len(lines)
    )


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    for number, line in numbered_lines(chunks, reading):
        if words := split(line):
            reading.check_words(words, number)
            yield Sentence(words, None, reading.source, number)


def fits(token: str) -> bool:
    return split(token) == [token] and "\0" not in token and token[0] != "\ufeff"


def write(sentence: Sentence, column: str | None) -> str:
    for index, word in enumerate(sentence.words):
        if not fits(word):
            raise cannot_hold(sentence, index, "tokens", "conllu or jsonl")
    return " ".join(sentence.words) + "\n"
