from libc.stdint cimport int64_t, uint16_t, uint64_t

from hmmtag.structures.index cimport Index

cdef enum:
    MAX_CLASSES = 512
    MAX_CUES = 96


cdef struct Cue:
    uint64_t key
    float value
    int kind  # the rest is for showing the cue to people
    int size
    int tag


cdef struct Cues:
    int count
    Cue items[MAX_CUES]


cdef inline void add_cue(Cues* cues, Cue cue) noexcept nogil:
    """A cue that does not fit is dropped, in training and in tagging alike."""
    if cues.count < MAX_CUES:
        cues.items[cues.count] = cue
        cues.count += 1


cdef class Logistic:
    cdef Index rows  # a cue's key -> (its first weight, its number of weights)
    cdef const float[::1] weights
    cdef const uint16_t[::1] weight_classes
    cdef const int64_t[::1] class_tags
    cdef int class_count

    cdef void predict(self, const Cues* cues, float* probabilities) noexcept nogil
