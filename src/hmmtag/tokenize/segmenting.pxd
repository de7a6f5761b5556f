cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t

from hmmtag.core.fingerprint cimport folded
from hmmtag.core.index cimport Index
from hmmtag.core.text cimport Text


@cython.final
cdef class Segmenting:
    cdef Index words  # a word -> its number
    cdef Index letters  # some letters -> (how often another followed, how many distinct ones did)
    cdef Index followers  # those letters and another -> (how often it followed them)
    cdef const int64_t[::1] states, counts
    cdef const double[::1] emissions
    cdef const double[:, ::1] transitions

    cdef uint64_t cuts_of(self, Text token) noexcept nogil
    cdef double as_new_word(self, Text word) noexcept nogil


cdef inline uint32_t plain(uint32_t character) noexcept nogil:
    """As `multiwords.plain`, for a character that needs no other respelling."""
    return c"'" if character == 0x2019 else folded(character)
