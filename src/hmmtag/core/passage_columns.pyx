"""A passage's words as the columns of a table, laid out as Arrow wants them."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from hmmtag.core.utf8 cimport REPLACEMENT, put_character
from hmmtag.core.passage cimport Passage, Span, Stretch

import numpy as np


def word_columns(Passage passage not None, const int64_t[::1] first_sentences):
    """(row, sentence, start, end, offsets, UTF-8). Word i is UTF-8[offsets[i] : offsets[i + 1]].

    Row r holds the sentences from `first_sentences[r]` up to the next entry.
    """
    cdef Py_ssize_t count = passage.word_count, row, number, word, index, size = 0
    cdef const Stretch* sentence
    cdef const uint32_t* characters = passage.characters
    cdef Span span
    if first_sentences[0] or first_sentences[len(first_sentences) - 1] != len(passage) or (
        np.any(np.diff(first_sentences) < 0)
    ):
        raise ValueError("the rows do not divide the passage")
    for index in range(passage.character_count):
        size += 1 + 3 * (characters[index] >= 0x80)
    if size >= 2**31:
        raise MemoryError
    cdef int64_t[::1] rows = np.empty(count, np.int64)
    cdef int64_t[::1] starts = np.empty(count, np.int64), ends = np.empty(count, np.int64)
    cdef int32_t[::1] numbers = np.empty(count, np.int32), offsets = np.empty(count + 1, np.int32)
    cdef uint8_t[::1] text = np.empty(size + 1, np.uint8)
    cdef char* first = <char*>&text[0]
    cdef char* out = first
    with nogil:
        offsets[0] = 0
        for row in range(first_sentences.shape[0] - 1):
            for number in range(first_sentences[row + 1] - first_sentences[row]):
                sentence = passage.sentences + first_sentences[row] + number
                for word in range(sentence.first_word, sentence[1].first_word):
                    span = passage.words[word]
                    for index in range(span.start, span.end):
                        out = put(out, characters[index])
                    rows[word], numbers[word], offsets[word + 1] = row, number, out - first
                    starts[word] = span.start + sentence.shift
                    ends[word] = span.end + sentence.shift
    return tuple(map(np.asarray, (rows, numbers, starts, ends, offsets, text[: out - first])))


cdef inline char* put(char* out, uint32_t character) noexcept nogil:
    if character < 0x80:
        out[0] = character
        return out + 1
    return put_character(out, REPLACEMENT if 0xD800 <= character <= 0xDFFF else character)
