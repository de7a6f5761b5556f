"""The E-step of Baum-Welch: how often each transition and emission is expected to be used."""

from libc.math cimport log
from libc.stdint cimport int64_t

from hmmtag.core.memory cimport count_steps
from hmmtag.trellis.scorer cimport Candidate, Edge, Scorer, State
from hmmtag.trellis.sums cimport SummedTrellis
from hmmtag.trellis.viterbi cimport Column
from hmmtag.trellis.wide cimport Wide, logarithm, product, scaled_to, times, wide

import numpy as np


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


# The same for a bigram model in which any tag may follow any other. A column is a whole vector, so
# the work is a few loops that the compiler can vectorise. Each column is scaled to sum to 1. That
# is safe only because no transition is near 0: a state that falls behind recovers at the next word.

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define HMMTAG_WIDE __attribute__((target_clones("avx2", "default")))
    #else
    #define HMMTAG_WIDE
    #endif
    /* Each sum is taken in one order, so wider registers change no result. */
    #define HMMTAG_ADD_BLOCK(SIZE) { \
        double sums[SIZE]; \
        for (int lane = 0; lane < SIZE; lane++) sums[lane] = out[done + lane]; \
        for (Py_ssize_t row = 0; row < count; row++) \
            for (int lane = 0; lane < SIZE; lane++) \
                sums[lane] += weights[row * stride] * rows[row * width + done + lane]; \
        for (int lane = 0; lane < SIZE; lane++) out[done + lane] = sums[lane]; \
        done += SIZE; \
    }
    HMMTAG_WIDE static void hmmtag_add_rows(
        double* out, const double* weights, Py_ssize_t stride, const double* rows,
        Py_ssize_t count, Py_ssize_t width
    ) {
        Py_ssize_t done = 0;
        while (width - done >= 24) HMMTAG_ADD_BLOCK(24)
        if (width - done >= 16) HMMTAG_ADD_BLOCK(16)
        if (width - done >= 8) HMMTAG_ADD_BLOCK(8)
    }
    """
    # out[:width] += the sum over `count` rows of weights[row * stride] * rows[row, :]
    void add_rows "hmmtag_add_rows"(
        double* out, const double* weights, Py_ssize_t stride, const double* rows,
        Py_ssize_t count, Py_ssize_t width,
    ) noexcept nogil

cdef enum:
    LANES = 8  # rows are padded with zeros to a multiple of this
    SPAN = 64  # words whose transitions are counted together, while they are in the cache


def padded(table):
    rows = np.zeros((len(table), -(-table.shape[1] // LANES) * LANES))
    rows[:, : table.shape[1]] = table
    return rows


def dense_counts(table, emissions, const int64_t[::1] tokens, const int64_t[::1] lengths):
    """(transition counts, emission counts, log-likelihood), the first two shaped as their tables.

    `table` is [tags + 1, tags + 1], with the start as its last row and the end as its last column.
    `emissions` is [forms, tags]. No sentence is empty. Where a sentence is impossible or a column
    underflows, the log-likelihood is not finite.
    """
    cdef Py_ssize_t tags = len(table) - 1
    cdef const double[:, ::1] onward = padded(table[:, :tags])
    cdef const double[:, ::1] backward = padded(table[:tags].T), emitted = padded(emissions)
    cdef Py_ssize_t width = onward.shape[1], sentence, first = 0
    cdef double[:, ::1] pairs = np.zeros((tags + 2, width))  # then the starts, and the ends
    cdef double[:, ::1] uses = np.zeros((len(emissions), width))
    cdef double[:, ::1] forward = np.empty((np.max(lengths), width))
    cdef double[:, ::1] later = np.empty((<int>SPAN + 1, width))
    cdef double[::1] scales = np.empty(len(forward))
    cdef Work work = Work(
        tags, width, &onward[0, 0], &backward[0, 0], &emitted[0, 0], &pairs[0, 0], &uses[0, 0],
        &forward[0, 0], &later[0, 0], &scales[0], 0,
    )
    cdef double total = 0, ending = 1
    if np.sum(lengths) != len(tokens) or not 0 <= np.min(tokens) <= np.max(tokens) < len(emissions):
        raise ValueError("the tokens do not fit the lengths or the emissions")
    with nogil:
        for sentence in range(lengths.shape[0]):
            total += sum_forward(&work, &tokens[first], lengths[sentence], &ending)
            count_backward(&work, &tokens[first], lengths[sentence], ending)
            first += lengths[sentence]
    counts, found = np.zeros_like(table), np.asarray(pairs)[:, :tags]
    counts[:tags, :tags] = found[:tags] * table[:tags, :tags]
    counts[tags, :tags], counts[:tags, tags] = found[tags], found[tags + 1]
    return counts, np.asarray(uses)[:, :tags], total


cdef struct Work:  # every row has `width` numbers
    Py_ssize_t tags, width
    const double* onward  # [tags + 1] from a tag, or the start, to each tag
    const double* backward  # [tags + 1] into a tag, or the end, from each tag
    const double* emitted  # [forms]
    double* pairs  # [tags + 2]
    double* uses  # [forms]
    double* forward  # [words] scaled
    double* later  # [SPAN + 1] emission * backward / scale; the last is for backward itself
    double* scales  # one number a word: 1 / the sum of its column
    Py_ssize_t steps  # since signals were last checked


cdef double sum_forward(
    Work* work, const int64_t* tokens, Py_ssize_t length, double* ending
) except? 1 nogil:
    """Return the log-likelihood; `ending` is its last factor."""
    cdef Py_ssize_t position, tag, width = work.width
    cdef double* column = work.forward
    cdef const double* emitted
    cdef double total, scale, log_likelihood = 0
    for position in range(length):
        column, emitted = work.forward + position * width, work.emitted + tokens[position] * width
        for tag in range(width):
            column[tag] = 0 if position else work.onward[work.tags * width + tag]
        if position:
            count_steps(&work.steps, width * width // LANES)
            add_rows(column, column - width, 1, work.onward, work.tags, width)
        total = 0
        for tag in range(width):
            column[tag] *= emitted[tag]
        for tag in range(0, width, 4):
            total += (column[tag] + column[tag + 1]) + (column[tag + 2] + column[tag + 3])
        scale = work.scales[position] = 1 / total
        log_likelihood += log(total)
        for tag in range(width):
            column[tag] *= scale
    ending[0] = 0
    for tag in range(width):
        ending[0] += column[tag] * work.backward[work.tags * width + tag]
    return log_likelihood + log(ending[0])


cdef int count_backward(
    Work* work, const int64_t* tokens, Py_ssize_t length, double ending
) except -1 nogil:
    """P(tag) = forward * backward, and P(pair) = forward before * transition * later."""
    cdef Py_ssize_t position, tag, first, last, width = work.width, tags = work.tags
    cdef double* backward = work.later + SPAN * width
    cdef double* later
    cdef double* uses
    cdef const double* forward = work.forward + (length - 1) * width
    cdef const double* emitted
    cdef double scale
    for tag in range(width):
        backward[tag] = work.backward[tags * width + tag] / ending
        work.pairs[(tags + 1) * width + tag] += forward[tag] * backward[tag]
    last = length
    while last > 1:
        first = max(last - SPAN, 1)
        count_steps(&work.steps, (last - first) * width * width // LANES)
        for position in range(last - 1, first - 1, -1):
            forward, scale = work.forward + position * width, work.scales[position]
            later = work.later + (position - first) * width
            uses = work.uses + tokens[position] * width
            emitted = work.emitted + tokens[position] * width
            for tag in range(width):
                uses[tag] += forward[tag] * backward[tag]
            for tag in range(width):
                later[tag], backward[tag] = emitted[tag] * backward[tag] * scale, 0
            add_rows(backward, later, 1, work.backward, tags, width)
        for tag in range(tags):
            add_rows(
                work.pairs + tag * width, work.forward + (first - 1) * width + tag, width,
                work.later, last - first, width,
            )
        last = first
    for tag in range(width):
        work.uses[tokens[0] * width + tag] += work.forward[tag] * backward[tag]
        work.pairs[tags * width + tag] += work.forward[tag] * backward[tag]
    return 0
