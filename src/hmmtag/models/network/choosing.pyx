"""Choosing tags by the network alone, for a column that has no HMM."""

cimport cython
from libc.stdint cimport int16_t, int64_t, uint32_t

from hmmtag.core.block cimport Block
from hmmtag.models.network.kernel cimport STATE, WIDE_BITS
from hmmtag.trellis.scorer cimport Scorer


@cython.final
@cython.no_gc
cdef class HeadScorer(Scorer):
    """It has no edges, and so only `choose_best` can use it."""

    cdef const int16_t[:, ::1] states, weights, word_scores
    cdef const int16_t[::1] bias
    cdef const int[::1] word_rows

    def __init__(self, head, Block block not None):
        self.weights, self.bias = head.layer
        self.states, self.word_scores = head.network.states(block), head.word_scores
        self.word_rows = head.word_rows(block)
        self.attach(block, 1, len(self.bias), 0)

    def choose_best(self):
        """Leave each word's likeliest tag in the labels. Of a column's hundreds of tags, limits
        leave a word only a few, so just those are scored."""
        cdef Py_ssize_t word
        cdef int row, entry, first, end, tag
        cdef int64_t score, best = 0
        with nogil:
            for word in range(self.block.word_count):
                row = self.token_rows[word] if self.token_rows else -1
                first = self.tag_sets.starts[row] if row >= 0 else 0
                end = self.tag_sets.starts[row + 1] if row >= 0 else self.boundary
                for entry in range(first, end):
                    tag = self.tag_sets.labels[entry] if row >= 0 else entry
                    score = self.score_of(word, tag) if end - first > 1 else 0
                    if entry == first or score > best:
                        best, self.labels[word] = score, tag

    cdef inline int64_t score_of(self, Py_ssize_t word, int tag) noexcept nogil:
        cdef const int16_t* state = &self.states[word, 0]
        cdef const int16_t* weights = &self.weights[tag, 0]
        cdef uint32_t total = 0  # as in kernel.h
        cdef int unit, row = self.word_rows[word]
        for unit in range(<int>STATE):
            total += <uint32_t>(state[unit] * weights[unit])
        return (<int>total >> WIDE_BITS) + self.bias[tag] + (
            self.word_scores[row, tag] if row >= 0 else 0
        )
