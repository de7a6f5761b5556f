cimport cython

from hmmtag.core.memory cimport Buffer
from hmmtag.core.text cimport CodePoints, Memo, Text


cdef struct Spelled:  # places among the characters
    int start, size  # as it was written
    int plain_start, plain_size


@cython.final
cdef class Spellings:
    cdef CodePoints characters
    cdef Spelled* items
    cdef Py_ssize_t count
    cdef Buffer buffer

    cdef int add_all(self, strings, Memo respell) except -1

    cdef inline Text written(self, Py_ssize_t at) noexcept nogil:
        return Text(self.characters.data + self.items[at].start, self.items[at].size)

    cdef inline Text plain(self, Py_ssize_t at) noexcept nogil:
        return Text(self.characters.data + self.items[at].plain_start, self.items[at].plain_size)
