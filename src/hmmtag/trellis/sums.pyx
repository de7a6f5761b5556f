"""The forward and backward algorithms, and the posteriors that they give."""

from libc.math cimport pow

from hmmtag.core.memory cimport release, reserve
from hmmtag.trellis.scorer cimport Candidate, Edge, Pruning, Scorer, State
from hmmtag.trellis.viterbi cimport Column
from hmmtag.trellis.wide cimport logarithm, plus, product, ratio, settled, times, wide

import numpy as np


def log_likelihood(Scorer scorer not None):
    """The natural logarithm of the sum over the first sentence's paths; -inf if it has none."""
    cdef SummedTrellis trellis = SummedTrellis(scorer)
    with nogil:
        trellis.build(0)
        trellis.sum_forward()
    return logarithm(trellis.likelihood)


def posteriors(
    Scorer scorer not None, Py_ssize_t sentence, tuple tags not None, dict blank not None
):
    """For each word of a sentence, a copy of `blank` with {tag: P(tag | words)} added."""
    cdef SummedTrellis trellis = SummedTrellis(scorer)
    cdef Py_ssize_t index
    cdef int entry
    cdef dict row
    cdef list rows = []
    if len(tags) != scorer.boundary:
        raise ValueError("one name a tag is needed")
    with nogil:
        trellis.sum_both_ways(sentence)
    for index in range(1, trellis.end):
        row = blank.copy()
        for entry in range(trellis.marginals(index)):
            row[tags[scorer.chosen[entry].tag]] = scorer.chosen[entry].score
        rows.append(row)
    return rows


def decode_by_posterior(Scorer scorer not None):
    """Leave each word's most probable tag in the scorer's labels."""
    cdef SummedTrellis trellis = SummedTrellis(scorer)
    cdef Pruning pruning = scorer.pruning
    cdef Py_ssize_t sentence, index
    cdef int entry, best
    with nogil:
        for sentence in range(scorer.sentence_count):
            scorer.pruning = pruning
            trellis.sum_both_ways(sentence)
            for index in range(1, trellis.end):
                best = 0
                for entry in range(trellis.marginals(index)):
                    if scorer.chosen[entry].score > scorer.chosen[best].score:
                        best = entry
                scorer.labels[scorer.first_token + index - 1] = scorer.chosen[best].tag


def confidences(Scorer scorer not None, const int[::1] tags, double power):
    """For each token: P(its tag | words) ** power, over the sum of that for all tags."""
    cdef SummedTrellis trellis = SummedTrellis(scorer)
    cdef double[::1] result = np.ones(len(tags))
    cdef Pruning pruning = scorer.pruning
    cdef Py_ssize_t sentence, index, token
    cdef int entry
    cdef double own, total, share
    if len(tags) != scorer.block.word_count:
        raise ValueError("one tag a token is needed")
    with nogil:
        for sentence in range(scorer.sentence_count):
            scorer.pruning = pruning
            trellis.sum_both_ways(sentence)
            for index in range(1, trellis.end):
                token, own, total = scorer.first_token + index - 1, 0, 0
                for entry in range(trellis.marginals(index)):
                    share = pow(scorer.chosen[entry].score, power)
                    total += share
                    if scorer.chosen[entry].tag == tags[token]:
                        own = share
                result[token] = own / total
    return np.asarray(result)


cdef class SummedTrellis(Trellis):
    def __dealloc__(self):
        release(&self.sum_buffer)

    cdef int sum_both_ways(self, Py_ssize_t sentence) except -1 nogil:
        self.require_path(sentence)
        self.sum_forward()
        return self.sum_backward()

    cdef int sum_forward(self) except -1 nogil:
        """forward(state) = sum over its sources of forward(source) * transition * emission"""
        cdef Py_ssize_t index, state, total
        cdef int source
        cdef const Column* column
        cdef const State* cell
        cdef const Edge* edges
        cdef const Edge* edge
        cdef const Wide* before
        cdef Wide paths
        if self.dead_end >= 0:
            self.likelihood = wide(0, 0)
            return 0
        total = self.columns[self.end].first_state + 1
        self.forward = <Wide*>reserve(&self.sum_buffer, 2 * total * sizeof(Wide))
        self.backward = self.forward + total
        self.forward[0] = wide(1, 0)
        for index in range(1, self.end + 1):
            column, edges = self.columns + index, self.edges_into(index)
            before = self.forward + (column - 1).first_state
            for state in range(column.first_state, column.first_state + column.state_count):
                cell = self.states + state
                paths = wide(0, before[cell.first_source].exponent)
                for source in range(cell.first_source, cell.last_source + 1):
                    edge = edges + <Py_ssize_t>source * column.candidate_count + cell.candidate
                    paths = plus(paths, times(before[source], edge.transition * edge.emission))
                self.forward[state] = settled(paths)
        self.likelihood = self.forward[total - 1]
        return 0

    cdef int sum_backward(self) except -1 nogil:
        """backward(source) = sum over the states it leads to of transition * emission * backward"""
        cdef Py_ssize_t index, state
        cdef int source
        cdef const Column* column
        cdef const State* cell
        cdef const Edge* edges
        cdef const Edge* edge
        cdef Wide* before
        self.backward[self.columns[self.end].first_state] = wide(1, 0)
        for index in range(self.end, 0, -1):
            column, edges = self.columns + index, self.edges_into(index)
            before = self.backward + (column - 1).first_state
            for source in range((column - 1).state_count):
                before[source] = wide(0, self.backward[column.first_state].exponent)
            for state in range(column.first_state, column.first_state + column.state_count):
                cell = self.states + state
                for source in range(cell.first_source, cell.last_source + 1):
                    edge = edges + <Py_ssize_t>source * column.candidate_count + cell.candidate
                    before[source] = plus(
                        before[source],
                        times(self.backward[state], edge.transition * edge.emission),
                    )
            for source in range((column - 1).state_count):
                before[source] = settled(before[source])
        return 0

    cdef int marginals(self, Py_ssize_t index) noexcept nogil:
        """Leave a column's tags and their posteriors in the scorer's `chosen`; return how many.

        P(state | sentence) = forward(state) * backward(state) / likelihood
        """
        cdef const Column* column = self.columns + index
        cdef Candidate* out = self.scorer.chosen
        cdef Py_ssize_t state
        cdef int count = 0
        cdef double share
        for state in range(column.first_state, column.first_state + column.state_count):
            share = ratio(product(self.forward[state], self.backward[state]), self.likelihood)
            if count and out[count - 1].tag == self.states[state].tag:
                out[count - 1].score = min(out[count - 1].score + share, 1)
            elif share > 0:
                out[count] = Candidate(self.states[state].tag, -1, min(share, 1))
                count += 1
        return count
