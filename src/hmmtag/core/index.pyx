"""The hash table: from a 64-bit fingerprint to two integers."""

cimport cython
from libc.stdint cimport int64_t

from hmmtag.core.memory cimport prefetch

import numpy as np

from hmmtag.core.arrays import table_memory

cdef enum:
    SPARE_SLOTS = 32  # for each key of a SparseIndex


@cython.final
cdef class Index:
    """A missing key maps to (-1, 0), so a present key's first integer is never negative.

    It may grow through `claim`, but only until it is shared.
    """

    def __cinit__(self):
        self.make_room(0)

    def __init__(self, const uint64_t[:] keys, const int64_t[:] first, const int64_t[:] second):
        cdef Py_ssize_t entry
        if not keys.shape[0] == first.shape[0] == second.shape[0]:
            raise ValueError("the columns differ in length")
        self.make_room(keys.shape[0])
        for entry in range(keys.shape[0]):
            prefetch(home(self.table, keys[min(entry + 16, keys.shape[0] - 1)]))
            self.claim(keys[entry])[0] = Slot(keys[entry], first[entry], second[entry])

    cdef int make_room(self, Py_ssize_t more) except -1:
        """After this, so many keys can be claimed without moving any slot."""
        cdef Slots old = self.table
        cdef Py_ssize_t place, size = old.mask + 1
        if 2 * (self.count + more) < size and old.slots:
            return 0
        while 2 * (self.count + more) >= size:
            size *= 2
        cdef unsigned char[::1] memory = table_memory(size * sizeof(Slot))
        cdef Slot* slots = <Slot*>&memory[0]
        self.table = Slots(slots, size - 1)
        for place in range(size):
            slots[place] = Slot(0, -1, 0)
        for place in range(<Py_ssize_t>old.mask + 1 if old.slots else 0):
            if old.slots[place].first >= 0:
                (<Slot*>find(self.table, old.slots[place].key))[0] = old.slots[place]
        self.memory = memory
        return 0

    cdef Slot* claim(self, uint64_t key) except NULL:
        """The key's slot, which holds (0, 0) if it is new."""
        cdef Slot* slot = <Slot*>find(self.table, key)
        if slot.first < 0:
            self.make_room(1)
            slot = <Slot*>find(self.table, key)
            slot[0] = Slot(key, 0, 0)
            self.count += 1
        return slot

    def numbers(self, const uint64_t[:] keys):
        """Each key's number, counting distinct keys in the order that they are first met."""
        cdef int64_t[::1] numbers = np.empty(len(keys), np.int64)
        cdef Py_ssize_t at, known
        cdef Slot* slot
        for at in range(len(keys)):
            prefetch(home(self.table, keys[min(at + 16, len(keys) - 1)]))
            known = self.count
            slot = self.claim(keys[at])
            if self.count > known:
                slot.first = known
            numbers[at] = slot.first
        return np.asarray(numbers)


cdef class SparseIndex:
    """For a few keys, where most searches fail. Its table is nearly empty, so that the processor
    predicts those failures."""

    cdef Index index

    def __init__(self, const uint64_t[::1] keys, const int64_t[::1] values):
        self.index = Index(keys, values, values)
        self.index.make_room(SPARE_SLOTS * len(keys))

    def find(self, const uint64_t[::1] keys):
        """The value of each key, or -1."""
        cdef int[::1] found = np.empty(len(keys), np.intc)
        cdef Py_ssize_t at
        with nogil:
            for at in range(keys.shape[0]):
                found[at] = find(self.index.table, keys[at]).first
        return np.asarray(found)
