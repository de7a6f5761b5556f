"""Splitting a new token into the likeliest words, as Coptic needs: ⲙⲡⲉϥⲥⲱⲧⲙ is ⲙⲡⲉ ϥ ⲥⲱⲧⲙ.

It is a hidden Markov model of a token's words. A *clitic*, which is a part of several tokens, has a
state of its own. Any other word's state is its usual upos, or "unknown", which emits any string.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.record import ModelRecord, require
from hmmtag.tokenize.segmenting import EDGE, UNKNOWN, Segmenting

_CLITIC_TOKENS = 3
_MOST_CLITICS = 400
_MOST_STATES = 1000
_KNOWN = 0.2  # damps the known words, as a token that is new is likely to hold a new word


@dataclass(frozen=True)
class Segmenter:
    words: list[str]  # the clitics first
    states: Ints  # [words]
    counts: Ints  # [words] the distinct tokens that each is in; 0 for a clitic
    bigrams: Ints  # [states * states] counts

    @classmethod
    def learn(cls, tokens: Collection[tuple[str, ...]], upos: Mapping[str, str]) -> "Segmenter":
        """From each distinct token's words, which spell it."""
        counts = Counter(word for words in tokens for word in words)
        parts = Counter(word for words in tokens if len(words) > 1 for word in words)
        clitics = [word for word, n in parts.most_common(_MOST_CLITICS) if n >= _CLITIC_TOKENS]
        tags = sorted({upos[word] for word in counts})[: _MOST_STATES - _MOST_CLITICS - 2]
        of_tag = {tag: state for state, tag in enumerate(tags, UNKNOWN + 1)}
        own = {word: state for state, word in enumerate(clitics, UNKNOWN + 1 + len(tags))}
        states = own | {word: of_tag.get(upos[word], UNKNOWN) for word in counts if word not in own}
        size = UNKNOWN + 1 + len(tags) + len(clitics)
        # A word of only one token stands for the unknown ones.
        paths = (
            [EDGE, *(states[word] if counts[word] > 1 else UNKNOWN for word in words), EDGE]
            for words in tokens
        )
        steps = [first * size + second for path in paths for first, second in pairwise(path)]
        return cls(
            [*states],
            np.array([*states.values()], np.int64),
            np.array([0 if word in own else counts[word] for word in states], np.int64),
            np.bincount(steps, minlength=size * size).astype(np.int64),
        )

    @cached_property
    def compiled(self) -> Segmenting:
        size = round(len(self.bigrams) ** 0.5)
        bigrams = self.bigrams.reshape(size, size)
        novelty = (bigrams > 0).sum(1, keepdims=True) + 1e-9  # Witten-Bell
        lower = bigrams.sum(0) / max(bigrams.sum(), 1)
        transitions = (bigrams + novelty * lower) / (bigrams.sum(1, keepdims=True) + novelty)
        totals = np.bincount(self.states, self.counts, size).clip(1)
        emissions = np.where(self.counts, _KNOWN * self.counts / totals[self.states], 1)
        return Segmenting(self.words, self.states, self.counts, emissions, transitions)

    def store(self, record: ModelRecord) -> None:
        record.put_strings("segmenter.words", self.words)
        for name in ("states", "counts", "bigrams"):
            record.put_integers(f"segmenter.{name}", getattr(self, name))

    @classmethod
    def restore(cls, record: ModelRecord) -> "Segmenter | None":
        if "segmenter.bigrams" not in record.arrays:
            return None
        words, bigrams = record.strings("segmenter.words"), record.integers("segmenter.bigrams")
        size = round(len(bigrams) ** 0.5)
        require(size > UNKNOWN and size * size == len(bigrams), "its segmenter is not square")
        states = record.integers("segmenter.states", length=len(words), below=size)
        return cls(words, states, record.integers("segmenter.counts", length=len(words)), bigrams)
