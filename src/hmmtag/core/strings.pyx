"""Making many strings at once, which in Python would be a fifth of loading a model."""

from cpython.unicode cimport PyUnicode_Substring
from libc.stdint cimport int64_t


def split_by_lengths(str text not None, const int64_t[::1] lengths):
    cdef Py_ssize_t index, start = 0
    cdef list strings = []
    for index in range(lengths.shape[0]):
        strings.append(PyUnicode_Substring(text, start, start + lengths[index]))
        start += lengths[index]
    return strings
