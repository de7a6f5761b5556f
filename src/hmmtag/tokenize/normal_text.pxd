from libc.stdint cimport int64_t, uint32_t

from hmmtag.core.memory cimport Buffer
from hmmtag.core.text cimport CodePoints, Memo, Text


cdef struct Change:
    int64_t normal_end  # the offset after it, in the normal text
    int64_t start, end  # in the input
    bint is_break  # a line break inside a word, perhaps with its hyphen, which was taken out


cdef class NormalText:
    cdef CodePoints text  # in normal form, from `origin` on; at offset -1 it has a space
    cdef CodePoints source  # the input, from `source_origin` on
    cdef int64_t origin, source_origin
    cdef int64_t taken  # the offset in the input up to which `text` has it
    cdef Change* changes  # since `origin`
    cdef Py_ssize_t change_count
    cdef Buffer change_buffer
    cdef Memo clusters  # None to change nothing
    cdef Memo hyphens  # None to leave line ends alone

    cdef int clear(self) except -1 nogil
    cdef int normalise(self, bint final) except -1 nogil
    cdef int64_t mend_word(self, int64_t hyphen, bint final) except -2 nogil
    cdef int replace(self, int64_t start, int64_t end, Text normal, bint is_break) except -1 nogil
    cdef Py_ssize_t changes_up_to(self, int64_t offset) noexcept nogil
    cdef int64_t source_of(self, int64_t offset) noexcept nogil
    cdef void forget_before(self, int64_t offset) noexcept nogil

    cdef inline const uint32_t* at(self, int64_t offset) noexcept nogil:
        return self.text.data + (offset - self.origin)

    cdef inline int64_t end(self) noexcept nogil:
        """The offset after all the normal text so far."""
        return self.origin + self.text.size

    cdef inline Text slice(self, int64_t start, int64_t end) noexcept nogil:
        """Of the input."""
        return Text(self.source.data + (start - self.source_origin), end - start)
