from libc.stdint cimport int64_t, uint16_t

from hmmtag.methods.contextual.cues cimport Cue
from hmmtag.structures.index cimport Index

cdef enum:
    MAX_CLASSES = 512


cdef class Logistic:
    cdef Index rows  # a cue's key -> (its first weight, its number of weights)
    cdef const float[::1] weights
    cdef const uint16_t[::1] weight_classes
    cdef const int64_t[::1] class_tags
    cdef int class_count

    cdef void predict(self, const Cue* cues, int count, float* probabilities) noexcept nogil
