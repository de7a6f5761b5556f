"""Scoring a tagger, or tags that were given elsewhere, against gold tags."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np

from hmmtag.api.hmm import MarkovTagger
from hmmtag.api.methods import tagger_for
from hmmtag.api.tagger import Tagger, pipeline_of
from hmmtag.core.sentence import Sentence
from hmmtag.errors import DataError, notice, shown
from hmmtag.evaluation.scores import (
    NO_TAG,
    Confusion,
    Mask,
    Outcomes,
    Pairs,
    Scores,
    Sentences,
    Spans,
    label_all,
    read_once,
    share,
    unzipped,
)
from hmmtag.evaluation.uncertainty import Calibration, bootstrap_interval, calibrate
from hmmtag.io.tagsets import TagMapping
from hmmtag.models.baseline.unigram import UnigramModel
from hmmtag.pipeline.pipeline import Pipeline

_ACCURACIES = (
    *("accuracy", "sentence_accuracy"),
    *("known_accuracy", "unknown_accuracy", "ambiguous_accuracy"),
)
_NUMBERS = (
    *("tokens", "sentences", *_ACCURACIES, "known_tokens", "unknown_tokens", "ambiguous_tokens"),
    *("untagged_sentences", "kappa", "macro_f1"),
)

_ADVICE = "Both files must hold the same tokens in the same order."

# A model trained on little text lacks some rare tags. Past this share of tokens, we say so.
_TOLERATED = 0.1


class Evaluation:
    """Every metric of one tagging. Each is worked out when it is first read.

    Shares are fractions. A metric is None where its class is empty, or where it needs a model and
    the tags came from a file.
    """

    def __init__(
        self,
        words: Sentences,
        gold: Sentences,
        predicted: Sentences,
        tagger: Tagger | None = None,
        renaming: Mapping[str, str] | None = None,
    ) -> None:
        """`renaming` gives each of the tagger's tags its name in the gold tagset."""
        self._tagger, self._renaming = tagger, renaming
        if renaming:
            predicted = [[renaming.get(tag, tag) for tag in tags] for tags in predicted]
        self._gold, self._predicted = gold, predicted
        self._outcomes = Outcomes(words, gold, predicted)

    def __repr__(self) -> str:
        return f"<hmmtag evaluation: accuracy {self.accuracy:.2%} on {self.tokens:,} tokens>"

    @property
    def tokens(self) -> int:
        return len(self._outcomes.gold)

    @property
    def sentences(self) -> int:
        return len(self._outcomes.sentences)

    @property
    def untagged_sentences(self) -> int:
        """Those with no possible path. Their words count as wrong, predicted as the tag ""."""
        return sum(tags[0] == NO_TAG for tags in self._predicted)

    @cached_property
    def accuracy(self) -> float:
        return float(self._outcomes.right.mean())

    @cached_property
    def accuracy_interval(self) -> tuple[float, float] | None:
        """A 95% interval, by a seeded bootstrap over sentences."""
        return bootstrap_interval(self._outcomes.right_by_sentence, self._outcomes.lengths)

    @property
    def sentence_accuracy(self) -> float:
        return float((self._outcomes.right_by_sentence == self._outcomes.lengths).mean())

    @property
    def known_tokens(self) -> int | None:
        return _size(self._known)

    @property
    def known_accuracy(self) -> float | None:
        """On words that the training text had, in the same casing."""
        return self._accuracy_on(self._known)

    @property
    def unknown_tokens(self) -> int | None:
        return _size(self._unknown)

    @property
    def unknown_accuracy(self) -> float | None:
        return self._accuracy_on(self._unknown)

    @property
    def ambiguous_tokens(self) -> int | None:
        return _size(self._ambiguous)

    @property
    def ambiguous_accuracy(self) -> float | None:
        """On words that the training text had with more than one tag."""
        return self._accuracy_on(self._ambiguous)

    @cached_property
    def baseline(self) -> "Evaluation | None":
        """The same metrics for giving each word its most frequent tag in the training text."""
        if self._tagger is None or self._tagger.method == "tables":  # tables hold no counts
            return None
        model = UnigramModel(pipeline_of(self._tagger).model.lexicon)
        words, tagger = self._outcomes.sentences, tagger_for(Pipeline.of(model))
        result = Evaluation(words, self._gold, tagger.label_sents(words), tagger, self._renaming)
        result._known, result._ambiguous = self._known, self._ambiguous
        return result

    @property
    def kappa(self) -> float | None:
        """Cohen's: agreement beyond what the two sides' tag frequencies would give by chance."""
        by_chance = sum(scores.gold * scores.predicted for scores in self.by_tag.values())
        agreed = int(self._outcomes.right.sum())
        return share(agreed * self.tokens - by_chance, self.tokens**2 - by_chance)

    @cached_property
    def by_tag(self) -> dict[str, Scores]:
        """Precision, recall and F1 of every gold or predicted tag."""
        scores = self._outcomes.scores_by_tag()
        return {tag: scores[tag] for tag in scores if tag != NO_TAG or scores[tag].gold}

    @property
    def macro_f1(self) -> float:
        return sum(scores.f1 or 0 for scores in self.by_tag.values()) / len(self.by_tag)

    @cached_property
    def confusions(self) -> list[Confusion]:
        """Every kind of error, the commonest first."""
        return self._outcomes.confusions()

    @cached_property
    def confusion_matrix(self) -> dict[str, dict[str, int]]:
        """{gold tag: {predicted tag: tokens}}, without the zeros."""
        cells = [(tag, tag, scores.correct) for tag, scores in self.by_tag.items()]
        cells += [(cell.gold, cell.predicted, cell.count) for cell in self.confusions]
        matrix: dict[str, dict[str, int]] = {}
        for gold, predicted, count in sorted(cell for cell in cells if cell[2]):
            matrix.setdefault(gold, {})[predicted] = count
        return matrix

    @cached_property
    def spans(self) -> Spans | None:
        """For BIO tags: the scores of whole names or chunks."""
        return self._outcomes.spans()

    @cached_property
    def calibration(self) -> Calibration | None:
        """For an HMM whose tags were not renamed: how its confidence bears on its accuracy."""
        if not isinstance(self._tagger, MarkovTagger) or self._renaming:
            return None
        confidences: list[float] = []
        for words, tags in zip(self._outcomes.sentences, self._predicted, strict=True):
            untagged = tags[0] == NO_TAG
            confidences += [0.0] * len(tags) if untagged else self._tagger.confidences(words, tags)
        return calibrate(np.array(confidences), self._outcomes.right)

    def to_dict(self) -> dict[str, Any]:
        """What `hmmtag eval --json` prints."""
        baseline, spans, interval = self.baseline, self.spans, self.accuracy_interval
        return {
            **{name: getattr(self, name) for name in _NUMBERS},
            "accuracy_interval": interval and list(interval),
            "baseline": baseline and {name: getattr(baseline, name) for name in _ACCURACIES},
            "spans": spans
            and {"overall": spans.overall.to_dict(), "by_type": _as_dicts(spans.by_type)},
            "calibration": self.calibration and asdict(self.calibration),
            "by_tag": _as_dicts(self.by_tag),
            "confusions": [asdict(confusion) for confusion in self.confusions],
            "confusion_matrix": self.confusion_matrix,
        }

    @cached_property
    def _known(self) -> Mask | None:
        return self._tokens_where(self._tagger.knows) if self._tagger else None

    @property
    def _unknown(self) -> Mask | None:
        return None if self._known is None else ~self._known

    @cached_property
    def _ambiguous(self) -> Mask | None:
        if self._tagger is None:
            return None
        tags_of, names = pipeline_of(self._tagger).model.lexicon.tag_counts, self._renaming or {}
        return self._tokens_where(lambda word: len({names.get(t, t) for t in tags_of(word)}) > 1)

    def _tokens_where(self, test: Callable[[str], bool]) -> Mask:
        words = self._outcomes.words
        passed = set(filter(test, set(words)))
        return np.fromiter(map(passed.__contains__, words), np.bool_)

    def _accuracy_on(self, tokens: Mask | None) -> float | None:
        return None if tokens is None else share(self._outcomes.right[tokens].sum(), tokens.sum())


def _size(tokens: Mask | None) -> int | None:
    return None if tokens is None else int(tokens.sum())


def _as_dicts(scores: Mapping[str, Scores]) -> dict[str, Any]:
    return {name: value.to_dict() for name, value in scores.items()}


@dataclass(frozen=True)
class Mismatch:
    gold: Counter[str]
    predicted: Counter[str]
    tagset: Collection[str]  # all the tags that could have been predicted

    @property
    def missing(self) -> float:
        """The share of tokens whose gold tag could not have been predicted."""
        return _share_outside(self.gold, self.tagset)

    @property
    def is_hopeless(self) -> bool:
        """Mostly foreign both ways, which a small model of the right tagset is not."""
        return min(self.missing, _share_outside(self.predicted, self.gold)) > 0.5

    def __str__(self) -> str:
        lacked = _commonest(self.gold, self.tagset)
        given = _commonest(self.predicted, self.gold)
        return (
            f"the tagsets {'barely overlap' if self.is_hopeless else 'differ'}: "
            f"{self.missing:.0%} of tokens have a gold tag that the tagger lacks ({lacked})"
            + (f", and it gives {given}." if given else ".")
        )


def find_mismatch(
    gold: Sentences, predicted: Sentences, tagset: Iterable[str] = ()
) -> Mismatch | None:
    """`tagset` has any further tags that could have been predicted."""
    wanted, given = (Counter(chain.from_iterable(side)) for side in (gold, predicted))
    del given[NO_TAG]
    mismatch = Mismatch(wanted, given, {*given, *tagset})
    return mismatch if mismatch.missing > _TOLERATED else None


def _share_outside(counts: Counter[str], tagset: Collection[str]) -> float:
    return sum(count for tag, count in counts.items() if tag not in tagset) / (counts.total() or 1)


def _commonest(counts: Counter[str], excluded: Collection[str]) -> str:
    return ", ".join([shown(tag) for tag, _ in counts.most_common() if tag not in excluded][:3])


def outcomes_of(result: Evaluation) -> Outcomes:
    return result._outcomes


def mismatch_of(result: Evaluation) -> Mismatch | None:
    """Why the two taggings seem to use different tagsets, if they do."""
    tagger, renaming = result._tagger, result._renaming
    if tagger is not None:
        tagset = renaming.values() if renaming else tagger.tags
        return find_mismatch(result._gold, result._predicted, tagset)
    # A file's tagset is unknown: one that only left some gold tags unused is no sign.
    if all(scores.gold for scores in result.by_tag.values()):
        return None
    return find_mismatch(result._gold, result._predicted)


def evaluate(tagger: Tagger, gold: Pairs) -> Evaluation:
    """Tag the words of `gold`, sentences of (word, tag) pairs that are read once, and score them.

    Warns if the gold tags seem to come from another tagset than the tagger's.
    """
    if not isinstance(tagger, Tagger):
        raise TypeError(f"evaluate takes a tagger and then a corpus, not {type(tagger).__name__}")
    result = score_tagger(tagger, *unzipped(read_once(gold, "evaluate on")))
    if mismatch := mismatch_of(result):
        notice(str(mismatch))
    return result


def score_tagger(
    tagger: Tagger, words: Sentences, gold: Sentences, renaming: Mapping[str, str] | None = None
) -> Evaluation:
    result = Evaluation(words, gold, label_all(tagger, words), tagger, renaming)
    warn_of_untagged(tagger.method, result.untagged_sentences, result.sentences)
    return result


def warn_of_untagged(method: str, untagged: int, sentences: int) -> None:
    if untagged:
        notice(
            f"the {method} model has no possible path for {untagged:,} of {sentences:,} "
            "sentences, whose words all count as wrong"
        )


def score_predicted(
    gold: Sequence[Sentence], predicted: Sequence[Sentence], mapping: TagMapping | None
) -> Evaluation:
    """Neither may be empty. The tokens must agree; the sentence breaks are the gold file's.

    `mapping` is for the predicted tags, if they need it.
    """
    _check_same_tokens(gold, predicted)
    given = [tag for sentence in predicted for tag in sentence.tags or ()]
    tags = iter(given)
    return Evaluation(
        [sentence.words for sentence in gold],
        [sentence.tags or () for sentence in gold],
        [list(islice(tags, len(sentence.words))) for sentence in gold],
        renaming=mapping.renaming(sorted(set(given))) if mapping else None,
    )


def _check_same_tokens(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> None:
    wanted, found = ([word for each in side for word in each.words] for side in (gold, predicted))
    if wanted == found:
        return
    shared = min(len(wanted), len(found))
    token = next((at for at in range(shared) if wanted[at] != found[at]), shared)
    if token == len(wanted):
        cause = f"{shown(found[token])} comes after the last gold token."
    else:
        source, line = _place(gold, token)
        here = "the file ends" if token == len(found) else f"found {shown(found[token])}"
        cause = f"{here} where {source}, line {line} has {shown(wanted[token])}."
    raise DataError(f"{cause} {_ADVICE}", *_place(predicted, min(token, len(found) - 1)))


def _place(sentences: Sequence[Sentence], token: int) -> tuple[str, int]:
    for sentence in sentences:
        if token < len(sentence.words):
            break
        token -= len(sentence.words)
    return sentence.source, sentence.line_of(token)
