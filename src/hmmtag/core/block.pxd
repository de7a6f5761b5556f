cimport cython
from libc.stdint cimport uint32_t, uint64_t

from hmmtag.core.memory cimport Buffer
from hmmtag.trellis.scorer cimport Scorer

cdef enum:  # what a word holds
    HAS_UPPER = 1
    HAS_LOWER = 2
    STARTS_UPPER = 4
    STARTS_LOWER = 8

cdef enum:
    UNDIRECTED = 0
    OPENS = 1
    CLOSES = 2


cdef struct Token:
    uint64_t fingerprint
    Py_ssize_t start  # in the batch's characters
    int length
    short casing
    short direction  # of a quote mark, as it was written


cdef int describe(const uint32_t* characters, Token* token) except -1 nogil


@cython.final
cdef class Batch:
    cdef readonly list sentences  # the caller's own strings, as tuples; None for a passage
    cdef Py_ssize_t sentence_count
    cdef Py_ssize_t* starts  # [sentences + 1] into tokens
    cdef Token* tokens
    cdef uint32_t* characters  # of the respelled words, end to end
    cdef Py_ssize_t character_count
    cdef Buffer start_buffer, token_buffer, character_buffer

    cdef int make_room(self, Py_ssize_t sentences, Py_ssize_t tokens) except -1 nogil
    cdef int encode_sentence(self, tuple words, Token* tokens, spelling) except -1
    cdef int encode(self, word, Token* token) except -1


cdef class BatchScorer(Scorer):
    cdef readonly Batch batch

    cdef int attach(self, Batch batch, int order, int tag_count, double beam) except -1
    cdef list row(self, Py_ssize_t sentence, tuple tags, bint as_pairs, bint shared)
