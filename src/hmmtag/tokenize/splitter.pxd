from libc.stdint cimport int64_t, uint32_t

from hmmtag.core.block cimport Block, Sentence
from hmmtag.core.text cimport CodePoints


cdef class Splitter:
    cdef CodePoints text  # the input from `origin` on; at offset -1 it has a space
    cdef int64_t origin
    cdef int64_t counted  # the offset up to which line breaks have been counted
    cdef readonly int64_t line  # at that offset: of the open sentence, or of what was refused
    cdef public int64_t row  # of the text being cut
    cdef bint by_line  # each line is one sentence

    # What a kind of splitter supplies.
    cdef int restart(self) except -1 nogil
    cdef int advance(self, bint final, Block block) except -1 nogil

    cdef Sentence* open_sentence(
        self, Block block, int64_t start, int64_t end, Py_ssize_t most_words
    ) except NULL nogil
    cdef void count_lines(self, int64_t offset) noexcept nogil
    cdef void drop_before(self, int64_t offset) noexcept nogil

    cdef inline const uint32_t* at(self, int64_t offset) noexcept nogil:
        return self.text.data + (offset - self.origin)

    cdef inline int64_t end(self) noexcept nogil:
        """The offset after all that has been fed."""
        return self.origin + self.text.size
