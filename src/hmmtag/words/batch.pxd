cimport cython
from libc.stdint cimport uint32_t, uint64_t

from hmmtag.structures.memory cimport Buffer
from hmmtag.trellis.scorer cimport Scorer

cdef extern from "Python.h":
    # Look-ups in constant tables, which need no GIL.
    uint32_t to_lower "Py_UNICODE_TOLOWER"(uint32_t character) noexcept nogil
    bint is_upper "Py_UNICODE_ISUPPER"(uint32_t character) noexcept nogil
    bint is_lower "Py_UNICODE_ISLOWER"(uint32_t character) noexcept nogil
    bint is_letter "Py_UNICODE_ISALPHA"(uint32_t character) noexcept nogil
    bint is_digit "Py_UNICODE_ISDIGIT"(uint32_t character) noexcept nogil

cdef enum:  # what a word holds
    HAS_UPPER = 1
    HAS_LOWER = 2
    STARTS_UPPER = 4
    STARTS_LOWER = 8


cdef struct Token:
    uint64_t fingerprint
    Py_ssize_t start  # in the batch's characters
    int length
    int casing


# Strings are known by 64-bit fingerprints. Model files store some, so these three never change.
cdef inline uint64_t empty_fingerprint() noexcept nogil:
    return 0x243F6A8885A308D3ULL


cdef inline uint64_t extended(uint64_t fingerprint, uint64_t value) noexcept nogil:
    fingerprint = (fingerprint ^ value) * 0x9E3779B97F4A7C15ULL
    return fingerprint ^ (fingerprint >> 32)


cdef inline uint32_t folded(uint32_t character) noexcept nogil:
    """Lower case, with the letters made one that upper case cannot tell apart."""
    if character < 128:
        return character + 32 * (65 <= character <= 90)
    if character == 0x3C2:  # final sigma
        return 0x3C3
    if character == 0x131:  # dotless i
        return 105
    return to_lower(character)


cdef inline uint64_t folded_fingerprint(const uint32_t* characters, int length) noexcept nogil:
    cdef uint64_t fingerprint = empty_fingerprint()
    cdef int index
    for index in range(length):
        fingerprint = extended(fingerprint, folded(characters[index]))
    return fingerprint


@cython.final
cdef class Batch:
    cdef readonly list sentences  # the caller's own strings, as tuples
    cdef Py_ssize_t* starts  # [sentences + 1] into tokens
    cdef Token* tokens
    cdef uint32_t* characters  # of the respelled words, end to end
    cdef Py_ssize_t character_count
    cdef Buffer start_buffer, token_buffer, character_buffer

    cdef int encode_sentence(self, tuple words, Token* tokens, spelling) except -1
    cdef int encode(self, word, Token* token) except -1


cdef class BatchScorer(Scorer):
    cdef readonly Batch batch

    cdef int attach(self, Batch batch, int order, int tag_count, double beam) except -1
    cdef list row(self, Py_ssize_t sentence, tuple tags, bint as_pairs, bint shared)
