"""Multinomial logistic regression whose features each weigh some classes, or all of them.

A feature may also weigh an *attribute*, such as Case=Gen, and so every class that has it. That lets
a rare tag learn from its like.
"""

cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from hmmtag.core.index cimport Slot, find, home
from hmmtag.core.memory cimport prefetch
from hmmtag.core.search cimport rows_of

import numpy as np

CLASS_LIMIT, COLUMN_LIMIT = MAX_CLASSES, MAX_COLUMNS
cdef float NEGLIGIBLE = 1e-3  # an error that is not worth a step


cdef Columns columns_of(attributes) except *:
    class_count = len(attributes.starts) - 1
    count = max(class_count, attributes.labels.max(initial=0) + 1)
    if not 0 < class_count <= MAX_CLASSES or count > MAX_COLUMNS:
        raise ValueError("too few or too many classes")
    return Columns(class_count, count, rows_of(attributes))


ctypedef fused Weight:  # while it is fitted, and afterwards
    float
    int16_t


cdef inline void add_row(
    float* scores, int count, const Weight* weights, const uint16_t* classes, int size, float value
) noexcept nogil:
    cdef int index
    if size == count:
        for index in range(size):
            scores[index] += value * weights[index]
    else:
        for index in range(size):
            scores[classes[index]] += value * weights[index]


cdef inline void to_probabilities(float* scores, const Columns* columns) noexcept nogil:
    cdef int index, entry
    for index in range(columns.class_count if columns.count > columns.class_count else 0):
        for entry in range(columns.attributes.starts[index], columns.attributes.starts[index + 1]):
            scores[index] += scores[columns.attributes.labels[entry]]
    softmax(scores, columns.class_count)


cdef inline void softmax(float* scores, int count) noexcept nogil:
    """With an exponential of our own: it vectorises, and is the same on every platform."""
    cdef float top = scores[0], total = 0, power, rest, scale
    cdef int32_t whole, bits
    cdef int index
    for index in range(count):
        top = max(top, scores[index])
    for index in range(count):
        scores[index] = max(scores[index], top - <float>30)
    for index in range(count):
        power = (scores[index] - top) * <float>1.442695  # e^x = 2^whole * 2^rest
        whole = <int32_t>(power - <float>0.5)
        rest = power - whole
        bits = (whole + 127) << 23
        memcpy(&scale, &bits, sizeof(float))
        scores[index] = scale * (<float>1 + rest * (<float>0.6931472 + rest * (
            <float>0.2402265 + rest * (<float>0.0555041 + rest * (
                <float>0.0096181 + rest * <float>0.0013334
            ))
        )))
    for index in range(count):
        total += scores[index]
    scale = <float>1 / total
    for index in range(count):
        scores[index] *= scale


@cython.final
cdef class Logistic:
    """A `Classifier` at work. A row with a weight for every column lists them in order."""

    def __init__(self, classifier):
        sizes = classifier.sizes
        self.rows = Index(classifier.keys, np.cumsum(sizes) - sizes, sizes)
        self.weights = <const int16_t*><size_t>classifier.weights.ctypes.data
        self.weight_classes = <const uint16_t*><size_t>classifier.weight_classes.ctypes.data
        self.step, self.class_tags = 1 / classifier.steps, classifier.class_tags
        self.columns, self.keep_alive = columns_of(classifier.attributes), classifier

    cdef void predict(self, const Features* features, float* probabilities) noexcept nogil:
        """`probabilities` needs room for every column."""
        cdef const Slot* rows[MAX_FEATURES]
        cdef const int16_t* weights = self.weights
        cdef const uint16_t* classes = self.weight_classes
        cdef int index, first, known = 0
        cdef float values[MAX_FEATURES]
        for index in range(features.count):
            prefetch(home(self.rows.table, features.items[index].key))
        for index in range(features.count):
            rows[known] = find(self.rows.table, features.items[index].key)
            values[known] = features.items[index].value * self.step
            prefetch(weights + rows[known].first)
            prefetch(classes + rows[known].first)
            known += rows[known].first >= 0
        memset(probabilities, 0, self.columns.count * sizeof(float))
        for index in range(known):
            first = rows[index].first
            add_row(
                probabilities, self.columns.count, weights + first, classes + first,
                rows[index].second, values[index],
            )
        to_probabilities(probabilities, &self.columns)


def descend(
    const int64_t[::1] order, const int64_t[::1] labels, const int64_t[::1] example_starts,
    const int64_t[::1] features, const float[::1] values, const int64_t[::1] row_starts,
    const uint16_t[::1] weight_classes, const float[::1] decay, attributes, float rate,
    float[::1] weights, float[::1] squares,
):
    """One AdaGrad pass over the examples in `order`, changing `weights` and `squares` in place.

    `decay` is each feature's share of the L2 penalty for one of its occurrences, and `squares`
    each weight's sum of squared gradients.
    """
    cdef Columns columns = columns_of(attributes)
    cdef float errors[MAX_COLUMNS]
    cdef float gathered[MAX_COLUMNS]
    cdef Py_ssize_t step, example, entry, first
    cdef int index, size, count = columns.count
    with nogil:
        for step in range(order.shape[0]):
            example = order[step]
            memset(errors, 0, count * sizeof(float))
            for entry in range(example_starts[example], example_starts[example + 1]):
                if values[entry] == 0:
                    continue
                first = row_starts[features[entry]]
                size = row_starts[features[entry] + 1] - first
                add_row(
                    errors, count, &weights[first], &weight_classes[first], size, values[entry]
                )
            to_probabilities(errors, &columns)
            errors[labels[example]] -= 1
            if errors[labels[example]] > -NEGLIGIBLE:
                continue
            add_up_attributes(errors, &columns)
            for entry in range(example_starts[example], example_starts[example + 1]):
                if values[entry] == 0:
                    continue
                first = row_starts[features[entry]]
                size = row_starts[features[entry] + 1] - first
                if size < count:
                    for index in range(size):
                        gathered[index] = errors[weight_classes[first + index]]
                update_row(
                    &weights[first], &squares[first],
                    &gathered[0] if size < count else &errors[0], size, values[entry],
                    decay[features[entry]], rate,
                )


cdef inline void add_up_attributes(float* errors, const Columns* columns) noexcept nogil:
    cdef int index, entry
    memset(errors + columns.class_count, 0, (columns.count - columns.class_count) * sizeof(float))
    for index in range(columns.class_count if columns.count > columns.class_count else 0):
        for entry in range(columns.attributes.starts[index], columns.attributes.starts[index + 1]):
            errors[columns.attributes.labels[entry]] += errors[index]


cdef inline void update_row(
    float* weights, float* squares, const float* errors, int size, float value, float decay,
    float rate,
) noexcept nogil:
    cdef int index
    cdef float gradient
    for index in range(size):
        gradient = errors[index] * value + decay * weights[index]
        squares[index] += gradient * gradient
        weights[index] -= rate * gradient / sqrtf(squares[index])
