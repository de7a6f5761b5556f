cimport cython

from hmmtag.core.search cimport Rows
from hmmtag.models.markov.trie cimport Trie


cdef struct Mix:  # p = add + keep * p_lower
    float add
    float keep


cdef struct Shares:
    float* add  # [entries]
    float* keep  # [rows]


# The two formulas of an edge. The general scorer and the flat tables both use these, on the same
# numbers, so they agree to the last bit.

cdef inline double transition(
    float by_tags, Mix by_word, Mix by_word_and_history
) noexcept nogil:
    """P(t | t2, t1, w1), by way of P(t | t1, w1), from P(t | t2, t1)."""
    return by_word_and_history.add + by_word_and_history.keep * (
        by_word.add + by_word.keep * <double>by_tags
    )


cdef inline double emission_ratio(Mix tag_pair, float own, Mix by_word) noexcept nogil:
    """P(w | w1, t1, t) / P(w | t), by way of P(w | t1, t). See EdgeTables for the terms."""
    return by_word.add + by_word.keep * (tag_pair.keep + tag_pair.add * <double>own)


@cython.final
cdef class EdgeTables:
    cdef int tag_count
    cdef Trie tag_chain
    cdef const double[::1] base  # [tags + 1]
    cdef Trie tag_pairs  # t1 > t: the context's keep, and as its add what one count is worth
    cdef Rows uses  # word > tag
    cdef Rows after, histories, after_history, before, pairs, tag_pair_rows  # as in Contexts
    # At index -1, each of these has the number for a missing entry or row.
    cdef Shares by_word  # of `after`
    cdef Shares by_history  # of `after_history`
    cdef Shares by_pair  # of `pairs`; its adds are divided by P(w | t)
    cdef float* own  # of `before`: count(t1, t, w) / P(w | t)
    cdef list keep_alive
    cdef object arena

    cdef float* numbers(self, Py_ssize_t count, float missing) except NULL
    cdef Shares shares(self, Rows rows, const double[::1] count, const double[::1] rest) except *
    cdef float by_tags(self, int before, int previous, int tag) noexcept nogil
    cdef Mix tag_pair(self, int previous, int tag) noexcept nogil
