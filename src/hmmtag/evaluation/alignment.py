"""Matching a system's words to the gold ones, by the rules of the CoNLL 2018 shared task.

A word's place is that of its token, counted in characters that are not white space.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hmmtag.core.sentence import Sentence
from hmmtag.evaluation.scores import Scores
from hmmtag.io.formats.conllu import surface_tokens


class Placed(NamedTuple):
    sentence: Sentence
    position: int
    start: int
    end: int
    fused: bool  # part of a multiword token, such as "de" and "le" in "du"


class Alignment:
    def __init__(self, gold: Iterable[Sentence], found: Iterable[Sentence]) -> None:
        """Both must spell the same text."""
        self._sides = list(_place(gold)), list(_place(found))
        self._words = [[word for words in side for word in words] for side in self._sides]
        self.pairs = list(_align(*self._words))

    @property
    def sentences(self) -> Scores:
        return _common(
            *({(words[0].start, words[-1].end) for words in side} for side in self._sides)
        )

    @property
    def tokens(self) -> Scores:
        return _common(*({(word.start, word.end) for word in side} for side in self._words))

    def words(self, right: int | None = None) -> Scores:
        """Of which so many are right; by default, all that were matched."""
        gold, found = map(len, self._words)
        return Scores(gold, found, len(self.pairs) if right is None else right)


def _common(*sides: set[tuple[int, int]]) -> Scores:
    return Scores(len(sides[0]), len(sides[1]), len(sides[0] & sides[1]))


def squeezed(text: str) -> str:
    return "".join(text.split()).replace("\u200b", "").replace("\ufeff", "")


def _place(sentences: Iterable[Sentence]) -> Iterator[list[Placed]]:
    end = 0
    for sentence in sentences:
        words: list[Placed] = []
        for token in surface_tokens(sentence):
            start, end, first = end, end + len(squeezed(token.form)), len(words)
            words += [
                Placed(sentence, first + at, start, end, token.words > 1)
                for at in range(token.words)
            ]
        yield words


def _align(gold: list[Placed], found: list[Placed]) -> Iterator[tuple[Placed, Placed]]:
    """Match words that have the same place; or, around a multiword token, the same form."""
    sides, at = (gold, found), [0, 0]
    while at[0] < len(gold) and at[1] < len(found):
        wanted, given = gold[at[0]], found[at[1]]
        if wanted.fused or given.fused:
            yield from _common_subsequence(*_take_stretch(sides, at))
        elif (wanted.start, wanted.end) == (given.start, given.end):
            yield wanted, given
            at = [at[0] + 1, at[1] + 1]
        else:
            at[wanted.start > given.start] += 1


def _take_stretch(sides: tuple[list[Placed], list[Placed]], at: list[int]) -> list[list[Placed]]:
    """Each side's words as far as overlapping multiword tokens reach. Moves `at` past them."""
    lead = 0 if sides[0][at[0]].fused else 1
    first, other = sides[lead][at[lead]], sides[1 - lead][at[1 - lead]]
    at[1 - lead] += not other.fused and other.start < first.start
    end, taken = first.end, list[list[Placed]]([[], []])
    while True:
        heads = {side: sides[side][at[side]] for side in (0, 1) if at[side] < len(sides[side])}
        if not any(word.start < end if word.fused else word.end <= end for word in heads.values()):
            return taken
        side = min(heads, key=lambda side: heads[side].start)
        end = max(end, heads[side].end * heads[side].fused)
        taken[side].append(heads[side])
        at[side] += 1


def _common_subsequence(gold: list[Placed], found: list[Placed]) -> Iterator[tuple[Placed, Placed]]:
    """The longest, by forms in any casing. Of several, that with the earliest matches."""
    wanted, given = ([w.sentence.words[w.position].lower() for w in side] for side in (gold, found))
    longest = [[0] * (len(given) + 1) for _ in range(len(wanted) + 1)]  # of wanted[i:], given[j:]
    for i in reversed(range(len(wanted))):
        for j in reversed(range(len(given))):
            matched = longest[i + 1][j + 1] + (wanted[i] == given[j])
            longest[i][j] = max(matched, longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(wanted) and j < len(given):
        if wanted[i] == given[j]:
            yield gold[i], found[j]
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
