"""Leftmost-longest matches, in one pass backwards over each sentence and one forwards.

Trying each word in turn as a start would take quadratic time. Going backwards, the farthest end
of a match in which position p of the automaton reads word i follows from those for word i + 1:

    reach(p, i) = max over q in follow(p) of reach(q, i + 1),  if word i passes p's test
    reach(0, i) = i,                                           as position 0 ends the pattern
"""

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.stdint cimport int64_t, uint8_t, uint32_t

from hmmtag.core.block cimport Block
from hmmtag.core.memory cimport count_steps
from hmmtag.core.text cimport CodePoints, Memo, Text, character_at, discard, room_for

import numpy as np


def find_matches(Block block not None, const uint8_t[:, ::1] passes, const int[::1] tests, follow):
    """(each match's first word, the word after its last). An empty match is none.

    `passes` is [tests, words]. `tests` has the test of each position, and `follow` has its row.
    """
    cdef const int[::1] rows = follow.starts, following = follow.labels
    cdef Py_ssize_t size = len(tests), count = 0, steps = 0, sentence, word, position, edge
    cdef int64_t[:, ::1] reaches = np.empty((2, size), np.int64)
    cdef int64_t[::1] longest = np.empty(block.word_count, np.int64)  # the end, for each start
    cdef int64_t[:, ::1] found = np.empty((2, block.word_count), np.int64)
    cdef int64_t* here = &reaches[0, 0]  # [positions] -1 where no match goes through
    cdef int64_t* ahead = &reaches[1, 0]
    if passes.shape[1] != block.word_count or len(rows) != size + 1:
        raise ValueError("the tests are of another block or pattern")
    with nogil:
        for sentence in range(block.sentence_count):
            for position in range(size):
                here[position] = -1
            for word in range(block.starts[sentence + 1] - 1, block.starts[sentence] - 1, -1):
                here, ahead = ahead, here
                ahead[0], here[0], longest[word] = word + 1, -1, -1
                for position in range(1, size):
                    here[position] = -1
                    if passes[tests[position], word]:
                        for edge in range(rows[position], rows[position + 1]):
                            here[position] = max(here[position], ahead[following[edge]])
                for edge in range(rows[1]):
                    longest[word] = max(longest[word], here[following[edge]])
                count_steps(&steps, rows[size])
        word = 0
        while word < block.word_count:
            if longest[word] > word:
                found[0, count], found[1, count] = word, longest[word]
                count += 1
            word = max(longest[word], word + 1)
    return tuple(np.asarray(found)[:, :count])


def accepted(strings, Memo memo not None):
    """For each of `Strings`, whether the memo's function gives anything but None."""
    cdef const int64_t[:] starts = strings.starts, ends = strings.ends
    cdef str text = strings.text
    cdef uint8_t[::1] result = np.empty(min(len(starts), len(ends)), np.uint8)
    cdef int kind = PyUnicode_KIND(text)
    cdef const void* data = PyUnicode_DATA(text)
    cdef Py_ssize_t index, at, start, size, length = len(text)
    cdef CodePoints scratch = CodePoints(NULL, 0, 0)
    cdef uint32_t* characters
    cdef Text answer
    try:
        with nogil:
            for index in range(result.shape[0]):
                start = max(starts[index], 0)
                size = max(min(ends[index], length) - start, 0)
                characters = room_for(&scratch, size)
                for at in range(size):
                    characters[at] = character_at(kind, data, start + at)
                result[index] = memo.get(Text(characters, size), &answer)
    finally:
        discard(&scratch)
    return np.asarray(result).view(np.bool_)
