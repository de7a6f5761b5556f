"""The endings of words, as the suffix model knows them."""

from libc.stdint cimport int64_t

import numpy as np


def suffix_fingerprints(Block block not None):
    """All endings of all tokens: (their fingerprints, the token of each)."""
    cdef Py_ssize_t token, made = 0, total = block.starts[block.sentence_count]
    cdef uint64_t[::1] fingerprints = np.empty(total * (LONGEST_SUFFIX + 1), dtype=np.uint64)
    cdef int64_t[::1] counts = np.empty(total, dtype=np.int64)
    for token in range(total):
        counts[token] = endings_of(block, block.tokens + token, &fingerprints[made])
        made += counts[token]
    return np.asarray(fingerprints)[:made], np.repeat(np.arange(total, dtype=np.int64), counts)
