cimport cython
from libc.stdint cimport uint32_t

from hmmtag.estimation.logistic cimport Cues, Logistic
from hmmtag.methods.contextual.cues cimport Place, Vocabulary
from hmmtag.words.batch cimport Token


cdef struct Sighting:  # a word in a text
    const uint32_t* characters
    const Token* token
    int form  # -1 if unknown
    int word
    Place place


@cython.final
cdef class Weigher:
    cdef Vocabulary vocabulary
    cdef Logistic cased_guesser, caseless_guesser
    cdef const double[::1] per_token  # [tags] 1 / count(tag)
    cdef int tag_count

    cdef void weigh(self, Sighting seen, double* scores) noexcept nogil
    cdef void guess(self, Sighting seen, Cues* cues, double* scores) noexcept nogil
