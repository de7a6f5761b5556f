"""What the network sees of a word. Each feature is known by a key of 32 bits, and 0 is none."""

from libc.stdint cimport uint64_t

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport (
    empty_fingerprint, extended, folded_fingerprint, is_decimal, is_letter, is_upper,
)
from hmmtag.core.tokens cimport HAS_UPPER
from hmmtag.tokenize.nonwords cimport nonword_kind

import numpy as np

cdef enum:
    LONGEST_SHAPE = 6  # runs of like characters


cdef void find_keys(const uint32_t* characters, const Token* token, uint32_t* keys) noexcept nogil:
    """Fill `keys`, [FEATURES]. `characters` are the block's."""
    cdef const uint32_t* letters = characters + token.start
    cdef int size, length = token.length
    cdef uint64_t word = folded_fingerprint(letters, length)
    keys[<int>WORD], keys[<int>LISTED] = key_of(WORD, word), key_of(LISTED, word)
    keys[<int>FORM] = key_of(FORM, token.fingerprint) if token.casing & HAS_UPPER else 0
    for size in range(1, 5):
        keys[<int>LAST_1 + size - 1] = 0 if length < size else key_of(
            <int>LAST_1 + size - 1, folded_fingerprint(letters + length - size, size)
        )
    keys[<int>FIRST_3] = key_of(FIRST_3, folded_fingerprint(letters, 3)) if length > 3 else 0
    keys[<int>SHAPE] = key_of(SHAPE, extended(shape_of(letters, length), token.direction))
    keys[<int>ROUGH_SHAPE] = key_of(ROUGH_SHAPE, rough_shape_of(letters, token))


cdef inline uint32_t key_of(int feature, uint64_t fingerprint) noexcept nogil:
    return extended(fingerprint, feature + 1) >> 32


cdef inline uint32_t class_of(uint32_t character) noexcept nogil:
    if is_letter(character):
        return c"X" if is_upper(character) else c"x"
    return c"d" if is_decimal(character) else character


cdef uint64_t shape_of(const uint32_t* letters, int length) noexcept nogil:
    cdef uint64_t shape = empty_fingerprint()
    cdef uint32_t kind, previous = 0
    cdef int index, runs = 0
    for index in range(length):
        kind = class_of(letters[index])
        if kind != previous and runs < LONGEST_SHAPE:
            shape, previous, runs = extended(shape, kind), kind, runs + 1
    return shape


cdef uint64_t rough_shape_of(const uint32_t* letters, const Token* token) noexcept nogil:
    """Its capitals, whether it is a word at all, and whether it starts with a digit or a sign."""
    cdef uint32_t first = class_of(letters[0]) if token.length > 1 else 0
    cdef uint64_t shape = extended(empty_fingerprint(), token.casing)
    shape = extended(shape, first if first in b"d@#" else token.length > 1)
    return extended(shape, nonword_kind(letters, token.length) + 1)


def feature_keys(Block block not None):
    """[words, FEATURES], for training and for checking the compiled network."""
    cdef uint32_t[:, ::1] keys = np.empty((block.spelled_count, FEATURES), np.uint32)
    cdef Py_ssize_t index
    for index in range(block.spelled_count):
        find_keys(block.characters.data, block.tokens + index, &keys[index, 0])
    return np.asarray(keys)


def word_fingerprints(Block block not None):
    """[words] without their case."""
    cdef uint64_t[::1] words = np.empty(block.spelled_count, np.uint64)
    cdef Py_ssize_t index
    with nogil:
        for index in range(block.spelled_count):
            words[index] = folded_fingerprint(
                block.characters.data + block.tokens[index].start, block.tokens[index].length
            )
    return np.asarray(words)
