from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.estimation.logistic cimport Cues
from hmmtag.structures.index cimport Index
from hmmtag.words.batch cimport Batch, Token

cpdef enum Place:  # how a word's capitals are to be read
    INSIDE = 0  # of a sentence
    FIRST = 1
    CASELESS = 2  # in text whose case says nothing


cdef struct Rows:  # sparse rows of tag counts
    const int64_t* starts
    const int64_t* tag
    const double* count
    const double* total  # [rows]


cdef class Vocabulary:
    cdef Index forms  # fingerprint -> (form, word)
    cdef Index words  # folded fingerprint -> (word, its commonest tag)
    cdef readonly Batch form_batch, word_batch
    cdef Rows form_rows, word_rows
    cdef const int64_t[::1] word_of_form
    cdef int form_count, word_count
    cdef object arrays

    cdef void find_cues(
        self, const uint32_t* characters, const Token* token, int form, int word, Place place,
        Cues* cues,
    ) noexcept nogil
