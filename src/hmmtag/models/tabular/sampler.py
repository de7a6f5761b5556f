"""Drawing sentences from plain tables."""

from bisect import bisect
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate

from hmmtag.core.lexicon import Lexicon
from hmmtag.errors import ModelError, shown
from hmmtag.models.markov.transitions import Transitions
from hmmtag.types import TaggedSentence

_KEPT_NUMBERS = 1 << 21


class TableSampler:
    def __init__(
        self,
        lexicon: Lexicon,
        transitions: Transitions,
        emitted: list[tuple[list[int], list[float]]],
    ) -> None:
        """`emitted` has, for each tag, its forms and their probabilities."""
        self._tags, self._transitions = lexicon.tags, transitions
        self._words = [[lexicon.forms[form] for form in forms] for forms, _ in emitted]
        self._word_totals = [list(accumulate(shares)) or [0.0] for _, shares in emitted]
        self._tag_totals = lru_cache(_KEPT_NUMBERS // len(self._tags))(self._running_totals)

    def _running_totals(self, before: int, previous: int) -> list[float]:
        row = self._transitions.row(previous, before)
        return list(accumulate((row if self._transitions.has_end else row[:-1]).tolist()))

    def __call__(self, random: Callable[[], float], max_length: int) -> list[TaggedSentence]:
        sentence: TaggedSentence = []
        before = previous = boundary = len(self._tags)
        while len(sentence) < max_length:
            totals = self._tag_totals(before, previous)
            if not totals[-1]:  # an excerpt of larger tables, or an unsmoothed model, stops here
                break
            tag = bisect(totals, random() * totals[-1], 0, len(totals) - 1)
            if tag == boundary:
                break
            totals = self._word_totals[tag]
            if not totals[-1]:
                raise ModelError(f"cannot sample: the state {shown(self._tags[tag])} emits nothing")
            word = self._words[tag][bisect(totals, random() * totals[-1], 0, len(totals) - 1)]
            sentence.append((word, self._tags[tag]))
            before, previous = previous, tag
        return [sentence]
