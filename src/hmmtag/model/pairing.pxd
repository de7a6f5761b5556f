cimport cython
from cpython.unicode cimport PyUnicode_CheckExact
from libc.stdint cimport uint16_t, uint64_t

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* container)

cdef enum:
    SLOTS = 1 << 12


cdef struct Slot:  # a few more bits of the keys, which spare most misses a look at the objects
    uint16_t held
    uint16_t last_missed


cdef inline tuple new_pair(word, tag):
    cdef tuple pair = (word, tag)
    if PyUnicode_CheckExact(word):  # two strings cannot form a cycle
        PyObject_GC_UnTrack(<void*>pair)
    return pair


@cython.final
cdef class Pairs:
    cdef list held
    cdef Slot slots[SLOTS]

    cdef tuple pair(self, word, tag, uint64_t key)
