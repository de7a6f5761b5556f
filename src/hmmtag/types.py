"""Small types that every layer shares."""

import os
from collections.abc import Callable
from typing import NamedTuple

StrPath = str | os.PathLike[str]
TaggedSentence = list[tuple[str, str]]
# Told of each stage of long work: (what is being done, steps done, steps in all).
Progress = Callable[[str, int, int], None]


class Token(NamedTuple):
    """A tagged slice of raw text: `text == source[start:end]`."""

    text: str
    tag: str
    start: int
    end: int


class Word(NamedTuple):
    """A word with all that a model knows of it. The words of a multiword token, such as de and le
    in French du, share its offsets."""

    text: str
    lemma: str | None
    upos: str | None
    xpos: str | None
    feats: str | None  # as in CoNLL-U: Number=Sing|Person=3, or _ for none
    start: int
    end: int


class Match(NamedTuple):
    """Words that fit a pattern: `text == texts[row][start:end]`."""

    row: int
    sentence: int  # counted from 0 in its text
    text: str
    lemma: str | None  # its words' lemmas, with spaces between
    start: int
    end: int


class TagPath(NamedTuple):
    """One tagging of a sentence, with the natural logarithm of P(tags, words)."""

    tags: list[str]
    log_prob: float


class Entry(NamedTuple):
    """A line of a user's lexicon or word list."""

    word: str
    tags: tuple[str, ...]
    lemma: str | None = None
    line: int | None = None
