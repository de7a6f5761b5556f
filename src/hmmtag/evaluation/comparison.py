"""Training several methods on the same text, and scoring them on the same text."""

import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from random import Random
from typing import Any

import numpy as np

from hmmtag.api.training import option_names, train
from hmmtag.core.checks import flag, whole_number
from hmmtag.errors import DataError, OptionError
from hmmtag.evaluation.metrics import Evaluation, find_mismatch, outcomes_of, warn_of_untagged
from hmmtag.evaluation.scores import Pairs, label_all, read_once, share, unzipped
from hmmtag.evaluation.uncertainty import paired_p_value
from hmmtag.models.registry import TRAINABLE
from hmmtag.types import Progress, TaggedSentence

Split = tuple[list[TaggedSentence], list[TaggedSentence]]  # to train on, to test on

_HELD_OUT = 0.1
_CURVE_SHARES = (1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0)


@dataclass(frozen=True)
class MethodResult:
    """With folds, accuracies are over all the test tokens, and the training time is the mean."""

    method: str
    accuracy: float
    unknown_accuracy: float | None
    sentence_accuracy: float
    fold_accuracies: list[float]
    training_seconds: float
    tokens_per_second: float
    p_value: float | None  # of the gap to the best method; None for that one


@dataclass(frozen=True)
class CurvePoint:
    share: float  # of the training sentences
    training_tokens: int
    results: list[MethodResult]


@dataclass(frozen=True)
class Comparison:
    folds: int  # 1 for a single split
    training_tokens: int  # the mean over the folds
    test_tokens: int  # the sum over the folds
    results: list[MethodResult]  # the most accurate first
    learning_curve: list[CurvePoint]  # empty unless asked for

    def to_dict(self) -> dict[str, Any]:
        """What `hmmtag compare --json` prints."""
        return asdict(self)


class _Trial:
    """One method on one split. It keeps no model, so memory does not grow with the folds."""

    def __init__(self, method: str, options: dict[str, Any], split: Split) -> None:
        words, gold = unzipped(split[1])
        started = time.perf_counter()
        tagger = train(split[0], method, **options)
        label_all(tagger, words[:1])  # tables that are built on first use count as training
        trained = time.perf_counter()
        predicted = label_all(tagger, words)
        self.training_seconds = trained - started
        self.tagging_seconds = time.perf_counter() - trained
        result = Evaluation(words, gold, predicted, tagger)
        self.right = outcomes_of(result).right_by_sentence
        self.lengths = outcomes_of(result).lengths
        self.unknown_tokens = result.unknown_tokens or 0
        self.unknown_right = round(self.unknown_tokens * (result.unknown_accuracy or 0))
        self.untagged_sentences = result.untagged_sentences


def compare(
    corpus: Pairs,
    methods: Iterable[str] | None = None,
    *,
    test: Pairs | None = None,
    folds: int | None = None,
    learning_curve: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
    **options: Any,
) -> Comparison:
    """Train each method on `corpus`, and score it on `test`, by `folds`, or on a held-out tenth.

    `methods` are by default all that need no rule file. `seed` shuffles the sentences. `options`
    are those of `train`, and each goes to the methods that have it.
    """
    settings = _settings_by_method(methods, options)
    flag("learning_curve", learning_curve)
    splits = _split(corpus, test, folds, Random(whole_number("seed", seed, 0)))
    fewest = min(len(training) for training, _ in splits)
    shares = [part for part in _CURVE_SHARES if part * fewest >= 1] if learning_curve else [1.0]
    points, done, total = [], 0, len(shares) * len(splits) * len(settings)
    for part in shares:
        trials: dict[str, list[_Trial]] = {method: [] for method in settings}
        tokens = 0
        for training, held_out in splits:
            subset = _subset(training, part, Random(seed))
            tokens += sum(map(len, subset))
            for method in settings:
                if progress:
                    progress("Models trained", done, total)
                trials[method].append(_Trial(method, settings[method], (subset, held_out)))
                done += 1
        points.append(CurvePoint(part, round(tokens / len(splits)), _rank(trials)))
    for method, runs in trials.items():  # those of the last share, which is the whole
        untagged = sum(trial.untagged_sentences for trial in runs)
        warn_of_untagged(method, untagged, sum(len(held_out) for _, held_out in splits))
    test_tokens = sum(len(sentence) for _, held_out in splits for sentence in held_out)
    curve, whole = points if learning_curve else [], points[-1]
    return Comparison(len(splits), whole.training_tokens, test_tokens, whole.results, curve)


def _settings_by_method(
    methods: Iterable[str] | None, options: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    if isinstance(methods, str):
        raise TypeError("methods must be a list of names, not a single string")
    if methods is None:
        methods = [method for method in TRAINABLE if method != "rules" or "rules" in options]
    settings = {
        method: {name: options[name] for name in option_names(method) if name in options}
        for method in methods
    }
    if not settings:
        raise OptionError(f"no methods to compare. Choose from: {', '.join(TRAINABLE)}")
    for name in options:
        if not any(name in taken for taken in settings.values()):
            raise OptionError(f"none of {', '.join(settings)} has the option {name!r}")
    return settings


def _split(corpus: Pairs, test: Pairs | None, folds: int | None, random: Random) -> list[Split]:
    if folds is not None:
        whole_number("folds", folds, 2)
        if test is not None:
            raise OptionError("give either a test corpus or a number of folds, not both")
    sentences = read_once(corpus, "train on")
    if test is not None:
        held_out = read_once(test, "test on")
        mismatch = find_mismatch(unzipped(held_out)[1], unzipped(sentences)[1])
        if mismatch and mismatch.is_hopeless:
            raise DataError(f"{mismatch} The two corpora must use the same tags.")
        return [(sentences, held_out)]
    if len(sentences) < (folds or 2):
        raise DataError(
            f"the split needs {folds or 2} sentences, and the corpus has {len(sentences)}."
        )
    order = random.sample(range(len(sentences)), len(sentences))
    tenth = order[: max(round(len(order) * _HELD_OUT), 1)]
    parts = [set(order[fold::folds]) for fold in range(folds)] if folds else [set(tenth)]
    return [
        (
            [sentence for index, sentence in enumerate(sentences) if index not in part],
            [sentences[index] for index in sorted(part)],
        )
        for part in parts
    ]


def _subset(sentences: list[TaggedSentence], part: float, random: Random) -> list[TaggedSentence]:
    """A random share, in its first order. From one seed, each share holds the smaller ones."""
    order = random.sample(range(len(sentences)), len(sentences))
    return [sentences[index] for index in sorted(order[: int(part * len(order))])]


def _rank(trials: dict[str, list[_Trial]]) -> list[MethodResult]:
    right = {name: np.concatenate([trial.right for trial in trials[name]]) for name in trials}
    ranked = sorted(trials, key=lambda method: -right[method].sum())
    lengths = np.concatenate([trial.lengths for trial in trials[ranked[0]]])
    return [
        MethodResult(
            method,
            float(right[method].sum() / lengths.sum()),
            share(sum(t.unknown_right for t in runs), sum(t.unknown_tokens for t in runs)),
            float((right[method] == lengths).mean()),
            [float(trial.right.sum() / trial.lengths.sum()) for trial in runs],
            sum(trial.training_seconds for trial in runs) / len(runs),
            float(lengths.sum() / max(sum(trial.tagging_seconds for trial in runs), 1e-9)),
            None if method == ranked[0] else paired_p_value(right[ranked[0]], right[method]),
        )
        for method in ranked
        for runs in [trials[method]]
    ]
