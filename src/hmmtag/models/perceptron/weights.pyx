"""The perceptron's weights: for each feature, a sparse row of the tags that it has an opinion on.

Only what training changes is held, so memory follows the mistakes and not features × tags.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from hmmtag.core.index cimport Slot
from hmmtag.core.memory cimport release, reserve

import numpy as np


@cython.final
cdef class Weights:
    """Starts with the given rows, whose weights are listed end to end.

    Only one that started empty may be changed, and only until it is shared.
    """

    def __init__(
        self, const uint64_t[::1] keys, const int64_t[::1] sizes, const int64_t[::1] tags,
        const double[::1] values,
    ):
        cdef Py_ssize_t entry
        if keys.shape[0] != sizes.shape[0] or not np.sum(sizes) == tags.shape[0] == values.shape[0]:
            raise ValueError("the columns differ in length")
        self.rows, self.end = Index(keys, np.cumsum(sizes) - sizes, sizes), tags.shape[0]
        self.weights = <Weight*>reserve(&self.weight_buffer, tags.shape[0] * sizeof(Weight))
        for entry in range(tags.shape[0]):
            self.weights[entry] = Weight(tags[entry], values[entry])

    @staticmethod
    def empty():
        nothing = np.zeros(0, dtype=np.int64)
        return Weights(nothing.astype(np.uint64), nothing, nothing, np.zeros(0))

    def __dealloc__(self):
        release(&self.weight_buffer)
        release(&self.delay_buffer)

    cdef int change(self, uint64_t key, int tag, float amount) except -1:
        cdef Slot* row = self.rows.claim(key)
        cdef Py_ssize_t entry, room, size = row.second
        for entry in range(row.first, row.first + size):
            if self.weights[entry].tag == tag:
                self.weights[entry].value += amount
                self.delays[entry] += amount * self.time
                return 0
        if size == 0 or (size > 1 and size & (size - 1) == 0):
            # A row's room is a power of two. This one is full, and moves to the end.
            room = max(2 * size, 2)
            if self.end + room >= 1 << 31:
                raise MemoryError
            self.weights = <Weight*>reserve(&self.weight_buffer, (self.end + room) * sizeof(Weight))
            self.delays = <double*>reserve(&self.delay_buffer, (self.end + room) * sizeof(double))
            if size:
                memcpy(self.weights + self.end, self.weights + row.first, size * sizeof(Weight))
                memcpy(self.delays + self.end, self.delays + row.first, size * sizeof(double))
            row.first = self.end
            self.end += room
        self.weights[row.first + size] = Weight(tag, amount)
        self.delays[row.first + size] = amount * self.time
        row.second += 1
        return 0

    def averaged(self):
        """(key, tag, mean value over all of training) for every weight, as three arrays.

        mean = sum of change * (time - when it was made) / time = value - delay / time
        """
        cdef uint64_t[::1] keys = np.empty(self.end, dtype=np.uint64)
        cdef int64_t[::1] tags = np.empty(self.end, dtype=np.int64)
        cdef double[::1] means = np.empty(self.end)
        cdef Py_ssize_t place, entry, made = 0
        cdef const Slot* row
        for place in range(<Py_ssize_t>self.rows.table.mask + 1 if self.time else 0):
            row = self.rows.table.slots + place
            for entry in range(row.first, row.first + row.second):
                keys[made], tags[made] = row.key, self.weights[entry].tag
                means[made] = self.weights[entry].value - self.delays[entry] / self.time
                made += 1
        return np.asarray(keys)[:made], np.asarray(tags)[:made], np.asarray(means)[:made]
