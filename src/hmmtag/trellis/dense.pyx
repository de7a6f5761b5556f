"""Forward-backward for a bigram model in which any tag may follow any other.

It gives what expectation.pyx gives, but a column here is a whole vector, so the work is a few
loops that the compiler can vectorise. Each column is scaled to sum to 1. That is safe only because
no transition is near 0: a state that falls behind is fed again at the next word.
"""

from libc.math cimport log
from libc.stdint cimport int64_t

from hmmtag.core.memory cimport count_steps

import numpy as np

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
    STRETCH = 64  # words whose transitions are counted together, while they are in the cache


def padded(table):
    rows = np.zeros((len(table), -(-table.shape[1] // LANES) * LANES))
    rows[:, : table.shape[1]] = table
    return rows


def expected_counts(table, emissions, const int64_t[::1] tokens, const int64_t[::1] lengths):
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
    cdef double[:, ::1] later = np.empty((<int>STRETCH + 1, width))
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
    double* later  # [STRETCH + 1] emission * backward / scale; the last is for backward itself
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
    cdef double* backward = work.later + STRETCH * width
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
        first = max(last - STRETCH, 1)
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
