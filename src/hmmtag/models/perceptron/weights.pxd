from libc.stdint cimport uint64_t

from hmmtag.core.index cimport Index
from hmmtag.core.memory cimport Buffer


cdef struct Weight:
    int tag
    float value


cdef class Weights:
    cdef Index rows  # a feature's key -> (its first weight, its number of weights)
    cdef Weight* weights  # a row's weights are adjacent, in the order of their first change
    cdef double* delays  # beside `weights`: the sum of change * the time when it was made
    cdef Py_ssize_t end
    cdef double time  # sentences learned from so far
    cdef Buffer weight_buffer, delay_buffer

    cdef int change(self, uint64_t key, int tag, float amount) except -1
