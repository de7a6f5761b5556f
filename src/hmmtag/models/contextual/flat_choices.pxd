cimport cython
from libc.stdint cimport uint32_t, uint64_t

from hmmtag.core.memory cimport Buffer
from hmmtag.models.contextual.features cimport Observation
from hmmtag.models.contextual.flat_tables cimport FlatTables
from hmmtag.trellis.scorer cimport Candidate, Scorer

cdef enum:
    AHEAD = 8  # words between asking for memory and reading it
    PADDING = AHEAD + 2  # choices past the last, for asking ahead


cdef struct Choice:  # a word's candidates
    const Candidate* candidates
    Py_ssize_t guessed  # where they start among the guesses, if `candidates` is NULL
    int count
    uint64_t bucket  # of the pair that it forms with the word before
    uint32_t pair_mask  # 0 if either word is unknown


@cython.final
@cython.no_gc
cdef class Chooser:
    cdef FlatTables tables
    cdef Scorer general
    cdef Observation* words  # [the group's tokens]
    cdef Choice* choices
    cdef Buffer word_buffer, guess_buffer

    cdef const Choice* choose(self, Py_ssize_t first, Py_ssize_t last) except NULL nogil
    cdef int look_up(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil
    cdef int find_candidates(self, Py_ssize_t first, Py_ssize_t last) except -1 nogil
    cdef int within_limits(
        self, Py_ssize_t sentence, Py_ssize_t position, Py_ssize_t index, Candidate* out
    ) except -1 nogil
