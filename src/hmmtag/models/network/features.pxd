from libc.stdint cimport uint32_t

from hmmtag.core.tokens cimport Token

cpdef enum Feature:  # each picks at most one of the network's rows. Model files rely on the order.
    WORD  # without its case
    FORM  # with its case, if it has a capital
    LISTED  # the word again, for its classes in a word list
    LAST_1
    LAST_2
    LAST_3
    LAST_4
    FIRST_3
    SHAPE  # Xx-d for Apollo-11
    ROUGH_SHAPE  # which training has met, even if it never met the shape
    FEATURES


cdef void find_keys(const uint32_t* characters, const Token* token, uint32_t* keys) noexcept nogil
