"""Strings for compiled code, which holds no GIL and so cannot touch Python's."""

cimport cython
from cpython.unicode cimport (
    PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND, PyUnicode_Substring,
)
from libc.stdint cimport int64_t, uint64_t

from hmmtag.core.fingerprint cimport empty_fingerprint, extended, fingerprint_of, folded
from hmmtag.core.index cimport Slot, find

import threading

import numpy as np

cdef extern from "Python.h":
    uint32_t* PyUnicode_AsUCS4(object text, uint32_t* out, Py_ssize_t room, int end) except NULL

cdef enum:
    MOST_REMEMBERED = 1 << 20  # then a memo starts afresh, so that memory stays flat


cdef int append_str(CodePoints* string, str text) except -1:
    PyUnicode_AsUCS4(text, room_for(string, len(text)), len(text), False)
    string.size += len(text)
    return 0


@cython.final
cdef class Memo:
    """A Python function from a string to a string or None, which takes the GIL only for a string
    that it has not met. So a rule for unusual words is written once, in Python."""

    def __init__(self, function):
        self.function, self.known = function, Index.__new__(Index)

    def __dealloc__(self):
        discard(&self.results)

    cdef int get(self, Text text, Text* result) except -1 nogil:
        """False for None. The result lasts until the next call."""
        cdef uint64_t key = fingerprint_of(text.data, text.size)
        cdef const Slot* slot = find(self.known.table, key)
        if slot.first < 0:
            slot = remember(self, text, key)
        result[0] = Text(self.results.data + slot.first, slot.second)
        return slot.second >= 0


cdef const Slot* remember(Memo memo, Text text, uint64_t key) except NULL with gil:
    result = memo.function(as_str(text))
    if memo.results.size + 8 * memo.known.count > MOST_REMEMBERED:
        memo.known, memo.results.size = Index.__new__(Index), 0
    cdef Py_ssize_t start = memo.results.size
    append_str(&memo.results, result or "")
    cdef Slot* slot = memo.known.claim(key)
    slot.first, slot.second = start, -1 if result is None else len(result)
    return slot


class Memos(threading.local):
    """`own` is the calling thread's memo of a function."""

    def __init__(self, function):
        self.own = Memo(function)


def substrings(str text not None, const int64_t[:] starts, const int64_t[:] ends):
    cdef Py_ssize_t index
    return [
        PyUnicode_Substring(text, starts[index], ends[index])
        for index in range(min(len(starts), len(ends)))
    ]


def fingerprints(strings, bint without_case=False):
    """Of each of some `Strings`."""
    cdef const int64_t[:] starts = strings.starts, ends = strings.ends
    cdef str text = strings.text
    cdef uint64_t[::1] keys = np.empty(min(len(starts), len(ends)), np.uint64)
    cdef Py_ssize_t index
    for index in range(len(keys)):
        keys[index] = fingerprint_in(text, starts[index], ends[index], without_case)
    return np.asarray(keys)


def look_up(Index index not None, str text not None):
    """The first integer that the index has for a string, or -1."""
    return find(index.table, fingerprint_in(text, 0, len(text), False)).first


cdef inline uint64_t fingerprint_in(
    str text, Py_ssize_t start, Py_ssize_t end, bint without_case
) noexcept:
    cdef int kind = PyUnicode_KIND(text)
    cdef const void* data = PyUnicode_DATA(text)
    cdef uint64_t key = empty_fingerprint()
    cdef uint32_t character
    cdef Py_ssize_t at
    for at in range(max(start, 0), min(end, PyUnicode_GET_LENGTH(text))):
        character = character_at(kind, data, at)
        key = extended(key, folded(character) if without_case else character)
    return key


def concatenated(
    str text not None, const int64_t[:] starts, const int64_t[:] ends, const int64_t[:] places,
    Py_UCS4 filler,
):
    """A text that has each substring at its place, and the filler between. The places rise."""
    cdef CodePoints result = CodePoints(NULL, 0, 0)
    cdef int kind = PyUnicode_KIND(text)
    cdef const void* data = PyUnicode_DATA(text)
    cdef Py_ssize_t index, at, start, gap, size, length = len(text)
    cdef uint32_t* out = room_for(&result, 0)
    try:
        with nogil:
            for index in range(min(starts.shape[0], ends.shape[0], places.shape[0])):
                start, gap = max(starts[index], 0), max(places[index] - result.size, 0)
                size = max(min(ends[index], length) - start, 0)
                out = room_for(&result, gap + size)
                for at in range(gap):
                    out[at] = filler
                for at in range(size):
                    out[gap + at] = character_at(kind, data, start + at)
                result.size += gap + size
        return as_str(Text(result.data, result.size))
    finally:
        discard(&result)


def distinct(str text not None, const int64_t[:] starts, const int64_t[:] ends):
    """(each substring's place among the distinct ones, those in the order that they come)"""
    cdef int[::1] ids = np.empty(min(len(starts), len(ends)), np.intc)
    cdef Index seen = Index.__new__(Index)
    cdef list names = []
    cdef Py_ssize_t index
    cdef uint64_t key
    for index in range(len(ids)):
        key = fingerprint_in(text, starts[index], ends[index], False)
        if find(seen.table, key).first < 0:
            seen.claim(key).first = len(names)
            names.append(PyUnicode_Substring(text, starts[index], ends[index]))
        ids[index] = find(seen.table, key).first
    return np.asarray(ids), tuple(names)
