"""The E-step of Baum-Welch: how often each transition and emission is expected to be used."""

from libc.stdint cimport int64_t

from hmmtag.trellis.scorer cimport Candidate, Edge, Scorer, State
from hmmtag.trellis.sums cimport SummedTrellis
from hmmtag.trellis.viterbi cimport Column
from hmmtag.trellis.wide cimport Wide, logarithm, product, scaled_to, times, wide


def add_expected_counts(
    Scorer scorer not None, int order, double[::1] transitions, const int64_t[::1] token_rows,
    const int64_t[::1] row_starts, const int64_t[::1] entry_tags, double[::1] emissions,
):
    """Add every sentence's expected counts to the tables, and return the total log-likelihood.

    `transitions` is [previous, tag] or, for order 2, [previous, second previous, tag], flattened.
    Emissions are sparse: each token has a row of entries, whose tags rise. No sentence is empty.
    """
    cdef SummedTrellis trellis = SummedTrellis(scorer)
    cdef Py_ssize_t sentence, index, row, entry
    cdef double total = 0
    cdef int count
    cdef const Candidate* posterior
    if order > scorer.order or transitions.shape[0] != int(scorer.boundary + 1) ** (order + 1):
        raise ValueError("the transition table does not fit the model")
    if token_rows.shape[0] != scorer.sentence_starts[scorer.sentence_count]:
        raise ValueError("one row a token is needed")
    with nogil:
        for sentence in range(scorer.sentence_count):
            trellis.sum_both_ways(sentence)
            total += logarithm(trellis.likelihood)
            for index in range(1, trellis.end + 1):
                add_transitions(trellis, index, order, &transitions[0])
            for index in range(1, trellis.end):
                row = token_rows[scorer.first_token + index - 1]
                count, posterior = trellis.marginals(index), scorer.chosen
                for entry in range(row_starts[row], row_starts[row + 1]):
                    while count and posterior.tag < entry_tags[entry]:
                        count, posterior = count - 1, posterior + 1
                    if count and posterior.tag == entry_tags[entry]:
                        emissions[entry] += posterior.score
    return total


cdef inline int add_transitions(
    SummedTrellis trellis, Py_ssize_t index, int order, double* counts
) except -1 nogil:
    """P(edge | words) = forward(source) * transition * emission * backward(state) / likelihood"""
    cdef const Column* column = trellis.columns + index
    cdef const State* sources = trellis.states + (column - 1).first_state
    cdef const Wide* before = trellis.forward + (column - 1).first_state
    cdef const Edge* edges = trellis.edges_into(index)
    cdef const Edge* edge
    cdef const State* cell
    cdef Py_ssize_t state, context, width = trellis.scorer.boundary + 1
    cdef int source
    cdef Wide after, per_likelihood = wide(
        1 / trellis.likelihood.mantissa, -trellis.likelihood.exponent
    )
    for state in range(column.first_state, column.first_state + column.state_count):
        cell, after = trellis.states + state, product(trellis.backward[state], per_likelihood)
        for source in range(cell.first_source, cell.last_source + 1):
            edge = edges + <Py_ssize_t>source * column.candidate_count + cell.candidate
            context = sources[source].tag
            if order == 2:
                context = context * width + sources[source].previous_tag
            counts[context * width + cell.tag] += scaled_to(
                times(product(before[source], after), edge.transition * edge.emission), 0
            )
    return 0
