"""(word, tag) tuples, of which the common ones are shared instead of made again.

Every new tuple brings the cyclic collector's next walk nearer. For a caller who tags a sentence at
a time and keeps the results, those walks would cost half as much again as the tagging.
"""

cimport cython
from cpython.unicode cimport (
    PyUnicode_CheckExact, PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND,
)
from libc.string cimport memcmp

cdef enum:
    LONGEST_SHARED_WORD = 20


@cython.final
cdef class Pairs:
    """A fixed number of slots. A pair takes one by missing there twice in a row. Needs the GIL."""

    def __cinit__(self):
        self.held = [("", None)] * SLOTS

    cdef tuple pair(self, word, tag, uint64_t key):
        """`key` is any hash of the two."""
        cdef tuple pair
        cdef Py_ssize_t place = key & (SLOTS - 1)
        cdef Slot* slot = self.slots + place
        cdef uint16_t mark = key >> 48
        if not PyUnicode_CheckExact(word):
            return word, tag
        if slot.held == mark:
            pair = <tuple>self.held[place]
            if pair[1] is tag and is_same(pair[0], word):
                slot.last_missed = 0
                return pair
        pair = new_pair(word, tag)
        if slot.last_missed == mark and PyUnicode_GET_LENGTH(word) <= LONGEST_SHARED_WORD:
            self.held[place], slot.held = pair, mark
        slot.last_missed = mark
        return pair


cdef inline bint is_same(known, word) noexcept:
    cdef Py_ssize_t length = PyUnicode_GET_LENGTH(word)
    cdef int kind = PyUnicode_KIND(word)
    return (
        PyUnicode_GET_LENGTH(known) == length
        and PyUnicode_KIND(known) == kind
        and memcmp(PyUnicode_DATA(known), PyUnicode_DATA(word), length * kind) == 0
    )
