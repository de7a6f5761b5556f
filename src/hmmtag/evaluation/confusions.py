"""Which tags are taken for which, on what words, and in what sentences."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from hmmtag.evaluation.outcomes import Outcomes

_WORDS_LISTED = 5
_CONTEXT_WORDS = 10


@dataclass(frozen=True)
class Confusion:
    gold: str
    predicted: str
    count: int
    share: float  # of all errors
    words: dict[str, int]  # the commonest few


@dataclass(frozen=True)
class Mistake:
    sentence: int  # counted from 1
    before: list[str]
    word: str
    after: list[str]


def errors_by_pair(outcomes: Outcomes) -> dict[tuple[str, str], list[int]]:
    """The wrong tokens of each (gold, predicted) pair of tags, the commonest pair first."""
    wrong, tags = np.flatnonzero(~outcomes.right), outcomes.tags
    columns = (wrong, outcomes.gold[wrong], outcomes.predicted[wrong])
    errors = defaultdict(list)
    for token, gold, predicted in zip(*(column.tolist() for column in columns), strict=True):
        errors[tags[gold], tags[predicted]].append(token)
    return dict(sorted(errors.items(), key=lambda item: (-len(item[1]), item[0])))


def list_confusions(outcomes: Outcomes) -> list[Confusion]:
    total, words = int((~outcomes.right).sum()), outcomes.words
    confusions = []
    for (gold, predicted), tokens in errors_by_pair(outcomes).items():
        commonest = Counter(words[token] for token in tokens).most_common(_WORDS_LISTED)
        count = len(tokens)
        confusions.append(Confusion(gold, predicted, count, count / total, dict(commonest)))
    return confusions


def most_confused(confusions: list[Confusion]) -> list[str]:
    """The tags that take part in errors, those in the most first."""
    errors: Counter[str] = Counter()
    for confusion in confusions:
        errors.update({confusion.gold: confusion.count, confusion.predicted: confusion.count})
    return [tag for tag, _ in errors.most_common()]


def sample_mistakes(outcomes: Outcomes, most: int) -> dict[tuple[str, str], list[Mistake]]:
    """Up to `most` mistakes for each pair of tags, spread evenly through the corpus."""
    samples = {}
    for pair, tokens in errors_by_pair(outcomes).items():
        count = min(most, len(tokens))
        chosen = (tokens[index * len(tokens) // count] for index in range(count))
        samples[pair] = [_in_context(outcomes, token) for token in chosen]
    return samples


def _in_context(outcomes: Outcomes, token: int) -> Mistake:
    number = int(outcomes.starts.searchsorted(token, "right"))
    words, place = outcomes.sentences[number - 1], token - int(outcomes.starts[number - 1])
    first, end = max(place - _CONTEXT_WORDS, 0), place + 1 + _CONTEXT_WORDS
    before = ["…"] * (first > 0) + list(words[first:place])
    after = list(words[place + 1 : end]) + ["…"] * (end < len(words))
    return Mistake(number, before, words[place], after)
