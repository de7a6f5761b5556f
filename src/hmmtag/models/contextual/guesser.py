"""Fitting the default model's guesser, g(tag | form), to rare words."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from hmmtag.core.arrays import Ints
from hmmtag.core.classifier import Classifier, TrainingSet
from hmmtag.core.logistic import CLASS_LIMIT
from hmmtag.models.contextual.features import Vocabulary
from hmmtag.models.contextual.tuning import Tuning

_PENALTY = 0.25
_HINT_EXAMPLES = 40


class Examples(NamedTuple):
    items: Ints  # known forms; or words, where the place is caseless
    places: Ints
    tags: Ints
    repeats: Ints  # in each epoch


def fit_guesser(
    vocabulary: Vocabulary,
    examples: Examples,
    hints: Mapping[int, int],
    tuning: Tuning,
    on_epoch: Callable[[], None],
) -> Classifier:
    """`hints` maps features' keys to the tag that each suggests until examples say otherwise."""
    hinted_keys = np.repeat(np.array([*hints], dtype=np.uint64), _HINT_EXAMPLES)
    hinted_tags = np.repeat(np.array([*hints.values()], dtype=np.int64), _HINT_EXAMPLES)
    frequency = np.bincount(np.concatenate([examples.tags, hinted_tags]))
    commonest = np.argsort(-frequency, kind="stable")[:CLASS_LIMIT]
    is_real, is_hint = np.isin(examples.tags, commonest), np.isin(hinted_tags, commonest)
    items, places, tags, repeats = (column[is_real] for column in examples)
    starts, keys, values = vocabulary.feature_table(items, places, tags)
    ones = np.ones(is_hint.sum(), dtype=np.int64)  # a hint is some examples with no other feature
    lessons = TrainingSet(
        np.concatenate([starts, starts[-1] + np.cumsum(ones)]),
        np.concatenate([keys, hinted_keys[is_hint]]),
        np.concatenate([values, ones.astype(np.float32)]),
        np.concatenate([tags, hinted_tags[is_hint]]),
        np.concatenate([repeats, ones]),
    )
    return Classifier.fit(
        lessons,
        on_epoch,
        penalty=_PENALTY,
        least_examples=tuning.least_cue_examples,
        sharpness=tuning.guess_sharpness,
    )
