"""A word's *window* is the word with its neighbours, known by one fingerprint."""

from libc.stdint cimport uint64_t

from hmmtag.core.block cimport Block
from hmmtag.core.fingerprint cimport empty_fingerprint, extended

import numpy as np

cdef enum:
    REACH = 2  # words each way. Model files store the fingerprints, so this never changes.


def windows(Block block not None):
    """[words] their fingerprints. A place beyond the sentence counts as 0."""
    if block.spelled_count != block.word_count:
        raise ValueError("the block has no tokens yet")
    cdef uint64_t[::1] keys = np.empty(block.word_count, np.uint64)
    cdef Py_ssize_t sentence, first, end, word, at
    cdef uint64_t key
    with nogil:
        for sentence in range(block.sentence_count):
            first, end = block.starts[sentence], block.starts[sentence + 1]
            for word in range(first, end):
                key = empty_fingerprint()
                for at in range(word - REACH, word + REACH + 1):
                    key = extended(key, block.tokens[at].fingerprint if first <= at < end else 0)
                keys[word] = key
    return np.asarray(keys)
