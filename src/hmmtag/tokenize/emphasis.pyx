"""Marks of emphasis, as in _very_ and **now**. They are tokens, but no part of the grammar.

They are known by the tokens alone, so that raw text and lists of words get the same tags.
"""

from libc.stdint cimport int64_t, uint8_t, uint32_t

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport is_decimal, is_letter

import numpy as np

cdef enum:
    LONGEST_MARK = 3
    # A kind of mark is its length, plus this for stars. 0 is any other token.
    STARS = LONGEST_MARK
    KINDS = 2 * LONGEST_MARK + 1


def emphasis_marks(Block block not None):
    """[words] whether each is such a mark; or None if none is."""
    cdef uint8_t[::1] is_mark = None
    cdef Py_ssize_t sentence = 0, index = 0
    while True:
        with nogil:
            while index < block.spelled_count and not kind_of(block, index):
                index += 1
        if index == block.spelled_count:
            break
        if is_mark is None:
            is_mark = np.zeros(block.word_count, np.uint8)
        while block.starts[sentence + 1] <= index:
            sentence += 1
        index = block.starts[sentence + 1]
        find_marks(block, block.starts[sentence], index, &is_mark[0])
    return None if is_mark is None or not np.any(is_mark) else np.asarray(is_mark).view(np.bool_)


cdef void find_marks(Block block, Py_ssize_t first, Py_ssize_t end, uint8_t* out) noexcept nogil:
    """Marks come in pairs. But emphasis may run on into the next sentence, so a lone _ or ** counts
    too, as it has no other use. A lone * is a bullet or a footnote's mark."""
    cdef int64_t counts[KINDS]
    cdef Py_ssize_t index
    cdef int kind
    cdef bint has_words = False
    counts[:] = [0, 1, 0, 0, 0, 1, 0]
    for index in range(first, end):
        kind = kind_of(block, index)
        if kind > STARS and first < index < end - 1:
            kind *= not (is_operand(block, index - 1) and is_operand(block, index + 1))
        out[index] = kind
        counts[kind] += 1
        has_words |= is_letter(first_of(block, index))
    for index in range(first, end):
        out[index] = has_words and out[index] and counts[out[index]] > 1


cdef inline int kind_of(Block block, Py_ssize_t index) noexcept nogil:
    """By its form, since a tag of markup may be spelled as a row of stars."""
    cdef const uint32_t* marks = block.characters.data + block.words[index].form.start
    cdef Py_ssize_t length = block.words[index].form.end - block.words[index].form.start
    if block.tokens[index].casing or not 0 < length <= LONGEST_MARK or marks[0] not in b"_*":
        return 0
    if marks[length - 1] != marks[0] or marks[length // 2] != marks[0]:
        return 0
    return length + STARS * (marks[0] == c"*")


cdef inline bint is_operand(Block block, Py_ssize_t index) noexcept nogil:
    """A number, a letter or a bracket. A star between two of these multiplies them."""
    cdef uint32_t first = first_of(block, index)
    return is_decimal(first) or block.tokens[index].length == 1 and (
        is_letter(first) or first in b"()"
    )


cdef inline uint32_t first_of(Block block, Py_ssize_t index) noexcept nogil:
    return block.characters.data[block.tokens[index].start] if block.tokens[index].length else 0
