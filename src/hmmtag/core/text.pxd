cimport cython
from cpython.mem cimport PyMem_RawFree
from cpython.unicode cimport PyUnicode_4BYTE_KIND, PyUnicode_FromKindAndData
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

from hmmtag.core.index cimport Index
from hmmtag.core.memory cimport Buffer, reserve

cdef extern from "Python.h":
    # Of a Python string, given its PyUnicode_KIND and PyUnicode_DATA. This needs no GIL.
    uint32_t character_at "PyUnicode_READ"(int kind, const void* data, Py_ssize_t at) noexcept nogil


cdef struct Text:  # code points that something else owns
    const uint32_t* data
    Py_ssize_t size


cdef struct CodePoints:  # a string that grows without the GIL; its owner must `discard` it
    uint32_t* data
    Py_ssize_t size
    size_t room  # in bytes


cdef inline uint32_t* room_for(CodePoints* string, Py_ssize_t more) except NULL nogil:
    """Where `more` code points can go. What the string holds may move."""
    cdef Buffer buffer = Buffer(string.data, string.room)
    string.data = <uint32_t*>reserve(&buffer, (string.size + more) * sizeof(uint32_t))
    string.room = buffer.size
    return string.data + string.size


cdef inline int append(CodePoints* string, Text text) except -1 nogil:
    memcpy(room_for(string, text.size), text.data, text.size * sizeof(uint32_t))
    string.size += text.size
    return 0


cdef inline void discard(CodePoints* string) noexcept nogil:
    PyMem_RawFree(string.data)


cdef inline str as_str(Text text):
    return PyUnicode_FromKindAndData(PyUnicode_4BYTE_KIND, text.data, text.size)


cdef int append_str(CodePoints* string, str text) except -1


@cython.final
cdef class Memo:
    cdef object function
    cdef Index known  # a string's fingerprint -> (start, size) of its result; size -1 for None
    cdef CodePoints results

    cdef int get(self, Text text, Text* result) except -1 nogil
