from hmmtag.core.memory cimport Buffer
from hmmtag.trellis.viterbi cimport Trellis
from hmmtag.trellis.wide cimport Wide


cdef class SummedTrellis(Trellis):
    cdef Wide* forward  # [states] all paths from the start into a state
    cdef Wide* backward  # [states] all paths from a state to the end
    cdef Wide likelihood  # all paths
    cdef Buffer sum_buffer

    cdef int sum_forward(self) except -1 nogil
    cdef int sum_backward(self) except -1 nogil
    cdef int sum_both_ways(self, Py_ssize_t sentence) except -1 nogil
    cdef int marginals(self, Py_ssize_t index) noexcept nogil
