from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.words.batch cimport Batch, Token
from hmmtag.structures.index cimport Index

cdef enum:
    MAX_CUES = 64

cdef enum Place:  # how a word's capitals are to be read
    INSIDE = 0  # of a sentence
    FIRST = 1
    CASELESS = 2  # in text whose case says nothing


cdef struct Cue:
    uint64_t key
    float value
    int kind  # the rest is for showing the cue to people
    int size
    int tag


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

    cdef int find_cues(
        self, const uint32_t* characters, const Token* token, int form, int word, Place place,
        Cue* cues,
    ) noexcept nogil
