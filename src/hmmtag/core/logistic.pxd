from libc.stdint cimport int16_t, int64_t, uint16_t, uint64_t

from hmmtag.core.index cimport Index
from hmmtag.core.search cimport Rows

cdef enum:
    MAX_CLASSES = 1024
    MAX_COLUMNS = MAX_CLASSES + 256  # the classes, and then their attributes
    MAX_FEATURES = 96


cdef struct Feature:
    uint64_t key
    float value
    int kind  # the rest is for showing the feature to people
    int size
    int tag


cdef struct Features:
    int count
    Feature items[MAX_FEATURES]


cdef inline void add_feature(Features* features, Feature feature) noexcept nogil:
    """A feature that does not fit is dropped, in training and in tagging alike."""
    if features.count < MAX_FEATURES:
        features.items[features.count] = feature
        features.count += 1


cdef struct Columns:
    int class_count, count
    Rows attributes  # each class's, as columns


cdef class Logistic:
    cdef Index rows  # a feature's key -> (its first weight, its number of weights)
    cdef const int16_t* weights
    cdef const uint16_t* weight_classes
    cdef float step  # what a weight of 1 stands for
    cdef const int64_t[::1] class_tags
    cdef Columns columns
    cdef object keep_alive

    cdef void predict(self, const Features* features, float* probabilities) noexcept nogil
