"""Leftmost-longest matches, in one pass backwards over each sentence and one forwards.

Trying each word in turn as a start would take quadratic time. Going backwards, the farthest end
of a match in which position p of the automaton reads word i follows from those for word i + 1:

    reach(p, i) = max over q in follow(p) of reach(q, i + 1),  if word i passes p's test
    reach(0, i) = i,                                           as position 0 ends the pattern

The automaton's last two positions stand for the edges of a sentence. What follows the first of
them may start a match at a sentence's first word, and the second ends one after its last word.
"""

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport empty_fingerprint, extended
from hmmtag.core.index cimport Index, Slot, find
from hmmtag.core.memory cimport count_steps
from hmmtag.core.text cimport character_at

import numpy as np

cdef enum:
    NO_CHARACTER = 0x110000  # beyond Unicode


def find_matches(Block block not None, const uint8_t[:, ::1] passes, const int[::1] tests, follow):
    """(each match's first word, the word after its last). An empty match is none.

    `passes` is [tests, words]. `tests` has the test of each position, and `follow` has its row.
    """
    cdef const int[::1] rows = follow.starts, following = follow.labels
    cdef Py_ssize_t size = len(tests), count = 0, steps = 0, sentence, word, position
    cdef int64_t[:, ::1] reaches = np.empty((2, size), np.int64)
    cdef int64_t[::1] longest = np.empty(block.word_count, np.int64)  # the end, for each start
    cdef int64_t[:, ::1] found = np.empty((2, block.word_count), np.int64)
    cdef int64_t* here = &reaches[0, 0]  # [positions] 0 where no match goes through
    cdef int64_t* ahead = &reaches[1, 0]
    cdef Py_ssize_t start, opening = size - 2, closing = size - 1
    check_sizes(block, passes, size, len(rows))
    with nogil:
        for sentence in range(block.sentence_count):
            for position in range(size):
                here[position] = 0
            for word in range(block.starts[sentence + 1] - 1, block.starts[sentence] - 1, -1):
                here, ahead = ahead, here
                ahead[0], here[0] = word + 1, 0
                ahead[closing] = (word + 1) * (word + 1 == block.starts[sentence + 1])
                for position in range(1, size):
                    here[position] = passes[tests[position], word] * farthest(
                        ahead, &following[0] + rows[position], rows[position + 1] - rows[position]
                    )
                start = opening if word == block.starts[sentence] else 0
                longest[word] = farthest(
                    here, &following[0] + rows[start], rows[start + 1] - rows[start]
                )
                count_steps(&steps, rows[size])
        word = 0
        while word < block.word_count:
            if longest[word] > word:
                found[0, count], found[1, count] = word, longest[word]
                count += 1
            word = max(longest[word], word + 1)
    return tuple(np.asarray(found)[:, :count])


def find_positions(
    Block block not None, const uint8_t[:, ::1] passes, const int[::1] tests, follow,
    const int64_t[:] firsts, const int64_t[:] ends,
):
    """[words] the position that reads each word of a match; 0 for the other words.

    Going backwards over a match finds the positions from which its end can be reached. Going
    forwards, each word then takes the earliest of those in the pattern.
    """
    cdef const int[::1] rows = follow.starts, following = follow.labels
    cdef const int64_t[:] sentences = block.sentence_of_word
    cdef Py_ssize_t size = len(tests), steps = 0, match, first, length, at, position
    cdef Py_ssize_t opening = size - 2, closing = size - 1
    cdef int[::1] taken = np.zeros(block.word_count, np.intc)
    longest = np.subtract(ends, firsts).max(initial=0)
    cdef uint8_t[:, ::1] leads = np.empty((longest + 1, size // 8 + 1), np.uint8)  # a bit each
    check_sizes(block, passes, size, len(rows))
    with nogil:
        for match in range(firsts.shape[0]):
            first, length = firsts[match], ends[match] - firsts[match]
            memset(&leads[0, 0], 0, (length + 1) * leads.shape[1])
            leads[length, 0] = 1
            if ends[match] == block.starts[sentences[first] + 1]:
                leads[length, closing >> 3] |= 1 << (closing & 7)
            for at in range(length - 1, -1, -1):
                for position in range(1, size):
                    if passes[tests[position], first + at] and earliest(
                        &leads[at + 1, 0], &following[0], rows[position], rows[position + 1]
                    ) >= 0:
                        leads[at, position >> 3] |= 1 << (position & 7)
                count_steps(&steps, rows[size])
            position = opening if first == block.starts[sentences[first]] else 0
            for at in range(length):
                position = earliest(
                    &leads[at, 0], &following[0], rows[position], rows[position + 1]
                )
                taken[first + at] = position
    return np.asarray(taken)


cdef inline int earliest(
    const uint8_t* bits, const int* positions, int start, int end
) noexcept nogil:
    """Of those positions whose bit is set, or else -1. The earliest has the highest number."""
    cdef int entry
    for entry in range(end - 1, start - 1, -1):
        if bits[positions[entry] >> 3] >> (positions[entry] & 7) & 1:
            return positions[entry]
    return -1


cdef check_sizes(Block block, const uint8_t[:, ::1] passes, Py_ssize_t positions, Py_ssize_t rows):
    if passes.shape[1] != block.word_count or rows != positions + 1:
        raise ValueError("the tests are of another block or pattern")


cdef inline int64_t farthest(const int64_t* reach, const int* positions, int count) noexcept nogil:
    cdef int64_t end = 0
    cdef int index
    for index in range(count):
        end = max(end, reach[positions[index]])
    return end


def accepted(strings, first_state, step):
    """For each of `Strings`, whether an automaton over its characters gets to the end.

    `step(state, character)` gives the next state, or None. After the last character it is given
    an empty one. It is asked only once about each pair, so the GIL is seldom needed.
    """
    cdef const int64_t[:] starts = strings.starts, ends = strings.ends
    cdef str text = strings.text
    cdef uint8_t[::1] result = np.empty(min(len(starts), len(ends)), np.uint8)
    cdef int state, kind = PyUnicode_KIND(text)  # a state's place in `states`; -1 for None
    cdef const void* data = PyUnicode_DATA(text)
    cdef Py_ssize_t index, at, end, length = len(text)
    cdef Index known = Index.__new__(Index)  # (state, character) -> (0, the next state)
    cdef const Slot* slot
    cdef uint32_t character
    cdef uint64_t key
    states, places = [first_state], {None: -1, first_state: 0}
    with nogil:
        for index in range(result.shape[0]):
            state, at, end = 0, max(starts[index], 0), min(ends[index], length)
            while state >= 0 and at <= end:
                character = character_at(kind, data, at) if at < end else NO_CHARACTER
                key = extended(empty_fingerprint(), <uint64_t>state << 21 | character)
                slot = find(known.table, key)
                if slot.first < 0:
                    with gil:
                        after = step(states[state], chr(character) if at < end else "")
                        if places.setdefault(after, len(states)) == len(states):
                            states.append(after)
                        known.claim(key)[0] = Slot(key, 0, places[after])
                    slot = find(known.table, key)
                state, at = slot.second, at + 1
            result[index] = state >= 0
    return np.asarray(result).view(np.bool_)
