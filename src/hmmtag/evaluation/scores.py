"""Gold and predicted tags as arrays, and what is counted from them: scores, confusions, spans."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.api.tagger import Tagger
from hmmtag.core.arrays import Ints
from hmmtag.core.counts import checked_sentences
from hmmtag.errors import DataError, NoPathError
from hmmtag.io.reading import Corpus
from hmmtag.types import TaggedSentence

Mask = NDArray[np.bool_]
Sentences = Sequence[Sequence[str]]  # the words, or the tags, of each sentence
Pairs = Iterable[Iterable[Sequence[str]]]

NO_TAG = ""  # the prediction for each word of a sentence that the model finds impossible

_WORDS_LISTED = 5
_CONTEXT_WORDS = 10

# Begin, inside, end (or last), and single (or unit), each with or without a type.
_INSIDE_A_SPAN = re.compile(r"[BIELSU](?:[-_].+)?", re.DOTALL)


def share(part: float, whole: float) -> float | None:
    """A share of nothing is None, never an error."""
    return float(part / whole) if whole else None


@dataclass(frozen=True)
class Scores:
    """How many items the gold standard has, how many were predicted, and how many are in both."""

    gold: int
    predicted: int
    correct: int

    @property
    def precision(self) -> float | None:
        return share(self.correct, self.predicted)

    @property
    def recall(self) -> float | None:
        return share(self.correct, self.gold)

    @property
    def f1(self) -> float | None:
        return share(2 * self.correct, self.gold + self.predicted)

    def to_dict(self) -> dict[str, float | None]:
        return {"precision": self.precision, "recall": self.recall, "f1": self.f1, **vars(self)}


@dataclass(frozen=True)
class Confusion:
    gold: str
    predicted: str
    count: int
    share: float  # of all errors
    words: dict[str, int]  # the commonest few


class Mistake(NamedTuple):
    sentence: int  # counted from 1
    before: list[str]
    word: str
    after: list[str]


@dataclass(frozen=True)
class Spans:
    """A span is right only if its first word, last word and type all are."""

    overall: Scores
    by_type: dict[str, Scores]


class Outcomes:
    """Gold and predicted tags, token by token. There must be a sentence, and none may be empty."""

    def __init__(self, sentences: Sentences, gold: Sentences, predicted: Sentences) -> None:
        sides = [list(chain.from_iterable(rows)) for rows in (gold, predicted)]
        self.sentences, self.words = sentences, list(chain.from_iterable(sentences))
        self.tags: list[str] = sorted(set().union(*sides))  # all that occur on either side
        ids = {tag: index for index, tag in enumerate(self.tags)}
        # [tokens]
        self.gold, self.predicted = (np.fromiter(map(ids.get, side), np.int64) for side in sides)
        self.right: Mask = self.gold == self.predicted
        # [sentences]
        self.lengths = np.fromiter(map(len, sentences), np.int64)
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.right_by_sentence = np.add.reduceat(self.right.astype(np.int64), self.starts)

    def scores_by_tag(self) -> dict[str, Scores]:
        sides = (self.gold, self.predicted, self.gold[self.right])
        counts = [np.bincount(side, minlength=len(self.tags)).tolist() for side in sides]
        return {tag: Scores(*row) for tag, *row in zip(self.tags, *counts, strict=True)}

    def _errors_by_pair(self) -> dict[tuple[str, str], list[int]]:
        """The wrong tokens of each (gold, predicted) pair of tags, the commonest pair first."""
        wrong, tags = np.flatnonzero(~self.right), self.tags
        columns = (wrong, self.gold[wrong], self.predicted[wrong])
        errors = defaultdict(list)
        for token, gold, predicted in zip(*(column.tolist() for column in columns), strict=True):
            errors[tags[gold], tags[predicted]].append(token)
        return dict(sorted(errors.items(), key=lambda item: (-len(item[1]), item[0])))

    def confusions(self) -> list[Confusion]:
        total, words = int((~self.right).sum()), self.words
        confusions = []
        for (gold, predicted), tokens in self._errors_by_pair().items():
            commonest = Counter(words[token] for token in tokens).most_common(_WORDS_LISTED)
            count = len(tokens)
            confusions.append(Confusion(gold, predicted, count, count / total, dict(commonest)))
        return confusions

    def sample_mistakes(self, most: int) -> dict[tuple[str, str], list[Mistake]]:
        """Up to `most` mistakes for each pair of tags, spread evenly through the corpus."""
        samples = {}
        for pair, tokens in self._errors_by_pair().items():
            count = min(most, len(tokens))
            chosen = (tokens[index * len(tokens) // count] for index in range(count))
            samples[pair] = [self._in_context(token) for token in chosen]
        return samples

    def _in_context(self, token: int) -> Mistake:
        number = int(self.starts.searchsorted(token, "right"))
        words, place = self.sentences[number - 1], token - int(self.starts[number - 1])
        first, end = max(place - _CONTEXT_WORDS, 0), place + 1 + _CONTEXT_WORDS
        before = ["…"] * (first > 0) + list(words[first:place])
        after = list(words[place + 1 : end]) + ["…"] * (end < len(words))
        return Mistake(number, before, words[place], after)

    def spans(self) -> Spans | None:
        """None unless the tags are BIO tags, or their variants IOB1, BIOES and BILOU."""
        marks = [tag for tag in self.tags if tag not in ("O", NO_TAG)]
        begins = any(tag[0] == "B" or tag[2:] for tag in marks)
        if not (begins and all(map(_INSIDE_A_SPAN.fullmatch, marks))):
            return None
        gold, predicted = self._spans(self.gold), self._spans(self.predicted)
        sides = (gold, predicted, gold & predicted)
        counts = [Counter(kind for _, _, kind in side) for side in sides]
        kinds = sorted(counts[0] | counts[1])
        by_type = {kind: Scores(*(count[kind] for count in counts)) for kind in kinds}
        return Spans(Scores(*map(len, sides)), by_type)

    def _spans(self, ids: Ints) -> set[tuple[int, int, str]]:
        """(first token, last token, type). As in conlleval, a stray I begins a span."""
        mark = np.array([tag[:1] or "O" for tag in self.tags])
        kinds = [tag[2:] for tag in self.tags]
        kind = np.unique(kinds, return_inverse=True)[1][ids]
        continues = np.isin(mark, [*"IEL"])[ids] & np.roll(np.isin(mark, [*"BI"])[ids], 1)
        continues &= kind == np.roll(kind, 1)
        continues[self.starts] = False
        inside = (mark != "O")[ids]
        firsts = np.flatnonzero(inside & ~continues)
        lasts = np.flatnonzero(inside & ~np.roll(continues, -1))
        found = zip(firsts.tolist(), lasts.tolist(), ids[firsts].tolist(), strict=True)
        return {(first, last, kinds[tag]) for first, last, tag in found}


def most_confused(confusions: list[Confusion]) -> list[str]:
    """The tags that take part in errors, those in the most first."""
    errors: Counter[str] = Counter()
    for confusion in confusions:
        errors.update({confusion.gold: confusion.count, confusion.predicted: confusion.count})
    return [tag for tag, _ in errors.most_common()]


def read_once(corpus: Pairs, purpose: str) -> list[TaggedSentence]:
    """The non-empty sentences of a corpus, of which there must be one."""
    if isinstance(corpus, str | bytes | os.PathLike):
        raise TypeError("expected tagged sentences, not a path: use read_corpus(path)")
    sentences = list(checked_sentences(corpus))
    if not sentences:
        source = str(corpus) if isinstance(corpus, Corpus) else None
        raise DataError(f"no tagged words to {purpose}.", source)
    return sentences


def unzipped(sentences: Sequence[TaggedSentence]) -> tuple[Sentences, Sentences]:
    """The words and the tags."""
    words = [[word for word, _ in sentence] for sentence in sentences]
    return words, [[tag for _, tag in sentence] for sentence in sentences]


def label_all(tagger: Tagger, sentences: Sentences) -> Sentences:
    """The tagger's tags. One impossible sentence, as unsmoothed models have, stops nothing."""
    try:
        return tagger.label_sents(sentences)
    except NoPathError:
        if len(sentences) == 1:
            return [[NO_TAG] * len(sentences[0])]
        return [label_all(tagger, [words])[0] for words in sentences]
