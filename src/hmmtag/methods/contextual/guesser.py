"""The default model's guesser, g(tag | form): fitting it to rare words, and storing it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.archive import ModelRecord, require
from hmmtag.estimation.logistic import CLASS_LIMIT, Logistic, descend
from hmmtag.methods.contextual.cues import Vocabulary
from hmmtag.structures.arrays import Ints, group, row_starts

if TYPE_CHECKING:
    from hmmtag.methods.contextual.tuning import Tuning

EPOCHS = 8
_PENALTY = 0.25  # L2
_RATE = 0.3
_FIRST_SQUARE = 0.1  # damps AdaGrad's first steps
_STEPS = 32  # weights are stored as whole multiples of 1 / this
_SMALLEST_ROW = 0.15  # a cue with no weight this large only slows the look-up of the others
_HINT_EXAMPLES = 40
_COMMON = 4  # occurrences, and at least half as many as there are classes


class Examples(NamedTuple):
    items: Ints  # known forms; or words, where the place is caseless
    places: Ints
    tags: Ints
    repeats: Ints  # in each epoch


@dataclass(frozen=True)
class Guesser:
    """Sparse rows of weights, one row a cue."""

    class_tags: Ints  # the tags that it can guess
    keys: NDArray[np.uint64]
    sizes: Ints  # [rows]
    weight_classes: Ints  # [weights]
    weights: Ints  # in steps
    steps: int  # to a weight of 1

    @classmethod
    def fit(
        cls,
        vocabulary: Vocabulary,
        examples: Examples,
        hints: Mapping[int, int],
        tuning: "Tuning",
        on_epoch: Callable[[], None],
    ) -> "Guesser":
        """`hints` maps cues' keys to the tag that each suggests until examples say otherwise."""
        items, places, tags, repeats = examples
        hinted_keys = np.repeat(np.array([*hints], dtype=np.uint64), _HINT_EXAMPLES)
        hinted_tags = np.repeat(np.array([*hints.values()], dtype=np.int64), _HINT_EXAMPLES)
        tags = np.concatenate([tags, hinted_tags])
        frequency = np.bincount(tags)
        commonest = np.argsort(-frequency, kind="stable")[: np.count_nonzero(frequency)]
        class_tags = np.sort(commonest[:CLASS_LIMIT])
        wanted = np.isin(tags, class_tags)
        labels, class_count = np.searchsorted(class_tags, tags[wanted]), len(class_tags)
        is_real, is_hint = np.split(wanted, [len(items)])
        starts, cue_keys, values = vocabulary.cue_table(
            items[is_real], places[is_real], tags[: len(items)][is_real]
        )
        # A hint is some examples that have no other cue.
        starts = np.concatenate([starts, starts[-1] + 1 + np.arange(is_hint.sum())])
        cue_keys = np.concatenate([cue_keys, hinted_keys[is_hint]])
        values = np.concatenate([values, np.ones(is_hint.sum(), dtype=np.float32)])
        keys, features, occurrences = np.unique(cue_keys, return_inverse=True, return_counts=True)
        enough = occurrences >= tuning.least_cue_examples
        is_kept, keys, occurrences = enough[features], keys[enough], occurrences[enough]
        starts, values = np.append(0, np.cumsum(is_kept))[starts], values[is_kept]
        features = (np.cumsum(enough) - 1)[features[is_kept]]

        # A common cue weighs every class; a rare one only those that it was seen with.
        common = np.flatnonzero(occurrences >= max(_COMMON, class_count // 2))
        rows, classes = group(
            np.concatenate([features, np.repeat(common, class_count)]),
            np.concatenate(
                [np.repeat(labels, np.diff(starts)), np.tile(np.arange(class_count), len(common))]
            ),
        ).keys
        weights = np.zeros(len(rows), dtype=np.float32)
        squares = np.full(len(rows), _FIRST_SQUARE, dtype=np.float32)
        first_weights = row_starts(rows, len(keys))
        decay = (_PENALTY / occurrences).astype(np.float32)
        shuffler = np.random.RandomState(0)  # the legacy generator, whose stream is frozen
        repeats = np.concatenate([repeats, np.ones_like(hinted_tags)])[wanted]
        lessons = np.repeat(np.arange(len(labels), dtype=np.int64), repeats)
        for epoch in range(EPOCHS):
            order = shuffler.permutation(lessons)
            descend(
                order, labels, starts, features, values, first_weights, classes.astype(np.uint16),
                decay, class_count, _RATE * (1 - epoch / EPOCHS), weights, squares,
            )  # fmt: skip
            on_epoch()
        steps = np.rint(tuning.guess_sharpness * weights * _STEPS).astype(np.int64)
        sizes = np.diff(first_weights)
        matters = np.maximum.reduceat(np.abs(weights), first_weights[:-1]) >= _SMALLEST_ROW
        kept = np.repeat(matters, sizes)
        return cls(class_tags, keys[matters], sizes[matters], classes[kept], steps[kept], _STEPS)

    def compile(self) -> Logistic:
        weights = self.weights / self.steps
        return Logistic(self.keys, self.sizes, self.weight_classes, weights, self.class_tags)

    def store(self, record: ModelRecord, prefix: str) -> None:
        record.arrays[f"{prefix}.keys"] = self.keys
        record.put_integers(f"{prefix}.steps", [self.steps])
        for name in ("class_tags", "sizes", "weight_classes", "weights"):
            record.put_integers(f"{prefix}.{name}", getattr(self, name))

    @classmethod
    def restore(cls, record: ModelRecord, prefix: str, tag_count: int) -> "Guesser":
        class_tags = record.integers(f"{prefix}.class_tags", below=tag_count)
        require(0 < len(class_tags) <= CLASS_LIMIT, "its guesser has too few or too many tags")
        keys = record.array(f"{prefix}.keys", "u").astype(np.uint64)
        sizes = record.integers(f"{prefix}.sizes", length=len(keys), below=len(class_tags) + 1)
        total = int(sizes.sum())
        classes = record.integers(f"{prefix}.weight_classes", length=total, below=len(class_tags))
        weights = record.integers(f"{prefix}.weights", length=total, low=-(2**20), below=2**20)
        steps = 256
        if record.version > 1:
            steps = int(record.integers(f"{prefix}.steps", length=1, low=1)[0])
        return cls(class_tags, keys, sizes, classes, weights, steps)
