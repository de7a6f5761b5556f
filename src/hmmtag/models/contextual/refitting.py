"""Teaching a fitted guesser more examples, by a few more steps of its descent."""

import numpy as np

from hmmtag.core.arrays import SparseRows, as_shorts, group, row_starts, sums
from hmmtag.core.classifier import Classifier, TrainingSet
from hmmtag.core.logistic import CLASS_LIMIT, descend

_EPOCHS = 3
_RATE = 0.07
_FIRST_SQUARE = 1.0  # keeps the first steps small, so that the old weights mostly stay
_NEW_BIAS = -2.0  # or a new class would win wherever the old ones are all unlikely
_COMMON = 4  # occurrences, for a feature to weigh every new class


def refitted(old: Classifier, examples: TrainingSet) -> Classifier:
    """An answer that it could not give becomes a class, while there is room."""
    count = len(old.class_tags)
    class_tags = np.append(old.class_tags, np.setdiff1d(examples.answers, old.class_tags))
    class_tags = class_tags[: max(count, CLASS_LIMIT)]
    gained = np.arange(count, len(class_tags), dtype=np.int64)
    attributes = SparseRows(  # whose columns come after the classes
        np.pad(old.attributes.starts, (0, len(gained)), "edge"),
        old.attributes.labels + np.intc(len(gained)),
    )
    class_of_tag = np.full(max(class_tags.max(), examples.answers.max()) + 1, -1, np.int64)
    class_of_tag[class_tags] = np.arange(len(class_tags))
    labels = class_of_tag[examples.answers]

    # A feature keeps its weights, and gains one for each class that it is now seen with.
    keys, rows = np.unique(np.append(old.keys, examples.keys), return_inverse=True)
    old_rows, features = np.repeat(rows[: len(old.keys)], old.sizes), rows[len(old.keys) :]
    seen_with = np.repeat(labels, np.diff(examples.starts))
    common = np.flatnonzero(np.bincount(features) >= _COMMON)
    old_columns = old.weight_classes + len(gained) * (old.weight_classes >= count)
    entries = group(
        np.concatenate([old_rows, features[seen_with >= 0], np.repeat(common, len(gained))]),
        np.concatenate([old_columns, seen_with[seen_with >= 0], np.tile(gained, len(common))]),
        in_runs=True,
    )
    row, column = entries.keys
    weights, squares = np.zeros(len(row), np.float32), np.full(len(row), _FIRST_SQUARE, np.float32)
    weights[entries.of_row[: len(old_rows)]] = old.weights / old.steps
    is_bias = row == np.bincount(features).argmax()  # the feature that every example has
    weights[is_bias & np.isin(column, gained)] = _NEW_BIAS
    shuffler = np.random.RandomState(0)  # the legacy generator, whose stream is frozen
    repeated = np.repeat(np.arange(len(labels), dtype=np.int64), examples.repeats * (labels >= 0))
    for epoch in range(_EPOCHS):
        descend(
            shuffler.permutation(repeated), labels, examples.starts, features, examples.values,
            row_starts(row, len(keys)), column.astype(np.uint16), np.zeros(len(keys), np.float32),
            attributes, _RATE * (1 - epoch / _EPOCHS), weights, squares,
        )  # fmt: skip
    steps = as_shorts(weights * old.steps)
    matters = sums(row, steps != 0, len(keys)) > 0
    return Classifier(
        class_tags, keys[matters], np.bincount(row, minlength=len(keys))[matters],
        column[matters[row]].astype(np.uint16), steps[matters[row]], old.steps, attributes,
    )  # fmt: skip
