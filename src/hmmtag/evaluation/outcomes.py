"""Gold and predicted tags, token by token, as arrays that every metric is counted from."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Ints
from hmmtag.core.counts import checked_sentences
from hmmtag.errors import DataError, NoPathError
from hmmtag.evaluation.scores import Scores
from hmmtag.io.reading import Corpus
from hmmtag.pipeline.tagger import Tagger
from hmmtag.types import TaggedSentence

Mask = NDArray[np.bool_]
Rows = Sequence[Sequence[str]]  # the words, or the tags, of each sentence
Pairs = Iterable[Iterable[Sequence[str]]]

NO_TAG = ""  # the prediction for each word of a sentence that the model finds impossible


@dataclass(frozen=True, eq=False)
class Outcomes:
    sentences: Rows
    tags: list[str]  # all that occur on either side, sorted
    gold: Ints  # [tokens] indices of `tags`
    predicted: Ints  # [tokens]

    @classmethod
    def of(cls, sentences: Rows, gold: Rows, predicted: Rows) -> "Outcomes":
        """There must be a sentence, and none may be empty."""
        sides = [list(chain.from_iterable(rows)) for rows in (gold, predicted)]
        tags = sorted(set().union(*sides))
        ids = {tag: index for index, tag in enumerate(tags)}
        gold_ids, predicted_ids = (np.fromiter(map(ids.get, side), np.int64) for side in sides)
        return cls(sentences, tags, gold_ids, predicted_ids)

    @cached_property
    def words(self) -> list[str]:
        return list(chain.from_iterable(self.sentences))

    @cached_property
    def lengths(self) -> Ints:
        return np.fromiter(map(len, self.sentences), np.int64)

    @cached_property
    def starts(self) -> Ints:
        """[sentences] the index of each one's first token."""
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def right(self) -> Mask:
        return np.asarray(self.gold == self.predicted)

    @cached_property
    def right_by_sentence(self) -> Ints:
        return np.add.reduceat(self.right.astype(np.int64), self.starts)

    def scores_by_tag(self) -> dict[str, Scores]:
        sides = (self.gold, self.predicted, self.gold[self.right])
        counts = [np.bincount(side, minlength=len(self.tags)).tolist() for side in sides]
        return {tag: Scores(*row) for tag, *row in zip(self.tags, *counts, strict=True)}


def read_once(corpus: Pairs, purpose: str) -> list[TaggedSentence]:
    """The non-empty sentences of a corpus, of which there must be one."""
    if isinstance(corpus, str | bytes | os.PathLike):
        raise TypeError("expected tagged sentences, not a path: use read_corpus(path)")
    sentences = list(checked_sentences(corpus))
    if not sentences:
        raise nothing_to(purpose, str(corpus) if isinstance(corpus, Corpus) else None)
    return sentences


def nothing_to(purpose: str, source: str | None) -> DataError:
    return DataError(f"no tagged words to {purpose}.", source)


def unzipped(sentences: Sequence[TaggedSentence]) -> tuple[Rows, Rows]:
    """The words and the tags."""
    return (
        [[word for word, _ in sentence] for sentence in sentences],
        [[tag for _, tag in sentence] for sentence in sentences],
    )


def label_all(tagger: Tagger, sentences: Rows) -> Rows:
    """The tagger's tags. One impossible sentence, as unsmoothed models have, stops nothing."""
    try:
        return tagger.label_sents(sentences)
    except NoPathError:
        return [_label_one(tagger, words) for words in sentences]


def _label_one(tagger: Tagger, words: Sequence[str]) -> list[str]:
    try:
        return tagger.label_sents([words])[0]
    except NoPathError:
        return [NO_TAG] * len(words)
