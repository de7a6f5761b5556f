"""Tokenised text: a sentence a line, with white space between tokens."""

import re
from collections.abc import Iterable, Iterator

from hmmtag.core.limits import MAX_SENTENCE_TOKENS, MAX_TOKEN_CHARACTERS
from hmmtag.core.passage import Passage
from hmmtag.core.sentence import Sentence
from hmmtag.io.decoding import lines_by_chunk
from hmmtag.io.formats.markup import closed_up, is_break
from hmmtag.io.source import Reading, as_sentence, cannot_hold
from hmmtag.tokenize.spaced import cut_at_spaces

# A no-break space between digits groups thousands; any other white space separates.
_TOKEN = re.compile(r"\S+(?:(?<=\d)[\xa0\u2007\u202f](?=\d)\S+)*")
_SPACED_END = re.compile(r" [.!?]+( [\"'”’)\]]+)*$")
_ATTACHED_PUNCTUATION = re.compile(r"\w[,;!?](\s|$)|[a-z]{4}\.$")
_PUNCTUATED_WORD = re.compile(r"[a-z]{3}[.,;!?](?!\S)")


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


def looks_like_prose(head: str) -> bool:
    return len(_PUNCTUATED_WORD.findall(head)) > 0.02 * len(head.split())


def cut(chunks: Iterable[str], reading: Reading) -> Iterator[Passage]:
    number = 1
    for lines in lines_by_chunk(chunks, reading):
        text = "\n".join(lines)
        if "<" in text:
            text = "\n".join(["" if is_break(line.strip()) else line for line in lines])
        passage, number = cut_at_spaces(text, number), number + len(lines)
        if len(text) > min(MAX_SENTENCE_TOKENS, MAX_TOKEN_CHARACTERS):
            for sentence in passage:
                reading.check_words(sentence.words, sentence.line)
        yield passage


def read(chunks: Iterable[str], reading: Reading) -> Iterator[Sentence]:
    return (
        as_sentence(each, reading.source) for passage in cut(chunks, reading) for each in passage
    )


def fits(token: str) -> bool:
    return split(token) == [token] and "\0" not in token and token[0] != "\ufeff"


def write(sentence: Sentence, column: str | None) -> str:
    words = [*map(closed_up, sentence.words)]
    for index, word in enumerate(words):
        if not fits(word):
            raise cannot_hold(sentence, index, "tokens", "conllu or jsonl")
    return " ".join(words) + "\n"
