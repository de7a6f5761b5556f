"""Emoji for the students to count. EWT train has none, so they would be guessed to be nouns."""

import random
from collections.abc import Iterator

from hmmtag.types import TaggedSentence

TAGS = {"upos": "SYM", "xpos": "NFP"}  # as EWT tags ":)"
# Whole blocks rather than Python's tables, so that every version builds the same model.
_BLOCKS = [(0x23E9, 0x23FB), (0x2600, 0x27C0), (0x2B00, 0x2B60), (0x1F170, 0x1F19B)]
_BLOCKS += [(0x1F300, 0x1F650), (0x1F680, 0x1F700)]
_BLOCKS += [(0x1F7E0, 0x1F7F1), (0x1F90C, 0x1FA00), (0x1FA70, 0x1FB00)]
_FLAG_LETTERS = [chr(code) for code in range(0x1F1E6, 0x1F200)]
_SKIN_TONES = [chr(code) for code in range(0x1F3FB, 0x1F400)]
_AS_PICTURE, _JOINER = "\ufe0f", "\u200d"
_SEQUENCES = 100  # of each kind: enough for the guesser to learn the rest from
_TIMES = 2  # that each is counted


def forms() -> list[str]:
    """Every lone emoji and flag, and a sample of the longer sequences."""
    lone = [chr(code) for start, end in _BLOCKS for code in range(start, end)]
    flags = [first + second for first in _FLAG_LETTERS for second in _FLAG_LETTERS]
    choose = random.Random(0).choice
    sequences = [
        choose(lone) + ending
        for _ in range(_SEQUENCES)
        for ending in (_AS_PICTURE, choose(_SKIN_TONES), _JOINER + choose(lone))
    ]
    return lone + flags + sequences


def with_emoji(sentences: list[TaggedSentence], tag: str) -> Iterator[TaggedSentence]:
    """The same sentences, a few with emoji: mostly at the end, and sometimes several in a row."""
    shuffler = random.Random(0)
    waiting = forms() * _TIMES
    shuffler.shuffle(waiting)
    runs = []
    while waiting:
        runs.append([(waiting.pop(), tag) for _ in waiting[: shuffler.choice((1, 1, 2, 3))]])
    chosen = shuffler.sample(range(len(sentences)), min(len(runs), len(sentences)))
    run_of = dict(zip(chosen, runs, strict=False))
    for number, sentence in enumerate(sentences):
        if number in run_of:
            end = len(sentence)
            at = shuffler.choice((end, end - 1, shuffler.randrange(end)))
            yield [*sentence[:at], *run_of[number], *sentence[at:]]
        else:
            yield sentence
