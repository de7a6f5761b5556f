from libc.stdint cimport int64_t

from hmmtag.core.block cimport Block, Sentence
from hmmtag.tokenize.normal_text cimport NormalText


cdef class Splitter(NormalText):
    cdef object hyphen_memos
    cdef int64_t counted  # the offset up to which line breaks have been counted
    cdef readonly int64_t line  # at that offset: of the open sentence, or of what was refused
    cdef public int64_t row  # of the text being cut
    cdef bint by_line  # each line is one sentence

    cdef Block new_block(self)

    # What a kind of splitter supplies.
    cdef int restart(self) except -1 nogil
    cdef int advance(self, bint final, Block block) except -1 nogil

    cdef Sentence* open_sentence(
        self, Block block, int64_t start, int64_t end, int64_t following, Py_ssize_t most_words
    ) except NULL nogil
    cdef int add_word(self, Block block, int64_t start, int64_t end) except -1 nogil
    cdef int64_t source_end(self, int64_t end) noexcept nogil
    cdef void count_lines(self, int64_t offset) noexcept nogil
    cdef void drop_before(self, int64_t offset) noexcept nogil
