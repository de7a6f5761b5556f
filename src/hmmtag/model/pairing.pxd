cimport cython
from libc.stdint cimport uint16_t, uint64_t

cdef enum:
    SLOTS = 1 << 12


cdef struct Slot:  # a few more bits of the keys, which spare most misses a look at the objects
    uint16_t held
    uint16_t last_missed


@cython.final
cdef class Pairs:
    cdef list held
    cdef Slot slots[SLOTS]

    cdef tuple pair(self, word, tag, uint64_t key)
