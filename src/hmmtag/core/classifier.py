"""Logistic regression over features that are known by fingerprints: fitting it, and storing it."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmmtag.core.arrays import Floats, Ints, Shorts, SparseRows, as_shorts, group, row_starts
from hmmtag.core.frozen import frozen
from hmmtag.core.logistic import CLASS_LIMIT, COLUMN_LIMIT, Logistic, descend
from hmmtag.core.record import ModelRecord, require

EPOCHS = 8
_RATE = 0.3
_FIRST_SQUARE = 0.1  # damps AdaGrad's first steps
_STEPS = 32  # weights are stored as whole multiples of 1 / this
_SMALLEST_ROW = 0.15  # a feature with no weight this large only slows the look-up of the others
_ATTRIBUTES = 2  # occurrences, for a feature to weigh the attributes
_COMMON = 4  # occurrences, and at least half as many as there are classes


class TrainingSet(NamedTuple):
    starts: Ints  # [examples + 1] into the next two
    keys: NDArray[np.uint64]
    values: NDArray[np.float32]
    answers: Ints  # [examples] of which at most CLASS_LIMIT are distinct
    repeats: Ints  # [examples] in each epoch


@frozen
class Classifier:
    """Sparse rows of weights, one row a feature."""

    class_tags: Ints  # the answers that it can give
    keys: NDArray[np.uint64]
    sizes: Ints  # [rows]
    weight_classes: NDArray[np.uint16]  # [weights]
    weights: Shorts  # in steps
    steps: int  # to a weight of 1
    attributes: SparseRows  # of each class. They are numbered after the classes, and weighed too

    @classmethod
    def fit(
        cls,
        examples: TrainingSet,
        on_epoch: Callable[[], None],
        *,
        penalty: float,
        least_examples: int = 1,
        sharpness: float = 1,
        dropout: float = 0,
        attributes_of: Sequence[Collection[str]] = (),
    ) -> "Classifier":
        """`penalty` is L2's. A feature with fewer than `least_examples` is dropped. Each epoch
        hides a share, `dropout`, of each example's features, so that none is relied on alone.
        `attributes_of` has each answer's, if answers have any."""
        starts, feature_keys, values, answers, repeats = examples
        class_tags, labels = np.unique(answers, return_inverse=True)
        class_count = len(class_tags)
        attributes = _shared([attributes_of[tag] if attributes_of else () for tag in class_tags])
        keys, features, occurrences = np.unique(
            feature_keys, return_inverse=True, return_counts=True
        )
        enough = occurrences >= least_examples
        is_kept, keys, occurrences = enough[features], keys[enough], occurrences[enough]
        starts, values = np.append(0, np.cumsum(is_kept, dtype=np.int64))[starts], values[is_kept]
        features = (np.cumsum(enough, dtype=np.int64) - 1)[features[is_kept]]

        # A common feature weighs every class, and a rare one only those that it was seen with.
        # Attributes are few, so it takes less to weigh them all.
        columns = np.arange(max(class_count, attributes.labels.max(initial=0) + 1), dtype=np.int64)
        rows, classes = group(features, np.repeat(labels, np.diff(starts))).keys
        parts = [(rows, classes)]
        for least, weighed in (
            (max(_COMMON, class_count // 2), columns[:class_count]),
            (_ATTRIBUTES, columns[class_count:]),
        ):
            common = np.flatnonzero(occurrences >= least)
            parts.append((np.repeat(common, len(weighed)), np.tile(weighed, len(common))))
        rows, classes = group(*map(np.concatenate, zip(*parts, strict=True))).keys
        weights = np.zeros(len(rows), dtype=np.float32)
        squares = np.full(len(rows), _FIRST_SQUARE, dtype=np.float32)
        first_weights = row_starts(rows, len(keys))
        decay = (penalty / occurrences).astype(np.float32)
        rate = _RATE / 2 if len(attributes) else _RATE  # a step then moves a class several ways
        shuffler = np.random.RandomState(0)  # the legacy generator, whose stream is frozen
        repeated = np.repeat(np.arange(len(labels), dtype=np.int64), repeats)
        weight_classes = classes.astype(np.uint16)
        for epoch in range(EPOCHS):
            order = shuffler.permutation(repeated)
            visible = values
            if dropout:
                is_visible = np.frombuffer(shuffler.bytes(len(values)), np.uint8) >= 256 * dropout
                visible = values * is_visible / np.float32(1 - dropout)
            descend(
                order, labels, starts, features, visible, first_weights, weight_classes,
                decay, attributes, rate * (1 - epoch / EPOCHS), weights, squares,
            )  # fmt: skip
            on_epoch()
        steps = as_shorts(sharpness * weights * _STEPS)
        sizes = np.diff(first_weights)
        matters = np.maximum.reduceat(np.abs(weights), first_weights[:-1]) >= _SMALLEST_ROW
        kept = np.repeat(matters, sizes)
        stored = keys[matters], sizes[matters], weight_classes[kept], steps[kept]
        return cls(class_tags, *stored, _STEPS, attributes)

    def weights_of(self, key: int, answer_count: int) -> Floats:
        """A feature's weight for every answer."""
        columns, weights = np.zeros(COLUMN_LIMIT), np.zeros(answer_count)
        for row in np.flatnonzero(self.keys == np.uint64(key)):
            first = self.sizes[:row].sum()
            entries = slice(first, first + self.sizes[row])
            columns[self.weight_classes[entries]] = self.weights[entries]
        np.add.at(columns, self.attributes.row_of_entry, columns[self.attributes.labels])
        weights[self.class_tags] = columns[: len(self.class_tags)]
        return weights / self.steps

    def compile(self) -> Logistic:
        """It reads the weights where they are."""
        return Logistic(self)

    def store(self, record: ModelRecord, prefix: str) -> None:
        record.arrays[f"{prefix}.keys"] = self.keys
        record.put_integers(f"{prefix}.steps", [self.steps])
        for name in ("class_tags", "sizes", "weight_classes", "weights"):
            record.put_integers(f"{prefix}.{name}", getattr(self, name))
        if len(self.attributes):
            record.put_rows(f"{prefix}.attributes", self.attributes)

    @classmethod
    def restore(cls, record: ModelRecord, prefix: str, tag_count: int) -> "Classifier":
        class_tags = record.integers(f"{prefix}.class_tags", below=tag_count)
        require(0 < len(class_tags) <= CLASS_LIMIT, "its classifier has too few or too many tags")
        keys = record.array(f"{prefix}.keys", "u").astype(np.uint64, copy=False)
        attributes = SparseRows.of_sets([()] * len(class_tags))
        if f"{prefix}.attributes.sizes" in record.arrays:
            attributes = record.rows(f"{prefix}.attributes", len(class_tags), COLUMN_LIMIT)
        columns = max(len(class_tags), int(attributes.labels.max(initial=0)) + 1)
        sizes = record.integers(f"{prefix}.sizes", length=len(keys), below=columns + 1)
        total = int(sizes.sum())
        classes = record.numbers(f"{prefix}.weight_classes", np.uint16, total, 0, columns - 1)
        weights = record.shorts(f"{prefix}.weights", total)
        steps = 256
        if record.version > 1:
            steps = int(record.integers(f"{prefix}.steps", length=1, low=1)[0])
        return cls(class_tags, keys, sizes, classes, weights, steps, attributes)


def _shared(attributes: Sequence[Collection[str]]) -> SparseRows:
    """For each class, the columns of its attributes that other classes have too."""
    counts = Counter(name for own in attributes for name in sorted(own))
    names = [name for name, count in counts.most_common(COLUMN_LIMIT - CLASS_LIMIT) if count > 1]
    columns = {name: column for column, name in enumerate(names, len(attributes))}
    return SparseRows.of_sets(
        [columns[name] for name in own if name in columns] for own in attributes
    )
